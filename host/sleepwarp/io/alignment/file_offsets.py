"""Where each of a night's files starts, on the time axis of one of them: the anchor."""

from datetime import datetime, timedelta

from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.clocks.time_of_day import DAY_S, overlaps_by_day, seconds_of
from sleepwarp.io.clocks.undated import warn_if_utc
from sleepwarp.io.survey import Source, Survey

_SAME_LENGTH_S = 2 * EPOCH_S

Shifts = dict[Source, float]


def place(found: Survey, anchor: Source, evening: datetime | None = None) -> Shifts:
    """``evening`` is the noon before the chosen night of a long recording."""
    dated = {
        source: source.offset_s - anchor.offset_s
        for source in found.sources
        if source.start or source is anchor
    }
    start = anchor.start or min((one.start for one in dated if one.start), default=None)
    shifts = dict(dated)
    for source in found.sources:
        if source in dated:
            continue
        with about(source.path):
            by_clock = _by_time_of_day(source, anchor, dated, start, evening, bool(found.start))
        shifts[source] = _without_clock(source, anchor, dated) if by_clock is None else by_clock
    if not anchor.start:
        _without_clock(anchor, anchor, dated)
    return shifts


def _without_clock(source: Source, anchor: Source, dated: Shifts) -> float:
    """It counts from the start of the recording that is as long as it is, or else the anchor."""
    recordings = [one for one in dated if one.is_recording and one is not anchor]
    apart = [one for one in recordings if abs(dated[one]) > 1]
    if not apart:
        return 0.0
    length_s = source.timing.recording_s or source.contents.duration_s
    alike = [one for one in (anchor, *recordings) if _lasts(one, length_s)]
    if not alike and anchor.contents.duration_s > DAY_S >= length_s:
        alike = [one for one in recordings if one.contents.duration_s <= DAY_S]
    partner = alike[0] if alike else anchor
    other = apart[0] if abs(dated[partner]) <= 1 else anchor
    if partner is source:  # an anchor without a clock starts with the earliest that has one
        partner = min((one for one in dated if one is not source), key=dated.__getitem__)
    warn(
        f"{source.path}: it has no date and time, so it is taken to start with "
        f"{partner.path.name}, not with {other.path.name}"
    )
    return dated[partner]


def _lasts(source: Source, length_s: float) -> bool:
    return abs(source.contents.duration_s - length_s) <= _SAME_LENGTH_S


def _by_time_of_day(
    source: Source,
    anchor: Source,
    dated: Shifts,
    start: datetime | None,
    evening: datetime | None,
    has_date: bool,
) -> float | None:
    """On the day on which it overlaps the recording. None where its time of day is of no use."""
    timing, length_s = source.timing, source.contents.duration_s
    if (clock := timing.time_of_day) is None:
        return None
    counts_from_recording = timing.recording_s is not None
    if start is None:
        if not counts_from_recording and seconds_of(clock):
            warn(
                f"{source.path}: {anchor.path.name} has no clock, so the stages from {clock} are "
                "taken to start with it"
            )
        return None
    end_s = max(shift_s + one.contents.duration_s for one, shift_s in dated.items())
    overlaps_s = overlaps_by_day(clock, length_s, start, end_s)
    best_s = max(overlaps_s, key=overlaps_s.__getitem__)
    scored = [
        one for one in dated if one.is_recording and _lasts(one, timing.recording_s or -DAY_S)
    ]
    is_elapsed = not (seconds_of(clock) or timing.dates or counts_from_recording)
    if scored or is_elapsed or (counts_from_recording and overlaps_s[best_s] <= 0):
        partner = scored[0] if scored else anchor
        if all(abs(at_s - dated[partner]) > 1 for at_s in overlaps_s):
            warn(
                f"{source.path}: it is taken to start with {partner.path.name}, "
                f"and not at {clock} by the clock"
            )
        return dated[partner]
    if end_s > DAY_S and len(inside := [at_s for at_s in overlaps_s if overlaps_s[at_s] > 0]) > 1:
        best_s = _which_day(source, inside, start, evening)
    warn_if_utc(source.path, start)
    if (
        has_date
        and timing.dates
        and not _is_dated(source, start + timedelta(seconds=best_s), slack_days=1)
    ):
        warn(
            f"{source.path}: its date is not that of {anchor.path.name}, {start:%Y-%m-%d}; "
            "aligning them by the time of day"
        )
    return best_s


def _is_dated(source: Source, moment: datetime, slack_days: int) -> bool:
    """A recording is dated by its evening."""
    evening = (moment - timedelta(hours=12)).date()
    return any(abs((day - evening).days) <= slack_days for day in source.timing.dates)


def _which_day(
    source: Source, days_s: list[float], start: datetime, evening: datetime | None
) -> float:
    moments = {at_s: start + timedelta(seconds=at_s) for at_s in days_s}
    if evening:
        fitting = [s for s, at in moments.items() if 0 <= (at - evening).total_seconds() < DAY_S]
    else:
        fitting = [at_s for at_s, at in moments.items() if _is_dated(source, at, slack_days=0)]
    if len(fitting) != 1:
        raise SleepwarpError(
            "its times have no date that fits, and the recording spans several days; "
            "choose the night that it is of with --night"
        )
    return fitting[0]
