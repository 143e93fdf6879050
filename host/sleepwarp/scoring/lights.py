"""Scores only the time in bed."""

import math
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

import numpy as np

from sleepwarp.data.arrays import Array
from sleepwarp.data.night import Night
from sleepwarp.data.results import FeatureRows, Staging
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.clocks.time_of_day import true_seconds

Given = float | str | datetime | time | timedelta
Moment = Given | None


def epochs_in_bed(night: Night, epochs: int, off: Moment, on: Moment) -> tuple[int, int]:
    """Each moment goes to the nearest start of an epoch."""
    off_s = 0.0 if off is None else _seconds(night, off, "off", after_s=0)
    on_s = night.duration_s if on is None else _seconds(night, on, "on", after_s=off_s)
    first, end = (min(max(math.floor(at_s / EPOCH_S + 0.5), 0), epochs) for at_s in (off_s, on_s))
    if first >= end:
        raise SleepwarpError(
            f"lights off at {off_s:g} s and on at {on_s:g} s "
            f"leave none of its {night.duration_s:g} s"
        )
    return first, epochs if on is None else end


def _seconds(night: Night, moment: Given, which: str, after_s: float) -> float:
    moment = _parsed(moment, which) if isinstance(moment, str) else moment
    moment = moment.total_seconds() if isinstance(moment, timedelta) else moment
    if not isinstance(moment, datetime | time):
        if not 0 <= moment < math.inf:
            raise SleepwarpError(f"lights {which} at {moment:g} s is before the start, or no time")
        return moment
    if (start := night.start) is None:
        raise SleepwarpError(f"it has no clock; give lights {which} in seconds from its start")
    is_local = moment.tzinfo is None
    if isinstance(moment, time):
        # Lights may go off before a recording starts, the more so if it is no whole day's.
        lead_s = 3600 * (6 if night.duration_s < 18 * 3600 else 1)
        earliest = start + timedelta(seconds=max(after_s, 0) if which == "on" else -lead_s)
        moment = datetime.combine(earliest.date(), moment, moment.tzinfo or start.tzinfo)
        moment += timedelta(days=moment.replace(tzinfo=start.tzinfo) < earliest)
    if moment.tzinfo and not start.tzinfo:
        raise SleepwarpError(f"its clock has no time zone; give lights {which} without one")
    moment = moment.replace(tzinfo=moment.tzinfo or start.tzinfo)
    if start.tzinfo and not (is_local and night.clock_changes):
        return (moment.astimezone(UTC) - start.astimezone(UTC)).total_seconds()
    return true_seconds((moment - start).total_seconds(), night.clock_changes)


def _parsed(text: str, which: str) -> float | datetime | time:
    text = text.strip()
    try:
        if ":" not in text:
            return float(text)
        if "-" in text[:5]:
            return datetime.fromisoformat(text)
        return time.fromisoformat(text if text.index(":") == 2 else f"0{text}")
    except ValueError:
        raise SleepwarpError(
            f"lights {which} is {text!r}; give seconds from the start, a time such as 23:10, "
            "or a date and time such as 2025-01-31T23:10"
        ) from None


def on_whole_night(staging: Staging, rows: FeatureRows, first: int) -> Staging:
    """Unscored outside the time in bed."""
    end = first + len(staging.stages)

    def padded(values: Array, filler: object) -> Array:
        before, after = (
            np.full((count, *values.shape[1:]), filler) for count in (first, len(rows.raw) - end)
        )
        return np.concatenate([before, values, after])

    forecast = staging.deep_forecast
    return replace(
        staging,
        stages=padded(staging.stages, "unscored"),
        probabilities=padded(staging.probabilities, np.nan),
        scores=padded(staging.scores, np.nan),
        features=rows,
        deep_forecast=None if forecast is None else padded(forecast, np.nan),
        in_bed=(first, end),
    )
