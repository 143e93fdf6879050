"""The nights of a recording of several days, and the one that the user chooses."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, date, datetime, time, timedelta

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.clocks.time_of_day import DAY_S, HOUR_S, seconds_of

_NOON_S = DAY_S // 2
_DARK_S = (9 * HOUR_S, 21 * HOUR_S)  # from noon
_LEAST_DARK_S = HOUR_S
_CHOICE = re.compile(
    r"(?:(\d{4}-\d\d-\d\d)|(\d{1,4})|all)(?:[ T@,]+(\d\d?):(\d\d) ?[-\u2013] ?(\d\d?):(\d\d))?"
)

ALL_NIGHTS = "all"

Choice = int | str | date


@dataclass(frozen=True)
class Day:
    """From one noon to the next; without a clock, 24 hours of the recording."""

    number: int
    noon: datetime | None
    noon_s: float
    first_s: float  # of the part that was recorded
    end_s: float

    def __str__(self) -> str:
        return f"night {self.number}" + (f" ({self.noon:%Y-%m-%d})" if self.noon else "")


@dataclass(frozen=True)
class ChosenNight:
    which: int | date | str
    times: tuple[time, time] | None = None

    def among(self, days: list[Day]) -> Day:
        if self.which == ALL_NIGHTS:
            raise SleepwarpError(
                f"only score takes all nights at once; choose one of {in_brief(days)}"
            )
        for day in days:
            if self.which in (day.number, day.noon and day.noon.date()):
                return day
        raise SleepwarpError(f"it has no night {self.which}; it has {in_brief(days)}")

    def span_s(self, day: Day) -> tuple[float, float] | None:
        """A time before noon is of the next morning."""
        if self.times is None:
            return None
        if day.noon is None:
            raise SleepwarpError("it has no clock; choose its night by number alone")
        first_s, end_s = map(seconds_of, self.times)
        start_s = day.noon_s + (first_s - _NOON_S) % DAY_S
        return start_s, start_s + ((end_s - first_s) % DAY_S or DAY_S)


def parse_choice(choice: Choice) -> ChosenNight:
    if isinstance(choice, date):
        return ChosenNight(choice.date() if isinstance(choice, datetime) else choice)
    if match := _CHOICE.fullmatch(str(choice).strip()):
        with suppress(ValueError):
            number = int(match[2]) if match[2] else ALL_NIGHTS
            which = date.fromisoformat(match[1]) if match[1] else number
            if match[3] is None:
                return ChosenNight(which)
            off, on = time(int(match[3]), int(match[4])), time(int(match[5]), int(match[6]))
            return ChosenNight(which, (off, on))
    raise SleepwarpError(
        f"{choice!r} names no night; give its number, or its evening's date such as 2025-01-31, "
        "and if you wish its times, as in '2025-01-31 22:30-07:00'"
    )


def days_of(start: datetime | None, duration_s: float) -> list[Day]:
    """Those with an hour recorded between 21:00 and 09:00, or else all."""
    if start and not MINYEAR < start.year < MAXYEAR:  # a program's placeholder for no date
        start = None
    lead_s = (seconds_of(start.time()) - _NOON_S) % DAY_S if start else 0.0
    noons_s = [DAY_S * day - lead_s for day in range(math.ceil((lead_s + duration_s) / DAY_S))]
    dusk_s, dawn_s = _DARK_S if start else (0, DAY_S)
    dark_s = [
        noon_s
        for noon_s in noons_s
        if min(noon_s + dawn_s, duration_s) - max(noon_s + dusk_s, 0) >= _LEAST_DARK_S
    ]
    return [
        Day(
            number,
            start and start + timedelta(seconds=noon_s),
            noon_s,
            max(noon_s, 0),
            min(noon_s + DAY_S, duration_s),
        )
        for number, noon_s in enumerate(dark_s or noons_s, start=1)
    ]


def in_brief(days: list[Day]) -> str:
    return f"{days[0]} to {days[-1]}" if len(days) > 1 else f"only {days[0]}" if days else "none"
