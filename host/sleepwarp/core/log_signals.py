"""The signals that a night log has kept."""

import math

import numpy as np

from sleepwarp.core.log_readings import logged_readings
from sleepwarp.core.native import lib
from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.night import Signal
from sleepwarp.data.night_log import NightLog
from sleepwarp.data.signals import KINDS, SIGNALS
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import warn

_MOST_SAMPLES = 1 << 23  # 9 h at 256 Hz. A small log can tell of a far longer or faster signal.

_Records = list[tuple[int, Integers]]


def kept_signals(log: NightLog) -> tuple[Signal, ...]:
    """An ECG comes as beats, and acceleration as activity. NaN marks what was lost."""
    return tuple(
        _signal(KINDS[number], log.rates_mhz[number], records, log.duration_s)
        for number, records in sorted(log.samples.items())
    )


def _signal(kind: str, rate_mhz: int, records: _Records, duration_s: float) -> Signal:
    logged_as, title = SIGNALS[kind].logged_as, SIGNALS[kind].title
    label = title[0].upper() + title[1:]
    if rate_mhz == lib.SLW_RATE_TIMED:
        return logged_readings(kind, label, records, duration_s)
    rate_hz = rate_mhz / 1000
    if logged_as in ("intervals", "beats"):
        ticks = np.concatenate([position + np.cumsum(lengths) for position, lengths in records])
        time_s = np.sort(ticks / (1000 if logged_as == "beats" else rate_hz))
        return Signal.of_beats(time_s[(time_s >= 0) & (time_s <= duration_s + 0.001)], "Beats")
    if logged_as == "counts":
        counts = _laid_out(records, math.ceil(duration_s / EPOCH_S))
        # In whole numbers that add up, so that each epoch keeps its count.
        shares = np.floor(counts[:, None] * np.arange(EPOCH_S + 1) / EPOCH_S)
        return Signal("activity", np.diff(shares).ravel()[: math.ceil(duration_s)], 1, "Activity")
    count = round(duration_s * rate_hz)
    held = sum(len(samples) for _, samples in records)
    step = math.ceil(count / max(_MOST_SAMPLES, 2 * held)) or 1
    if step > 1:
        warn(f"{label!r} is mostly lost, so one sample in {step} is used; night.log has all")
    values = _laid_out(records, count, step, adds_up=kind == "activity")
    return Signal(kind, values / SIGNALS[kind].steps_a_unit, rate_hz / step, label)


def _laid_out(records: _Records, count: int, step: int = 1, adds_up: bool = False) -> Floats:
    values = np.full(math.ceil(count / step), np.nan)
    for position, samples in records:
        place = values[-(-position // step) :]
        kept = samples[-position % step :: step][: len(place)]
        place[: len(kept)] = kept * step if adds_up else kept
    return values
