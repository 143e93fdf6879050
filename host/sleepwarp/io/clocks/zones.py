"""Time zones, and when their clocks change."""

import re
from bisect import bisect_left
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.clocks.time_of_day import DAY_S, ClockChanges
from sleepwarp.io.options import reading_options

_OFFSET = re.compile(r"(?:utc|gmt)?([+-])([01]?\d)(?::?([0-5]\d))?", re.IGNORECASE)
_YEARS = range(1900, 9000)  # any other is a program's placeholder for no date
# One zone for each rule of summer time.
_RULES = (
    *("Europe/Berlin", "Europe/London", "Europe/Athens", "Atlantic/Azores", "America/New_York"),
    *("America/Mexico_City", "America/Havana", "America/Santiago", "America/Sao_Paulo"),
    *("Australia/Sydney", "Pacific/Auckland", "Africa/Cairo", "Asia/Jerusalem", "Asia/Beirut"),
)


def chosen_zone() -> tzinfo | None:
    """Return the zone that ``--timezone`` gave."""
    return reading_options().zone


def parse_zone(zone: str | tzinfo | None) -> tzinfo | None:
    """Return the zone for a name such as Europe/Berlin, or an offset such as +01:00."""
    if not isinstance(zone, str):
        return zone
    name = zone.strip()
    if name.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if match := _OFFSET.fullmatch(name):
        ahead = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-ahead if match[1] == "-" else ahead)
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo(name)
    ending = "/" + name.casefold().replace(" ", "_")
    close = sorted(one for one in available_timezones() if f"/{one}".casefold().endswith(ending))
    remedy = f"did you mean {close[0]}?" if close else "give one such as Europe/Berlin or +01:00"
    raise SleepwarpError(f"the time zone {name[:40]!r} is unknown; {remedy}")


def in_zone(moment: datetime, zone: tzinfo) -> datetime:
    """Return it on the zone's clock, with a fixed offset so that differences are true ones."""
    if moment.year not in _YEARS:
        return moment.replace(tzinfo=moment.tzinfo or UTC)
    local = moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)


def changes_in(zone: tzinfo, start: datetime, duration_s: float) -> ClockChanges:
    """Return the zone's changes in this span. A start without a zone is on its clock."""
    if start.year not in _YEARS:
        return ()
    zero = in_zone(start, zone)

    def ahead_s(at_s: int) -> float:
        local = (zero + timedelta(seconds=at_s)).astimezone(zone)
        return (local.utcoffset() or timedelta()).total_seconds()

    changes = []
    for day_s in range(0, int(min(duration_s, 366 * DAY_S)) + 1, DAY_S):
        if by_s := (later_s := ahead_s(day_s + DAY_S)) - ahead_s(day_s):
            seconds = range(day_s, day_s + DAY_S + 1)
            at_s = day_s + bisect_left(seconds, True, key=lambda s: ahead_s(s) == later_s)
            changes += [(float(at_s), by_s)] * (at_s <= duration_s)
    return tuple(changes)


def changes_anywhere(start: datetime, duration_s: float) -> ClockChanges:
    """Return the changes that a local clock may have made in this span, wherever it was."""
    found: set[tuple[float, float]] = set()
    for name in _RULES:
        with suppress(ZoneInfoNotFoundError):
            found.update(changes_in(ZoneInfo(name), start, duration_s))
    return tuple(sorted(found))
