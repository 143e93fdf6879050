"""Dates and times of day, as people and gadgets spell them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.clocks.time_of_day import DAY_S, clock_at

_TIME = re.compile(
    r"(?<![\d:])(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:[.,:](\d+))?)?(?![\d:])"
    r"(?:\s*([ap])\.? ?m\b\.?)?(?:\s*(z\b|utc\b|gmt\b)?([+-]\d\d:?\d\d\b)?)?",
    re.IGNORECASE,
)
# How their names begin in English, German, Dutch, French, Italian, Spanish and Portuguese.
_MONTHS = (
    *("jan|gen|ene", "f[eé][bv]", "m[aä]r|mrt|mrz|maa", "a[pvb]r", "ma[yig]|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[cktu]t", "nov", "d[eéi][cz]"),
)
_DOTTED = re.compile(r"(?<![\d.])(\d\d?)\.(\d\d)\.(\d\d)(?=([.,]\d+)?( ?[AaPp][Mm])?\s*$)")
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)[T_ ]?([0-2]\d)([0-5]\d)([0-5]\d)")
# Such a name says only that the clock is a local one.
_ZONE_NAME = re.compile(r"\b([CEW]ES?T|[ECMP][SD]T|BST|A[ECW][SD]T|NZ[SD]T|JST|MES?Z)\b")
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)\w*")
_NEARLY_A_MONTH = timedelta(days=27)


class Stamp(NamedTuple):
    day: str  # as it was spelt; empty where there is only a time
    microseconds: int  # since midnight
    zone: tzinfo | None


def split_stamp(text: str) -> Stamp | None:
    """None if it holds no valid time of day. A date alone stands for its midnight."""
    text = text.strip("\0 \t\xa0")
    with suppress(ValueError):
        at = datetime.fromisoformat(text)
        seconds = (at.hour * 60 + at.minute) * 60 + at.second
        return Stamp(at.date().isoformat(), seconds * 10**6 + at.microsecond, at.tzinfo)
    if not (match := _TIME.search(text)):
        return Stamp(text, 0, None) if _readings(text) else None
    hours, minutes, seconds_text, fraction, half, utc, offset = match.groups()
    day = f"{text[: match.start()].rstrip('T_')} {text[match.end() :]}"
    day = _ZONE_NAME.sub("", day).strip(" ,")
    hour = int(hours)
    if hour > (12 if half else 24 if day else 999) or not (day or half or seconds_text):
        return None  # 23:10 alone may be minutes and seconds
    if half:
        hour = hour % 12 + 12 * (half in "pP")
    seconds = (hour * 60 + int(minutes)) * 60 + int(seconds_text or 0)
    try:
        zone = datetime.strptime(offset or "Z", "%z").tzinfo if utc or offset else None
    except ValueError:
        return None
    return Stamp(day, seconds * 10**6 + int((fraction or "").ljust(6, "0")[:6]), zone)


def with_colons(text: str) -> str:
    """Some countries write 23.10.30, and some loggers 20250131231030."""
    if ":" in text:
        return text
    if match := _COMPACT.fullmatch(text.strip()):
        return match.expand(r"\1-\2-\3 \4:\5:\6")
    return _DOTTED.sub(r"\1:\2:\3", text)


def time_of_day(text: str) -> time | None:
    """None for anything else, and for a time with a date or a zone."""
    stamp = split_stamp(with_colons(text))
    if not stamp or stamp.day or stamp.zone or stamp.microseconds >= DAY_S * 10**6:
        return None
    return clock_at(stamp.microseconds / 10**6)


def possible_dates(text: str) -> tuple[date, ...]:
    """Under each order of day, month and year."""
    return tuple(sorted(set(_readings(text).values())))


def is_date(text: str) -> bool:
    return bool(_readings(text))


def read_dates(texts: Sequence[str], order: str | None = None) -> list[date]:
    """Those of one recording, each of which ``is_date``.

    ``order``, such as ``"dmy"``, decides only where the dates themselves do not.
    """
    readings = [_readings(text) for text in texts]
    possible = {
        one: tuple(each[one] for each in readings)
        for one in ("dmy", "mdy", "ymd")
        if all(one in each for each in readings)
    }
    if not possible:
        raise SleepwarpError("its dates put day and month in both orders; write all as 2025-01-31")
    # Read in the wrong order, one day's step becomes a month's.
    near = {one: days for one, days in possible.items() if _are_near(days)} or possible
    if len(set(near.values())) == 1:
        return list(next(iter(near.values())))
    if order in near:
        return list(near[order])
    text, days = next(
        (text, days)
        for text, *days in zip(texts, *near.values(), strict=True)
        if len(set(days)) > 1
    )
    raise SleepwarpError(which_date(text, sorted(set(days))))


def which_date(text: str, days: Sequence[date]) -> str:
    return (
        f"its date {text!r} may be {' or '.join(map(str, days))}; "
        "in a text editor, replace it throughout with the right one of these"
    )


def _are_near(days: Sequence[date]) -> bool:
    return all(later - earlier < _NEARLY_A_MONTH for earlier, later in pairwise(sorted(days)))


def _readings(text: str) -> dict[str, date]:
    """The date under each order of fields that could be meant."""
    parts = re.findall(r"[^\W\d_]+|\d+", text.casefold()) if len(text) < 60 else []
    names = [part for part in parts if not part.isdecimal() and not _WEEKDAY.fullmatch(part)]
    numbers = [part for part in parts if part.isdecimal()]
    if len(names) == 1 and len(numbers) == 2:
        months = [str(at + 1) for at, start in enumerate(_MONTHS) if re.match(start, names[0])]
        numbers[1:1] = months[:1]
        orders = ["ymd" if len(numbers[0]) == 4 else "dmy"]
    elif names or not numbers:
        return {}
    elif len(numbers[0]) == 4:
        orders = ["ymd"]
    elif "." in text:  # nobody who writes dots puts the month first
        orders = ["dmy"]
    else:
        orders = ["dmy", "mdy", *["ymd"] * ("-" in text and len(numbers[-1]) == 2)]
    found = {one: day for one in orders if len(numbers) == 3 and (day := _date(numbers, one))}
    is_sure = len(orders) == 1 and found
    return dict.fromkeys(("dmy", "mdy", "ymd"), found[orders[0]]) if is_sure else found


def _date(numbers: list[str], order: str) -> date | None:
    year, month, day = (numbers[order.index(field)] for field in "ymd")
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 85 else 2000
    try:
        return date(century + int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return None
