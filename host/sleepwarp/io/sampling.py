"""From timed samples to evenly spaced ones."""

from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal
from sleepwarp.data.readings import TIMED_KINDS, even_rate_hz, evenly_spaced
from sleepwarp.errors import SleepwarpError, warn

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
        return even_rate_hz(self.time_s)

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
        if kind in TIMED_KINDS:
            return Signal.of_readings(kind, self.time_s, self.values, label)
        values, rate_hz, runs = evenly_spaced(kind, self.time_s, self.values, label)
        return Signal(kind, values, rate_hz, label, runs)


def could_be_beats(time_s: Floats) -> bool:
    return bool(0.2 < np.median(np.diff(time_s)) < 3)
