"""Finds where a table's local times skip or repeat an hour, however uneven their steps."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from sleepwarp.data.arrays import Flags, Floats
from sleepwarp.data.night import LONGEST_NIGHT_S
from sleepwarp.errors import warn
from sleepwarp.io.clocks.summer_time import is_day_of_change
from sleepwarp.io.clocks.time_of_day import DAY_S, HOUR_S, ClockChanges, clock_at
from sleepwarp.io.clocks.zones import changes_anywhere, changes_in, chosen_zone

_SLACK_S = 60  # rows may be this far out of order, and a clock this far off
_LATEST_SETTING_S = 8 * HOUR_S  # a gadget may learn of the change only when it meets a phone
_SHORT_PAUSE_S = 600
_MOST_COPIES = 3  # of a file's rows
_ASK = "give its zone, as in --timezone Europe/Berlin, or in a study's timezone column"


class _Change(NamedTuple):
    at_s: float  # on the clock that the file began with
    by_s: float


def across_clock_change(
    midnight: datetime, local_s: Floats, source: object | None
) -> tuple[Floats, ClockChanges]:
    """Return true seconds for local ones, and the change. All count from the midnight."""
    zone, first_s, last_s = chosen_zone(), float(local_s.min()), float(local_s.max())
    if last_s - first_s > LONGEST_NIGHT_S:  # the caller refuses it
        return local_s, ()
    span_s = last_s + HOUR_S
    known = changes_in(zone, midnight, span_s) if zone else changes_anywhere(midnight, span_s)
    changes = [_Change(*one) for one in known if first_s < one[0] < span_s]

    def is_on_sunday(change: _Change) -> bool:
        return is_day_of_change(midnight + timedelta(seconds=change.at_s))

    # Few places change on a weekday, so there an hour without rows is more likely a pause.
    likely = [one for one in changes if zone or one.by_s < 0 or is_on_sunday(one)]
    likely += [] if zone else filter(is_on_sunday, _steps_back(local_s))
    rows = {one: _rows_after(local_s, one, is_sure=bool(zone)) for one in likely}
    if shown := {one: later for one, later in rows.items() if later is not None}:
        change = min(shown, key=lambda one: abs(local_s[~shown[one]].max(initial=0) - one.at_s))
        if source and not zone:
            _tell_of_change(source, change, midnight + timedelta(seconds=sum(change)))
        return local_s - change.by_s * shown[change], ((change.at_s, change.by_s),)
    for change in changes if source else ():
        when = f"{midnight + timedelta(seconds=change.at_s):%H:%M on %Y-%m-%d}"
        if zone and change.at_s < last_s:
            warn(f"{source}: its clock runs on through the change at {when}; keeping its times")
        elif not zone and _pause_at(local_s, change) is not None:
            warn(
                f"{source}: its pause near {when}, when clocks change in some places, may "
                f"be an hour too {'long' if change.by_s > 0 else 'short'}; {_ASK}"
            )
            break
    return local_s, ()


def across_undated_change(local_s: Floats, source: object | None) -> tuple[Floats, ClockChanges]:
    """As ``across_clock_change``. Without a date, only a step back is surely a change."""
    for change in _steps_back(local_s):
        if (is_later := _rows_after(local_s, change, is_sure=False)) is not None:
            if source:
                _tell_of_change(source, change, None)
            return local_s - change.by_s * is_later, ((change.at_s, change.by_s),)
    for hour in (1, 2, 3) if source else ():
        change = _Change(local_s.max() // DAY_S * DAY_S + hour * HOUR_S, HOUR_S)
        if _rows_after(local_s, change, is_sure=False) is not None:
            warn(
                f"{source}: its times skip the hour from {hour}:00, which counts as a gap; "
                "if summer time began then, give each time its date"
            )
    return local_s, ()


def _tell_of_change(source: object, change: _Change, after: datetime | None) -> None:
    when = f"{after:%H:%M on %Y-%m-%d}" if after else f"{clock_at(sum(change)):%H:%M}"
    warn(
        f"{source}: its clock goes {'forward' if change.by_s > 0 else 'back'} an hour to {when}; "
        f"taking that for a change of summer time{'; --timezone would settle it' * bool(after)}"
    )


def _steps_back(local_s: Floats) -> list[_Change]:
    """Those of nearly an hour, from just before 1:00, 2:00, 3:00 or 4:00."""
    rising_s = local_s[:: _direction(local_s)]
    steps_s = np.diff(rising_s)
    befores_s = rising_s[:-1][(steps_s >= -HOUR_S) & (steps_s <= _SHORT_PAUSE_S - HOUR_S)]
    hours = sorted({math.ceil(before_s / HOUR_S) for before_s in befores_s[:_MOST_COPIES]})
    return [_Change(hour * HOUR_S, -HOUR_S) for hour in hours if 1 <= hour % 24 <= 4]


def _direction(local_s: Floats) -> int:
    """Some apps list the newest row first."""
    return -1 if np.sign(np.diff(local_s)).sum() < 0 else 1


def _rows_after(local_s: Floats, change: _Change, is_sure: bool) -> Flags | None:
    """Mark the rows on the changed clock. None if the rows do not show the change."""
    if change.by_s > 0:
        is_later = _after_skip(local_s, change)
    else:
        order = _direction(local_s)
        is_later = _after_step_back(local_s[::order], change)
        is_later = _after_sorted_hour(local_s, change) if is_later is None else is_later[::order]
    if is_later is None and is_sure and (pause_s := _pause_at(local_s, change)) is not None:
        return local_s > pause_s
    return is_later


def _after_skip(local_s: Floats, change: _Change) -> Flags | None:
    times_s = np.unique(local_s)
    steps_s = np.diff(times_s)
    if not (ordinary_s := steps_s[steps_s < change.by_s]).size:
        return None
    longest_s = 2 * float(np.quantile(ordinary_s, 0.99))
    late_s, rest_s = times_s[:-1] - change.at_s, steps_s - change.by_s
    on_time = (late_s < 0) & (late_s + rest_s >= 0)
    on_time &= rest_s <= np.clip(longest_s, _SHORT_PAUSE_S, HOUR_S / 2)
    set_late = (late_s >= 0) & (late_s < _LATEST_SETTING_S)
    set_late &= (rest_s >= 0) & (rest_s <= min(longest_s, _SLACK_S))
    found = np.flatnonzero(on_time | set_late)
    return local_s > times_s[found[0]] if len(found) else None


def _after_step_back(local_s: Floats, change: _Change) -> Flags | None:
    length_s, drops_s, late_s = -change.by_s, -np.diff(local_s), local_s - change.at_s
    on_time = (late_s[:-1] <= _SLACK_S) & (late_s[1:] >= -length_s - _SLACK_S)
    set_late = (late_s[:-1] > 0) & (late_s[:-1] < _LATEST_SETTING_S)
    set_late &= drops_s >= length_s - _SLACK_S
    found = np.flatnonzero((on_time | set_late) & (drops_s > _SLACK_S) & (drops_s <= length_s))
    is_shuffled = np.count_nonzero(drops_s > _SLACK_S) > 2 * _MOST_COPIES + len(drops_s) / 100
    if not 0 < len(found) <= _MOST_COPIES or is_shuffled:
        return None
    # A row of the repeated hour is on the same clock as the row before it.
    is_later = local_s > max(local_s[found[0]], change.at_s) + _SLACK_S
    is_later[found + 1] = True
    is_earlier = local_s < min(local_s[found[0] + 1], change.at_s - length_s) - _SLACK_S
    last_sure = np.maximum.accumulate(np.where(is_later | is_earlier, np.arange(len(local_s)), 0))
    return np.asarray(is_later[last_sure])


def _after_sorted_hour(local_s: Floats, change: _Change) -> Flags | None:
    """Sorted by local time, the repeated hour holds twice the rows of its neighbours."""
    before, within, after = np.histogram(local_s, change.at_s + HOUR_S * np.arange(-2, 2))[0]
    is_doubled = min(before, after) >= 5 and 1.7 * max(before, after) <= within <= 2.4 * before
    return local_s >= change.at_s if is_doubled else None


def _pause_at(local_s: Floats, change: _Change) -> float | None:
    """Return the last time before a pause that could hide the change."""
    times_s = np.unique(local_s)
    steps_s = np.diff(times_s)
    hides = (times_s[:-1] < change.at_s) & (times_s[1:] >= sum(change))
    if not hides.any():
        return None
    at = int(np.argmax(steps_s * hides))
    is_pause = change.by_s > 0 or steps_s[at] > max(_SHORT_PAUSE_S, 3 * np.median(steps_s))
    return float(times_s[at]) if is_pause else None
