"""The day of a file that has times of day, but no sure date."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.clocks.time_of_day import DAY_S, overlaps_by_day
from sleepwarp.io.clocks.zones import chosen_zone
from sleepwarp.io.contents import Contents

_VOID_DATE = date(2000, 1, 5)  # on which no clock changed

_Spans = Sequence[tuple[datetime, float]]  # each other file's start and duration


def start_beside(source: object, contents: Contents, others: _Spans) -> datetime:
    """On the day nearest to the other files."""
    assert contents.timing.time_of_day is not None
    if not others:
        return datetime.combine(_VOID_DATE, contents.timing.time_of_day)
    warn_if_utc(source, min(others)[0])
    overlaps_s, end_s = _overlaps_s(contents, others)
    if (
        len(fitting := [start for start in overlaps_s if start.date() in contents.timing.dates])
        == 1
    ):
        return fitting[0]
    if end_s > DAY_S and sum(overlap_s > 0 for overlap_s in overlaps_s.values()) > 1:
        raise SleepwarpError(
            "its times have no date that fits, and the other files span several days; "
            "give its date in a column, as 2025-01-31"
        )
    return max(overlaps_s, key=overlaps_s.__getitem__)


def surely_meets(contents: Contents, others: _Spans) -> bool:
    """Whoever removed an EDF file's date may have changed its time too."""
    overlaps_s, _ = _overlaps_s(contents, others)
    return not _is_utc(min(others)[0]) and sum(one > 0 for one in overlaps_s.values()) == 1


def _overlaps_s(contents: Contents, others: _Spans) -> tuple[dict[datetime, float], float]:
    """For each start that it could have; and how long the others last."""
    assert contents.timing.time_of_day is not None
    zero = min(others)[0]
    end_s = max((start - zero).total_seconds() + length_s for start, length_s in others)
    by_day = overlaps_by_day(contents.timing.time_of_day, contents.duration_s, zero, end_s)
    return {zero + timedelta(seconds=at_s): by_day[at_s] for at_s in by_day}, end_s


def _is_utc(start: datetime) -> bool:
    return start.utcoffset() == timedelta() and chosen_zone() is None


def warn_if_utc(source: object, start: datetime) -> None:
    """Unix time does not say where on earth the night was."""
    if _is_utc(start):
        warn(
            f"{source}: taking its times of day as UTC, like those of the recording; "
            "if they are local, give their zone, as in --timezone Europe/Berlin"
        )
