"""A table's column of clock times."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple

import numpy as np

from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.clocks.clock_changes import across_clock_change, across_undated_change
from sleepwarp.io.clocks.dates import is_date, possible_dates, read_dates, split_stamp, which_date
from sleepwarp.io.clocks.time_of_day import DAY_S, HOUR_S, ClockChanges

LATEST_ELAPSED_S = 60  # times from 00:00:04 are a stopwatch's
_DAY_US, _HOUR_US = DAY_S * 10**6, HOUR_S * 10**6


class ClockTimes(NamedTuple):
    start: datetime | None  # of the first row
    time_s: Floats  # from that start or, where the date is not known, from a midnight
    dates: tuple[date, ...] = ()  # what a date such as 04/03/2025 may mean
    changes: ClockChanges = ()  # on the axis of those seconds


class ClockColumn:
    """Takes all cells first, since only all dates together show whether day or month leads."""

    def __init__(
        self,
        name: str,
        date_order: str | None,
        may_change: bool = True,
        undated_changes: bool = True,
    ) -> None:
        self._may_change, self._undated_changes = may_change, undated_changes
        self._name, self._date_order = name, date_order
        self._days: dict[str, int] = {}  # each spelling's number
        self._zone: tzinfo | None = None
        self._parts: list[Integers] = []

    def take(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        rows = [self._parse(*pair) for pair in zip(cells, lines, strict=True)]
        self._parts.append(np.array(rows, np.int64))

    def _parse(self, cell: str, line: int) -> tuple[int, int, int]:
        stamp = split_stamp(cell)
        if stamp and not self._days:
            self._zone = stamp.zone
        if not (stamp and self._is_like_the_rest(stamp.day, stamp.zone)):
            raise SleepwarpError(
                f"line {line} has {cell[:40]!r} under {self._name!r}; expected seconds, or in "
                "every row alike a date and time such as 2025-01-31 23:10:04.5"
            )
        ahead = stamp.zone and stamp.zone.utcoffset(None)
        ahead_us = round(ahead.total_seconds() * 10**6) if ahead else 0
        day = self._days.setdefault(stamp.day, len(self._days))
        return day, stamp.microseconds - ahead_us, ahead_us

    def _is_like_the_rest(self, day: str, zone: tzinfo | None) -> bool:
        if (zone is None) != (self._zone is None):
            return False
        if day in self._days:
            return True
        return "" not in self._days and is_date(day) if day else not self._days

    def times(self, source: object | None) -> ClockTimes:
        """Warnings name the source; without one there are none."""
        days, time_us, ahead_us = np.concatenate(self._parts).T
        self._check_half_days(time_us)
        texts = list(self._days)
        if texts == [""]:
            if time_us.max() < _DAY_US:
                time_us = time_us + _DAY_US * np.cumsum(_midnights_passed(time_us))
            time_s = (time_us - time_us.min() // _DAY_US * _DAY_US) / 10**6
            return self._undated(time_s, (), source)
        is_undecided = len(texts) == 1 and not (self._date_order or self._zone)
        if is_undecided and len(options := possible_dates(texts[0])) > 1:
            if source:
                warn(f"{source}: using only its times of day, as {which_date(texts[0], options)}")
            return self._undated(time_us / 10**6, options, source)
        dates = read_dates(texts, self._date_order)
        time_us = time_us + _DAY_US * np.array([(day - dates[0]).days for day in dates])[days]
        if self._zone or not self._may_change:
            ahead = timedelta(microseconds=int(ahead_us[np.argmin(time_us)]))
            first = timedelta(microseconds=int(time_us[0])) + ahead
            start = datetime.combine(dates[0], time(), self._zone and timezone(ahead)) + first
            time_s = (time_us - time_us[0]) / 10**6
            return ClockTimes(start, time_s, changes=_changes_of_offset(time_s, ahead_us))
        midnight = datetime.combine(min(dates), time())
        local_s = (time_us + _DAY_US * (dates[0] - min(dates)).days) / 10**6
        time_s, changes = across_clock_change(midnight, local_s, source)
        first_s = float(time_s[0])
        changes = tuple((at_s - first_s, by_s) for at_s, by_s in changes)
        start = midnight + timedelta(seconds=first_s)
        return ClockTimes(start, np.round(time_s - first_s, 6), changes=changes)

    def _undated(
        self, time_s: Floats, dates: tuple[date, ...], source: object | None
    ) -> ClockTimes:
        is_elapsed = not dates and time_s.min() < LATEST_ELAPSED_S
        if self._zone or is_elapsed or not self._undated_changes:
            return ClockTimes(None, time_s, dates)
        time_s, changes = across_undated_change(time_s, source)
        return ClockTimes(None, time_s, dates, changes)

    def _check_half_days(self, time_us: Integers) -> None:
        """Sorting would put the hours after 1:00 before the evening."""
        hours, is_next = time_us // _HOUR_US, np.abs(np.diff(time_us) + _DAY_US / 2) < _HOUR_US / 6
        if hours.max() == 12 and (is_next & (hours[:-1] == 12) & (hours[1:] == 1)).any():
            raise SleepwarpError(
                f"under {self._name!r}, 12:59 is followed by 1:00; "
                "save its times on a 24-hour clock, or with AM and PM"
            )


def _changes_of_offset(time_s: Floats, ahead_us: Integers) -> ClockChanges:
    order = np.argsort(time_s, kind="stable")
    by_s = np.diff(ahead_us[order]) / 10**6
    return tuple((float(time_s[order[at + 1]]), float(by_s[at])) for at in np.flatnonzero(by_s))


def _midnights_passed(time_us: Integers) -> Integers:
    """Since the row before, taking each step for the shorter way round the clock."""
    return -np.rint(np.diff(time_us, prepend=time_us[0]) / _DAY_US).astype(np.int64)
