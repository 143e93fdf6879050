"""Cuts one night out of a recording of several days."""

import logging
from dataclasses import replace
from datetime import timedelta
from itertools import compress

from sleepwarp.data.night import Night, Signal
from sleepwarp.data.signals import TITLES
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.alignment.shifting import covered_s, moved
from sleepwarp.io.clocks.time_of_day import DAY_S, HOUR_S
from sleepwarp.io.days.bedtime import LONGEST_SLEEP_S, night_within
from sleepwarp.io.days.choice import ChosenNight, Day, days_of, in_brief

log = logging.getLogger(__name__)


def warn_of_several_nights(night: Night, source: object) -> None:
    days = days_of(night.start, night.duration_s)
    if night.duration_s > DAY_S and sum(_is_recorded(night, day) for day in days) > 1:
        warn(
            f"{source}: taking all its {night.duration_s / 86400:.1f} days as one night; choose "
            f"from {in_brief(days)} with --night NUMBER or DATE, or a study's chosen_night column"
        )


def _is_recorded(night: Night, day: Day) -> bool:
    spans_s = (covered_s(signal, day.first_s, day.end_s) for signal in night.signals)
    return any(end_s - first_s >= HOUR_S for first_s, end_s in filter(None, spans_s))


def one_night(whole: Night, day: Day, choice: ChosenNight, guide: Signal) -> Night:
    """``guide`` is the signal that best shows when the wearer was in bed."""
    given = choice.span_s(day)
    is_only_night = len(days_of(whole.start, whole.duration_s)) == 1
    if not given and is_only_night and whole.duration_s <= LONGEST_SLEEP_S:
        return whole
    window = (*given, "") if given else night_within(day, guide, whole.hypnogram)
    if window is None:
        raise SleepwarpError(f"nothing was recorded in {day}; choose another")
    first_s, end_s, reason = max(window[0], 0), min(window[1], whole.duration_s), window[2]
    if whole.hypnogram is not None:  # keep its epochs whole
        first_s += (float(whole.hypnogram.start_s[0]) - first_s) % EPOCH_S
    else:
        first_s -= first_s % EPOCH_S
    parts = {
        signal.kind: covered_s(signal, first_s, end_s) and moved(signal, -first_s, end_s - first_s)
        for signal in whole.signals
    }
    if not (signals := tuple(filter(None, parts.values()))):
        raise SleepwarpError(f"nothing was recorded in those hours of {day}; choose others")
    for kind in (kind for kind, part in parts.items() if not part):
        warn(f"{whole.name}: it has no {TITLES[kind]} in {day}")
    start = whole.start and whole.start + timedelta(seconds=first_s)
    if start:
        span = f"{start:%H:%M} to {start + timedelta(seconds=end_s - first_s):%H:%M %Z}".strip()
    else:
        span = f"{first_s:.0f} s to {end_s:.0f} s"
    note = f"This is {day} of a longer recording, from {span}{': ' if reason else ''}{reason}."
    hint = f"; --night '{day.number} 22:30-07:00' would set the times" if start and reason else ""
    log.info("reading %s, from %s%s", day, span, hint)
    return replace(
        whole,
        signals=signals,
        start=start,
        duration_s=end_s - first_s,
        hypnogram=whole.hypnogram and _stages_of(whole.hypnogram, first_s, end_s),
        notes=(*whole.notes, note),
    )


def _stages_of(hypnogram: Hypnogram, first_s: float, end_s: float) -> Hypnogram:
    """If none lies within, all stay, so that the user is told."""
    start_s = hypnogram.start_s
    inside = (start_s > first_s - EPOCH_S / 2) & (start_s < end_s)
    inside |= not inside.any()
    return Hypnogram(start_s[inside] - first_s, tuple(compress(hypnogram.labels, inside)))
