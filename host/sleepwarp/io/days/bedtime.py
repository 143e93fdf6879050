"""The part of a day that is its night. Models expect a night to start at bedtime."""

from collections.abc import Sequence
from typing import NamedTuple

from sleepwarp.data.night import Signal
from sleepwarp.data.results import REST_SOURCES
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.io.alignment.shifting import covered_s
from sleepwarp.io.clocks.time_of_day import DAY_S, HOUR_S
from sleepwarp.io.days.choice import Day
from sleepwarp.io.days.rest import USUAL_HOURS_S, InBed
from sleepwarp.io.lights import LONGEST_SLEEP_S

_LONGEST_AWAKENING_S = 2 * HOUR_S
_LONGEST_NAP_S = 3 * HOUR_S


class Window(NamedTuple):
    first_s: float
    end_s: float
    reason: str = ""  # how they were found, unless the user gave them


def known_night(day: Day, in_bed: Sequence[InBed], hypnogram: Hypnogram | None) -> Window | None:
    """Return the span of the day's reference stages, or else its longest time in bed."""
    if hypnogram is not None:
        first_s, end_s = float(hypnogram.start_s[0]), float(hypnogram.start_s[-1]) + EPOCH_S
        if end_s - first_s <= LONGEST_SLEEP_S and day.first_s <= (first_s + end_s) / 2 < day.end_s:
            return Window(first_s, end_s, "the span of its reference stages")
    nights = [one for one in _joined(in_bed) if _is_night_of(day, one)]
    return max(nights, key=lambda one: one.end_s - one.first_s, default=None)


def guessed_night(day: Day, signal: Signal) -> Window | None:
    """Go by what was recorded, and by the clock. None where nothing was recorded."""
    if (recorded := covered_s(signal, day.first_s, day.end_s)) is None:
        return None
    if recorded[1] - recorded[0] <= LONGEST_SLEEP_S or day.noon is None:
        return Window(*recorded, REST_SOURCES["recording"])
    first_s, end_s = (day.noon_s + at_s for at_s in USUAL_HOURS_S)
    return Window(first_s, end_s, REST_SOURCES["clock"])


def _joined(in_bed: Sequence[InBed]) -> list[Window]:
    """Rest on both sides of a long awakening is one night."""
    windows: list[Window] = []
    for one in in_bed:
        first_s, end_s = one.first * EPOCH_S, one.end * EPOCH_S
        if (
            windows
            and first_s - windows[-1].end_s <= _LONGEST_AWAKENING_S
            and end_s - windows[-1].first_s <= LONGEST_SLEEP_S
        ):
            windows[-1] = windows[-1]._replace(end_s=end_s)
        else:
            windows.append(Window(first_s, end_s, REST_SOURCES[one.source]))
    return windows


def _is_night_of(day: Day, window: Window) -> bool:
    """By its start, so that sleep after a night shift has one date even if it runs past noon."""
    first_s, end_s = window.first_s - day.noon_s, window.end_s - day.noon_s
    is_long = end_s - first_s >= _LONGEST_NAP_S
    if day.noon is None:
        return is_long and 0 <= (first_s + end_s) / 2 < DAY_S
    is_dark = first_s < USUAL_HOURS_S[1] and end_s > USUAL_HOURS_S[0]
    return 0 <= first_s < DAY_S and (is_long or is_dark)
