"""A device's night as EDF+ (docs/formats.md). It is continuous, since few readers take EDF+D."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from sleepwarp.data.arrays import Floats, Names, finite_slices
from sleepwarp.data.night import Night, Signal, current_readings, with_readings
from sleepwarp.data.readings import READINGS
from sleepwarp.data.signals import SIGNALS
from sleepwarp.data.stage_exports import stage_annotations
from sleepwarp.data.stages import EPOCH_S, STAGES
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.edf.header import Header
from sleepwarp.io.edf.timeline import Timeline
from sleepwarp.io.edf.writer import Annotation, DigitalChannel, edf_plus

SIMULATED = "simulated_by_sleepwarp"
_FORMAT, _VERSION = "sleepwarp_night_", 1
_LOST, _HIGHEST = -32768, 32767
_MOST_ANNOTATION_PLACES = 1 << 23
_BEAT, _END = "Beat", "Recording ends"
_READ, _NO_READING = " read ", "nothing"
_UNITS = {name: (SIGNALS[name].unit, SIGNALS[name].steps_a_unit) for name in READINGS}


def night_edf(night: Night, stages: Mapping[str, Names]) -> bytes:
    """``stages`` gives a channel's label and each epoch's stage. The first are also annotations."""
    records = max(math.ceil(night.duration_s / EPOCH_S), *map(len, stages.values()))
    signals = [_channel(one, records, night.name) for one in night.signals if one.kind != "beats"]
    for label, names in stages.items():
        codes = np.zeros((records, 1), np.int16)
        codes[: len(names), 0] = [STAGES.index(name) for name in names]
        signals.append(DigitalChannel(label, codes, (0, len(STAGES) - 1)))
    equipment = " ".join([f"{_FORMAT}{_VERSION}", *[SIMULATED] * night.simulated])
    annotations = list(_annotations(night, next(iter(stages.values()))))
    # Every record is given the room that the fullest needs.
    fullest = max(Counter(one.onset_s // EPOCH_S for one in annotations).values())
    if fullest * records > _MOST_ANNOTATION_PLACES:
        raise SleepwarpError(
            f"{night.name} has {fullest} beats or gaps in one epoch; it is damaged"
        )
    return edf_plus(signals, annotations, EPOCH_S, night.start, equipment)


def _channel(signal: Signal, records: int, name: str) -> DigitalChannel:
    unit, steps = _UNITS.get(signal.kind, ("", 1))
    per_record = round(signal.rate_hz * EPOCH_S)
    places = (
        np.arange(records * per_record) * (signal.rate_hz * EPOCH_S / per_record) + 0.499
    ).astype(int)
    values = np.append(signal.values * steps, np.nan)[np.minimum(places, len(signal.values))]
    excess = float(np.abs(values[np.isfinite(values)]).max(initial=1)) / _HIGHEST
    if excess > 1 or not math.isclose(per_record, signal.rate_hz * EPOCH_S):
        warn(f"{name}: EDF cannot hold {signal.label!r} exactly; night.log does")
    if excess > 1:
        values = _fitted(values) if signal.kind == "resp" else np.clip(values, -_HIGHEST, _HIGHEST)
    digital = np.where(np.isnan(values), _LOST, np.rint(values)).astype(np.int16)
    return DigitalChannel(signal.label, digital.reshape(records, -1), steps_a_unit=steps, unit=unit)


def _fitted(values: Floats) -> Floats:
    centred = values - np.rint(np.nanmedian(values))
    return np.asarray(centred / max(np.nanmax(np.abs(centred)) / _HIGHEST, 1))


def _annotations(night: Night, stages: Names) -> Iterator[Annotation]:
    yield from map(Annotation._make, stage_annotations(stages))
    for signal in night.signals:
        if signal.kind == "beats":
            yield from (Annotation(at, None, _BEAT) for at in signal.values.tolist())
            continue
        if readings := current_readings(signal):
            for at_s, value in zip(readings.time_s.tolist(), readings.values.tolist(), strict=True):
                text = _NO_READING if math.isnan(value) else f"{value:.2f}"
                yield Annotation(at_s, None, f"{signal.label}{_READ}{text}")
        for lost in finite_slices(np.where(np.isnan(signal.values), 0, np.nan)):
            span_s = (
                round(count / signal.rate_hz, 3) for count in (lost.start, lost.stop - lost.start)
            )
            yield Annotation(next(span_s), next(span_s), f"{signal.label} lost")
    yield Annotation(night.duration_s, None, _END)


def as_device_night(header: Header, timeline: Timeline, contents: Contents) -> Contents:
    """If the file is a collected night, return it with its gaps, its beats and its true end."""
    code = next((word for word in header.recording.split() if word.startswith(_FORMAT)), "")
    if not code:
        return contents
    if code != f"{_FORMAT}{_VERSION}":
        raise SleepwarpError("a newer sleepwarp wrote it; upgrade")
    try:
        annotations = timeline.records.annotations(timeline.zero_s, strict=True)
    except ValueError as error:
        raise SleepwarpError(
            f"its annotations are damaged ({error}); collect its night.log"
        ) from error
    end_s = min([contents.duration_s, *(at_s for at_s, _, text in annotations if text == _END)])
    channels = [
        _with_gaps(channel, end_s, _readings_of(channel.label, annotations))
        for channel in contents.channels
    ]
    if beat_s := sorted(at_s for at_s, _, text in annotations if text == _BEAT):
        load = lambda _: Signal.of_beats(beat_s, "Beats")  # noqa: E731
        channels.append(Channel("beats", "Beats", None, len(beat_s), load))
    return replace(contents, channels=tuple(channels), duration_s=end_s)


def _readings_of(label: str, annotations: Iterable[tuple[float, object, str]]) -> Floats:
    """Return a channel's timed readings, as a row of times and a row of values."""
    start = label + _READ
    texts = {at_s: text[len(start) :] for at_s, _, text in annotations if text.startswith(start)}
    try:
        found = [
            (at_s, math.nan if text == _NO_READING else float(text))
            for at_s, text in sorted(texts.items())
            if at_s >= 0
        ]
    except ValueError as error:
        raise SleepwarpError(f"a reading of {label!r} is damaged; collect its night.log") from error
    return np.array(found, np.float64).reshape(-1, 2).T


def _with_gaps(channel: Channel, end_s: float, readings: Floats) -> Channel:
    read = channel.load
    if read is None or channel.rate_hz is None:
        return channel
    count = round(end_s * channel.rate_hz)

    def load(kind: str) -> Signal:
        signal = read(kind)
        values = signal.values[:count].astype(np.float64)
        is_lost = values <= (_LOST + 0.5) / _UNITS.get(channel.kind or "", ("", 1))[1]
        signal = replace(signal, values=np.where(is_lost, np.nan, values))
        return (
            with_readings(signal, *readings[:, readings[0] <= end_s]) if readings.size else signal
        )

    return replace(channel, samples=count, load=load)
