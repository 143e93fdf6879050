"""What a model will cost on a Cortex-M4, told without an emulator."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import ffi, lib
from sleepwarp.data.model import Model
from sleepwarp.data.signals import KINDS
from sleepwarp.model.blob_writer import Section, Setting, sections_of

STACK_BYTES = 800  # the firmware's peak, with room to spare

# Instructions an epoch, each counted alone under QEMU on real signals. A part is paid for once if
# the model has any feature whose name starts so.
_PARTS = {
    ("resp_",): 225_000,
    ("resp_sampen",): 700_000,
    ("resp_correlation",): 120_000,
    (
        "resp_peak_median",
        "resp_peak_sampen",
        "resp_trough",
        "resp_swing",
        "resp_volume",
        "resp_flow",
    ): 480_000,
    ("hrv_",): 28_000,
    ("hrv_dfa",): 85_000,
    ("hrv_vlf", "hrv_lf", "hrv_hf"): 235_000,
    ("hrv_sampen",): 200_000,
    ("hr_",): 14_000,
    ("spo2_",): 14_000,
    ("activity_",): 4_000,
}
_A_BIN, _A_TAP, _A_SMOOTHED_FEATURE = 2_000, 17, 200
_RAW = {"beats": "ecg", "heart_rate": "ecg", "activity": "accel"}  # the largest front ends
_A_WEIGHT, _A_UNIT, _A_LAYER, _A_TRANSITION = 6, 150, 300, 33


@dataclass(frozen=True)
class ModelCost:
    """The arenas are this host's. With 32-bit pointers they are some hundred bytes smaller."""

    arena_bytes: int  # for the night and then its final scoring, with beats and counts given
    raw_arena_bytes: int  # with an ECG and an accelerometer in their place
    live_bytes: int
    instructions: int  # an estimate of the mean epoch, with beats and counts given


def model_cost(model: Model) -> ModelCost:
    blob = LoadedBlob(model.blob)
    sections = sections_of(model.blob)
    work = [*_features(model.features, sections), *_smoothing(sections)]
    work += [*_network(sections), _transitions(sections)]
    return ModelCost(
        arena_bytes=_arena_bytes(
            blob, ["beats" if _derives_rate(blob, s) else s for s in blob.signals]
        ),
        raw_arena_bytes=_arena_bytes(blob, [_RAW.get(signal, signal) for signal in blob.signals]),
        live_bytes=lib.slw_live_bytes(blob.pointer),
        instructions=round(sum(work)),
    )


def _derives_rate(blob: LoadedBlob, signal: str) -> bool:
    return signal == "heart_rate" and "beats" in blob.signals


def _arena_bytes(blob: LoadedBlob, kinds: Sequence[str]) -> int:
    rates_mhz = [lib.SLW_MIN_ECG_RATE_MHZ * (kind in kinds) for kind in KINDS]
    config = ffi.new("slw_night_config_t *", {"rate_mhz": rates_mhz})
    return int(max(lib.slw_night_bytes(blob.pointer, config), lib.slw_scorer_bytes(blob.pointer)))


def _features(names: Sequence[str], sections: dict[Section, bytes]) -> Iterator[float]:
    yield from (cost for starts, cost in _PARTS.items() if any(n.startswith(starts) for n in names))
    settings = dict(struct.iter_unpack("<HH", sections.get(Section.SETTINGS, b"")))
    trend = 30, settings.get(Setting.TREND_BAND, 0), settings.get(Setting.TREND_WINDOW, 0)
    searches = {"hr_dtw": trend, "spo2_dtw": trend}
    if any(name.startswith("resp_") for name in names):
        decimation, bin_step, *shapes = struct.unpack_from("<4xBB6H", sections[Section.RESP])
        samples, bins = 300 // decimation, 144 // bin_step
        searches |= {"resp_dtw": (samples, *shapes[:2]), "resp_dfw": (bins, *shapes[3:5])}
        yield _A_BIN * bins
        yield (2_200 + 23 * samples) * samples * ("resp_scaling" in names)
    for name, (length, band, window) in searches.items():
        # The winner's path costs as much as ten candidates, and pruning leaves little of a band.
        yield (window + 10) * length * (65 + 1.8 * band) * (name in names)


def _smoothing(sections: dict[Section, bytes]) -> Iterator[float]:
    smoothers, taps, at = sections[Section.SMOOTHERS], [], 0
    while at < len(smoothers):
        taps.append(2 * smoothers[at] + 1)
        at += taps[-1] + 2
    for smoother in sections[Section.SMOOTHED_FEATURES][1::2]:
        yield _A_SMOOTHED_FEATURE + _A_TAP * (taps[smoother] if smoother < len(taps) else 0)


def _network(sections: dict[Section, bytes]) -> Iterator[float]:
    """For each layer of final scoring."""
    if not (section := sections.get(Section.NETWORK)):
        return
    flags, times, knots = struct.unpack_from("<BBH", section)
    inputs = len(sections[Section.SMOOTHED_FEATURES]) // 2 + flags + times
    at = 6 + flags + 2 * times * knots
    channels, blocks, outputs = section[at : at + 3]
    at += 3 + 4 * len(sections[Section.CLASSES])
    block = [(1, channels), (channels, channels)]
    for weights_a_tap, units in [(inputs, channels), *block * blocks, (channels, outputs)]:
        weights = section[at] * weights_a_tap
        yield _A_LAYER + units * (_A_UNIT + _A_WEIGHT * weights)
        at += 4 + units * (4 + weights)


def _transitions(sections: dict[Section, bytes]) -> float:
    section, classes = sections.get(Section.TRANSITIONS), len(sections[Section.CLASSES])
    return _A_TRANSITION * (section[0] + 1) * (classes + 1) * classes if section else 0
