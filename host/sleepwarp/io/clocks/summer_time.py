"""Local times that skip or repeat an hour when summer time begins or ends."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.errors import warn
from sleepwarp.io.clocks.time_of_day import DAY_S, HOUR_S, seconds_of

_SUNDAY = 6
_MONTHS = (3, 4, 9, 10, 11)


def is_day_of_change(day: date) -> bool:
    return day.weekday() == _SUNDAY and day.month in _MONTHS


def is_hour_of_change(since_midnight_s: float, within_s: float = 60, earliest: int = 0) -> bool:
    """Clocks are set on the hour, by 4:00."""
    hour, past_s = divmod(since_midnight_s % DAY_S, HOUR_S)
    return earliest <= hour <= 4 and past_s < within_s


def across_clock_change(start: datetime, time_s: Floats, source: object | None) -> Floats:
    """True seconds, from the local ones of rows that have dates."""
    steps = np.diff(time_s)
    if len(steps) < 2 or not 0 < (typical_s := float(np.median(steps))) <= 300:
        return time_s
    slack_s = max(typical_s / 2, 0.002)
    for at in np.flatnonzero(np.abs(np.abs(steps - typical_s) - HOUR_S) < slack_s).tolist():
        after = start + timedelta(seconds=float(time_s[at + 1]))
        is_due = is_hour_of_change(seconds_of(after.time()), typical_s + slack_s, earliest=1)
        if is_due and is_day_of_change(after):
            if source:
                way = "forward" if steps[at] > 0 else "back"
                warn(
                    f"{source}: its clock goes {way} an hour to {after:%H:%M on %Y-%m-%d}; taking "
                    "that for a change of summer time, and keeping the clock that it began with"
                )
            return np.append(time_s[: at + 1], time_s[at + 1 :] - np.sign(steps[at]) * HOUR_S)
    return time_s


def without_repeated_hour(
    starts_s: Sequence[float], lengths_s: Sequence[float], labels: Sequence[str], source: object
) -> list[float]:
    """For stages without dates, in seconds from a midnight. Rows that are merely repeated stay."""
    rows = list(zip(starts_s, labels, strict=True))
    for at in range(1, len(rows)):
        due_s = starts_s[at - 1] + lengths_s[at - 1]
        steps_back = abs(due_s - HOUR_S - starts_s[at]) < 1 and is_hour_of_change(due_s)
        if steps_back and not set(rows[at:]) <= set(rows[:at]):
            warn(f"{source}: its clock goes back an hour, as when summer time ends; counting on")
            return [*starts_s[:at], *(start_s + HOUR_S for start_s in starts_s[at:])]
    return list(starts_s)
