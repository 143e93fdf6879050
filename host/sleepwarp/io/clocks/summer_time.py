"""Local times that skip or repeat an hour when summer time begins or ends."""

from collections.abc import Sequence
from datetime import date

from sleepwarp.errors import warn
from sleepwarp.io.clocks.time_of_day import DAY_S, HOUR_S

_SUNDAY = 6
_MONTHS = (3, 4, 9, 10, 11)


def is_day_of_change(day: date) -> bool:
    return day.weekday() == _SUNDAY and day.month in _MONTHS


def is_hour_of_change(since_midnight_s: float) -> bool:
    """Clocks are set on the hour, by 4:00."""
    hour, past_s = divmod(since_midnight_s % DAY_S, HOUR_S)
    return hour <= 4 and past_s < 60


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
