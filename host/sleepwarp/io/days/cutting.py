"""Cuts one night out of a recording of several days."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

from sleepwarp.data.night import Night, Signal
from sleepwarp.data.signals import TITLES, sources_of
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.alignment.shifting import covered_s, moved
from sleepwarp.io.clocks.time_of_day import DAY_S, HOUR_S, clock_time, counted_from, true_seconds
from sleepwarp.io.days.bedtime import Window, guessed_night, known_night
from sleepwarp.io.days.choice import ChosenNight, Day, days_of, in_brief
from sleepwarp.io.days.rest import (
    InBed,
    given_in_bed,
    times_in_bed,
    wear_in_signals,
)
from sleepwarp.io.lights import LONGEST_SLEEP_S

log = logging.getLogger(__name__)


def warn_of_several_nights(night: Night, source: object) -> None:
    days = days_of(night.start, night.duration_s)
    if night.duration_s > DAY_S and sum(_is_recorded(night, day) for day in days) > 1:
        warn(
            f"{source}: reading all its {night.duration_s / 86400:.1f} days; for one night, choose "
            f"from {in_brief(days)} with --night NUMBER or DATE, or a study's chosen_night column"
        )


def _is_recorded(night: Night, day: Day) -> bool:
    spans_s = (covered_s(signal, day.first_s, day.end_s) for signal in night.signals)
    return any(end_s - first_s >= HOUR_S for first_s, end_s in filter(None, spans_s))


@dataclass(frozen=True, eq=False)
class LongRecording:
    """Signals over days. The guides are its movement and pulse, wanted by the caller or not."""

    whole: Night
    guides: tuple[Signal, ...]

    @cached_property
    def _in_bed(self) -> list[InBed]:
        """Without what goes by the clock or the recording, which is judged day by day."""
        if (wear := wear_in_signals(replace(self.whole, signals=self.guides))) is None:
            return given_in_bed(self.whole, round(self.whole.duration_s / EPOCH_S))
        found = times_in_bed(self.whole, wear)
        return [one for one in found if one.source not in ("clock", "recording")]

    def night(self, day: Day, choice: ChosenNight) -> Night:
        """Cut out the day's night, by a guess if nothing better shows it."""
        whole = self.whole
        if given := choice.span_s(day):
            first_s, end_s = (true_seconds(at_s, whole.clock_changes) for at_s in given)
            return _cut(whole, day, Window(first_s, end_s))
        if self._is_one_night:
            return whole
        window = known_night(day, self._in_bed, whole.hypnogram)
        if (window := window or guessed_night(day, (self._movement or whole.signals)[0])) is None:
            raise _NothingRecordedError(f"nothing was recorded in {day}; choose another")
        return _cut(whole, day, window)

    def nights(self, days: list[Day], choice: ChosenNight) -> Iterator[tuple[Day, Night]]:
        """Cut out every night. A day on which the movement shows no rest has none."""
        must_show = self._movement and not (choice.times or self._is_one_night)
        for day in days:
            if must_show and not known_night(day, self._in_bed, self.whole.hypnogram):
                warn(f"{self.whole.name}: leaving out {day}, in which no rest was found")
            elif len(days) > 1 and not _is_recorded(self.whole, day):
                warn(f"{self.whole.name}: leaving out {day}, of which under an hour was recorded")
            else:
                try:
                    yield day, self.night(day, choice)
                except _NothingRecordedError as error:
                    warn(f"{self.whole.name}: {error}")

    @property
    def _movement(self) -> list[Signal]:
        return [guide for guide in self.guides if guide.kind in sources_of("activity")]

    @property
    def _is_one_night(self) -> bool:
        start, duration_s = self.whole.start, self.whole.duration_s
        return len(days_of(start, duration_s)) == 1 and duration_s <= LONGEST_SLEEP_S


class _NothingRecordedError(SleepwarpError):
    """The hours of a night hold no sample."""


def _cut(whole: Night, day: Day, window: Window) -> Night:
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
        raise _NothingRecordedError(f"nothing was recorded in those hours of {day}; choose others")
    for kind in (kind for kind, part in parts.items() if not part):
        warn(f"{whole.name}: it has no {TITLES[kind]} in {day}")
    start, end = (clock_time(whole.start, at_s, whole.clock_changes) for at_s in (first_s, end_s))
    if start:
        span = f"{start:%H:%M} to {end:%H:%M %Z}".strip()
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
        clock_changes=counted_from(whole.clock_changes, first_s, end_s),
        in_bed_s=((0.0, end_s - first_s),),
    )


def _stages_of(hypnogram: Hypnogram, first_s: float, end_s: float) -> Hypnogram:
    """If none lies within, all stay, so that the user is told."""
    start_s = hypnogram.start_s
    inside = (start_s > first_s - EPOCH_S / 2) & (start_s < end_s)
    inside |= not inside.any()
    labels = tuple(compress(hypnogram.labels, inside))
    return replace(hypnogram, start_s=start_s[inside] - first_s, labels=labels)
