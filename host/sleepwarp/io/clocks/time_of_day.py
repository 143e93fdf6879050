"""Times of day, and the days on which they may fall."""

import math
from datetime import UTC, datetime, time, timedelta, timezone

DAY_S = 86400
HOUR_S = 3600

ClockChanges = tuple[tuple[float, float], ...]  # the true second of each, and the seconds added


def seconds_of(clock: time) -> float:
    return clock.hour * HOUR_S + clock.minute * 60 + clock.second + clock.microsecond / 1e6


def clock_at(since_midnight_s: float) -> time:
    return (datetime.min + timedelta(seconds=since_midnight_s % DAY_S)).time()


def clock_time(start: datetime | None, at_s: float, changes: ClockChanges = ()) -> datetime | None:
    """Return the time on a recording's clock, which may have changed since its start."""
    if start is None:
        return None
    elapsed = timedelta(seconds=at_s)
    if not isinstance(start.tzinfo, timezone | None):
        return (start.astimezone(UTC) + elapsed).astimezone(start.tzinfo)
    added = timedelta(seconds=sum(by_s for from_s, by_s in changes if from_s <= at_s))
    if added and (ahead := start.utcoffset()) is not None:
        return (start + elapsed).astimezone(timezone(ahead + added))
    return start + elapsed + added


def true_seconds(clock_s: float, changes: ClockChanges) -> float:
    """Return when the clock first shows this many seconds more than at the start."""
    for from_s, by_s in changes:
        if clock_s >= from_s:
            clock_s = max(clock_s - by_s, from_s)
    return clock_s


def counted_from(changes: ClockChanges, first_s: float, end_s: float = math.inf) -> ClockChanges:
    """Return the changes within a span, on its own time axis."""
    return tuple((at_s - first_s, by_s) for at_s, by_s in changes if first_s < at_s <= end_s)


def overlaps_by_day(
    clock: time, length_s: float, start: datetime, end_s: float
) -> dict[float, float]:
    """For each second from a recording's start at which something may begin, how long both run.

    Where they do not meet, that is negative: the time between them.
    """
    first_s = (seconds_of(clock) - seconds_of(start.time())) % DAY_S - DAY_S
    days_s = (first_s + DAY_S * day for day in range(math.ceil(end_s / DAY_S) + 2))
    return {at_s: min(at_s + length_s, end_s) - max(at_s, 0) for at_s in days_s}
