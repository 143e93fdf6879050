"""Readings with their times, and the evenly spaced samples that a ``Signal`` shows of them."""

import zlib
from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Array, Flags, Floats
from sleepwarp.data.signals import SIGNALS
from sleepwarp.errors import SleepwarpError

READINGS = tuple(name for name, kind in SIGNALS.items() if kind.no_reading_codes)
TIMED_KINDS = (*READINGS, "activity")
LONGEST_STEP_S = 15.0  # between readings of heart rate or SpO2 that are joined by a line
LONGEST_HOLD_S = 750.0  # SLW_LONGEST_READING_MS

_LONGEST_BRIDGE_S = 1.0  # a longer pause in a waveform, if it also spans several samples, is a gap
_GAP_STEPS = 2.5
_SAME_PERIOD = 1.25  # a longer step between counts leaves a period out

Runs = tuple[tuple[float, int], ...]


@dataclass(frozen=True, eq=False)
class Readings:
    """What a sensor reported, and when. ``Signal.of_readings`` and the readers of tables make it.

    Attributes
    ----------
    time_s : ndarray
        Seconds from the night's start, rising. A count's period lasts until the next time.
    values : ndarray
        In the signal's unit. NaN where the sensor said that it had no reading, and where counting
        ends.
    checksum : int
        Of the signal's samples. A signal whose samples were changed drops its readings.

    Examples
    --------
    >>> signal = sleepwarp.Signal.of_readings("heart_rate", [0, 4, 10], [60, 64, 61])
    >>> signal.readings.time_s.tolist()
    [0.0, 4.0, 10.0]
    """

    time_s: Floats
    values: Floats
    checksum: int


def samples_checksum(values: Array, rate_hz: float, runs: Runs) -> int:
    """Return what ties readings to the samples that were made from them."""
    layout = np.array([rate_hz, *np.ravel(runs)], np.float64)
    return zlib.crc32(np.ascontiguousarray(values).data, zlib.crc32(layout.data))


def without_codes(kind: str, values: Floats) -> Floats:
    """Put NaN for each code for "no reading", which a file's scale may have moved a little."""
    if not (codes := SIGNALS[kind].no_reading_codes if kind in SIGNALS else ()):
        return values
    return np.where((values <= 0) | np.isin(np.rint(values), codes), np.nan, values)


def with_ends_of_runs(start_s: Floats, counts: Floats, period_s: float) -> tuple[Floats, Floats]:
    """Add a NaN at the end of each period of counts that no other follows."""
    lasts = np.flatnonzero(np.diff(start_s, append=np.inf) >= _SAME_PERIOD * period_s)
    ends_s = start_s[lasts] + period_s
    return np.insert(start_s, lasts + 1, ends_s), np.insert(counts, lasts + 1, np.nan)


def even_rate_hz(time_s: Floats) -> float | None:
    """Return the rate if nearly all samples are one step apart, allowing for rounded times."""
    steps = np.diff(time_s)
    if len(steps) == 0:
        return None
    typical = np.quantile(steps, 0.5, method="lower")
    single = steps[np.abs(steps - typical) < 0.4 * typical]
    if len(single) < 0.9 * len(steps):
        return None
    rate_hz = float(1 / single.mean())
    # Rounded times blur the rate. Take the simplest one that fits to a quarter of a sample.
    for digits in range(4):
        if abs(round(rate_hz, digits) / rate_hz - 1) * len(single) < 0.25:
            return round(rate_hz, digits)
    return rate_hz


def evenly_spaced(
    kind: str, time_s: Floats, values: Floats, label: str
) -> tuple[Floats, float, Runs]:
    """Return the values, rate and runs of a ``Signal``, from two or more samples in order."""
    steps = np.diff(time_s)
    typical_s = float(np.median(steps))
    is_gap = steps > max(_LONGEST_BRIDGE_S, _GAP_STEPS * typical_s)
    rate_hz = even_rate_hz(time_s) or float(1 / steps[~is_gap].mean())
    if kind == "activity":
        is_gap, rate_hz = _counting_periods(steps, typical_s, label)
    elif kind in TIMED_KINDS:
        is_gap &= steps > LONGEST_STEP_S
        if typical_s <= LONGEST_STEP_S:  # a slower one stays as it is, to be held
            rate_hz = max(rate_hz, 1)
    breaks = np.flatnonzero(is_gap) + 1
    times = np.split(time_s, breaks)
    pieces = [
        part if kind == "activity" else _on_grid(run_s, part, rate_hz)
        for run_s, part in zip(times, np.split(values, breaks), strict=True)
    ]
    firsts = np.cumsum([0, *map(len, pieces)]).tolist()
    runs = tuple((float(run_s[0]), first) for run_s, first in zip(times, firsts, strict=False))
    return np.concatenate(pieces), rate_hz, runs


def _counting_periods(steps: Floats, typical_s: float, label: str) -> tuple[Flags, float]:
    """Counts cannot be interpolated: wherever a period is left out, there is a gap."""
    single = np.abs(steps - typical_s) < typical_s / 4
    if (steps[~single] < typical_s).any() or not single.any():
        raise SleepwarpError(f"{label!r} is not counted over equal periods; give one row for each")
    return ~single, float(1 / steps[single].mean())


def _on_grid(time_s: Floats, values: Floats, rate_hz: float) -> Floats:
    places = (time_s - time_s[0]) * rate_hz
    if np.abs(places - np.arange(len(places))).max() < 0.5:
        return values
    if places[-1] > 100 * len(places) + 1000:
        raise SleepwarpError("its samples come in bursts; give each sample its own time")
    return np.interp(np.arange(round(places[-1]) + 1), places, values)
