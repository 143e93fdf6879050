"""From timed samples to evenly spaced ones."""

from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Flags, Floats
from sleepwarp.data.night import Signal
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.no_reading import READINGS, without_codes

_LONGEST_BRIDGE_S = 1.0  # a longer pause, if it also spans several samples, is a gap
_LONGEST_READING_S = 15.0  # the same for heart rate and SpO2, which watches report unevenly
_GAP_STEPS = 2.5
_MOST_CONFLICTS = 0.01


@dataclass(frozen=True, eq=False)
class Series:
    """Samples in order of time, one a time, none missing."""

    time_s: Floats
    values: Floats
    conflicts: int  # rows dropped for giving a time a second value

    @classmethod
    def tidy(cls, time_s: Floats, values: Floats) -> "Series":
        order = np.flatnonzero(np.isfinite(values))
        order = order[np.argsort(time_s[order], kind="stable")]
        time_s, values = time_s[order], values[order]
        repeated = np.diff(time_s, prepend=-np.inf) == 0
        conflicts = int(np.sum(repeated[1:] & (values[1:] != values[:-1])))
        return cls(time_s[~repeated], values[~repeated], conflicts)

    def even_rate_hz(self) -> float | None:
        """None unless nearly all samples are one step apart, allowing for rounded times."""
        steps = np.diff(self.time_s)
        if len(steps) == 0:
            return None
        usual = np.quantile(steps, 0.5, method="lower")
        single = steps[np.abs(steps - usual) < 0.4 * usual]
        if len(single) < 0.9 * len(steps):
            return None
        rate_hz = float(1 / single.mean())
        # Rounded times blur the rate. Take the simplest one that fits to a quarter of a sample.
        for digits in range(4):
            if abs(round(rate_hz, digits) / rate_hz - 1) * len(single) < 0.25:
                return round(rate_hz, digits)
        return rate_hz

    def as_signal(self, kind: str, label: str, source: object) -> Signal:
        if len(self.values) < 2:
            raise SleepwarpError(f"{label!r} has too few samples to tell its rate")
        if self.conflicts > _MOST_CONFLICTS * len(self.values):
            raise SleepwarpError(
                f"{self.conflicts} rows give {label!r} a second value for the same time; "
                "save times with more decimals, and one night to a file"
            )
        if self.conflicts:
            warn(
                f"{source}: {self.conflicts} rows repeat a time with another value; kept the first"
            )
        if self.time_s[0] < 0:
            raise SleepwarpError(f"its times start at {self.time_s[0]:g} s; count them from 0")
        steps = np.diff(self.time_s)
        usual_s = float(np.median(steps))
        is_gap = steps > max(_LONGEST_BRIDGE_S, _GAP_STEPS * usual_s)
        rate_hz = self.even_rate_hz() or float(1 / steps[~is_gap].mean())
        values = self.values
        if kind == "activity":
            is_gap, rate_hz = _counting_periods(steps, usual_s, label)
        elif kind in READINGS:
            is_gap &= steps > _LONGEST_READING_S
            if usual_s <= _LONGEST_READING_S:  # a slower one stays as it is, to be held
                rate_hz = max(rate_hz, 1)
            values = without_codes(kind, values)  # or they would be interpolated
        breaks = np.flatnonzero(is_gap) + 1
        times = np.split(self.time_s, breaks)
        pieces = [
            part if kind == "activity" else _on_grid(time_s, part, rate_hz)
            for time_s, part in zip(times, np.split(values, breaks), strict=True)
        ]
        firsts = np.cumsum([0, *map(len, pieces)]).tolist()
        runs = tuple(
            (float(time_s[0]), first) for time_s, first in zip(times, firsts, strict=False)
        )
        return Signal(kind, np.concatenate(pieces), rate_hz, label, runs)


def could_be_beats(time_s: Floats) -> bool:
    return bool(0.2 < np.median(np.diff(time_s)) < 3)


def _counting_periods(steps: Floats, usual_s: float, label: str) -> tuple[Flags, float]:
    """Counts cannot be interpolated: wherever a period is left out, there is a gap."""
    single = np.abs(steps - usual_s) < usual_s / 4
    if (steps[~single] < usual_s).any() or not single.any():
        raise SleepwarpError(f"{label!r} is not counted over equal periods; give one row for each")
    return ~single, float(1 / steps[single].mean())


def _on_grid(time_s: Floats, values: Floats, rate_hz: float) -> Floats:
    places = (time_s - time_s[0]) * rate_hz
    if np.abs(places - np.arange(len(places))).max() < 0.5:
        return values
    if places[-1] > 100 * len(places) + 1000:
        raise SleepwarpError("its samples come in bursts; give each sample its own time")
    return np.interp(np.arange(round(places[-1]) + 1), places, values)
