"""Says what was taken for bedtime, and doubts a night that may be none."""

from datetime import UTC

import numpy as np

from sleepwarp.data.night import Night
from sleepwarp.data.results import REST_SOURCES, RestPeriod, Staging
from sleepwarp.data.verdict import Doubt
from sleepwarp.io.clocks.time_of_day import clock_time

_NO_REST = (
    "No rest period was found, so nothing is staged: the wearer seems to have been up, or the "
    "device not worn, or the signals cannot tell. If there was sleep, give --lights-off and "
    "--lights-on."
)
_GUESSED = (
    "Neither movement nor the pulse shows when the wearer was in bed, so the usual hours are "
    "staged. Give --lights-off and --lights-on."
)
_DAYTIME_H = (7, 21)
_SLEEPING_PULSE = 70  # a median under this passes for a day sleeper's


def moment(night: Night, at_s: int) -> str:
    """Return a clock time, or without a clock the time from the start."""
    clock = clock_time(night.start, at_s, night.clock_changes)
    return f"{clock:%Y-%m-%d %H:%M}" if clock else f"{at_s // 3600} h {at_s // 60 % 60} min"


def main_period(staging: Staging) -> RestPeriod | None:
    """Return the rest period that the statistics are of."""
    return next((p for p in staging.rest_periods if (p.first, p.end) == staging.in_bed), None)


def rest_notices(night: Night, staging: Staging, main: RestPeriod) -> list[str]:
    """Say which hours the figures are of, and how they were found."""
    span = f"{moment(night, main.start_s)} to {moment(night, main.end_s)}"
    span += "" if night.start else " from the start"
    if (count := len(staging.rest_periods)) == 1:
        found = [f"Time in bed was taken to be {span}: {REST_SOURCES[main.source]}."]
    else:
        found = [
            f"The recording has {count} rest periods, each staged by itself. The figures are of "
            f"the longest, {span}: {REST_SOURCES[main.source]}. --night all gives each night its "
            "own results."
        ]
    if any(period.source != "file" for period in staging.rest_periods):
        found.append(
            "An estimated bedtime leaves out restless time in bed, and may take in a quiet "
            "evening, so sleep onset and efficiency are rough. --lights-off and --lights-on set it."
        )
    if doubted := sum(p.staging.verdict != "ok" for p in staging.rest_periods if p is not main):
        found.append(
            f"Of the other rest periods, {doubted} of {count - 1} have a verdict that is not ok."
        )
    return found


def rest_doubts(staging: Staging) -> list[Doubt]:
    """Return the doubts on how the rest periods of a day or a week were found."""
    if (main := main_period(staging)) is None:
        return [Doubt("no_rest", "unusable", _NO_REST)]
    return [Doubt("guessed_bedtime", "doubtful", _GUESSED)] * (main.source == "clock")


def daytime_doubts(night: Night, staging: Staging) -> list[Doubt]:
    """Doubt a night that lies wholly in the daytime, unless its pulse is a sleeper's.

    A clock in UTC says nothing of the wearer's day, and times in bed say that it was a night.
    """
    start, end = night.start, clock_time(night.start, night.duration_s, night.clock_changes)
    if not (start and end) or start.tzinfo == UTC or night.simulated or night.in_bed_s:
        return []
    if start.date() != end.date() or start.hour < _DAYTIME_H[0] or end.hour >= _DAYTIME_H[1]:
        return []
    rows = staging.features
    pulse = rows.values[:, np.isin(rows.names, ["hr_mean", "hrv_rate"])]
    if np.isfinite(pulse).any() and np.nanmedian(pulse) < _SLEEPING_PULSE:
        return []
    notice = (
        f"This was recorded by day, from {start:%H:%M} to {end:%H:%M}. A model takes any recording "
        "for a night in bed, and finds sleep in quiet wakefulness. If the wearer was in bed, say "
        "so with --lights-off and --lights-on."
    )
    return [Doubt("by_day", "doubtful", notice)]
