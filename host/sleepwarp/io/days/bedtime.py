"""The part of a day that is its night. Models expect a night to start at bedtime."""

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.io.alignment.shifting import covered_s
from sleepwarp.io.clocks.time_of_day import DAY_S, HOUR_S
from sleepwarp.io.days.choice import Day

LONGEST_SLEEP_S = 16 * HOUR_S
_REST_MIN = (3 * 60, 14 * 60)
_SMOOTHING_MIN = 21
_MARGIN_MIN = 10
_USUAL_S = (10 * HOUR_S, 20 * HOUR_S)  # from noon
_DAYTIME_WEIGHT = 0.3  # stillness by day is as likely a watch on a table
_STILL_MG = 10  # a sensor's own noise is less

Window = tuple[float, float, str]  # its start and end, and how they were found


def night_within(day: Day, signal: Signal, hypnogram: Hypnogram | None) -> Window | None:
    """None where nothing was recorded. Only movement can tell when the wearer rested."""
    if hypnogram is not None:
        first_s, end_s = float(hypnogram.start_s[0]), float(hypnogram.start_s[-1]) + EPOCH_S
        if end_s - first_s <= LONGEST_SLEEP_S and day.first_s <= (first_s + end_s) / 2 < day.end_s:
            return first_s, end_s, "the span of its reference stages"
    if (recorded := covered_s(signal, day.first_s, day.end_s)) is None:
        return None
    moves = signal.kind in ("activity", "accel")
    if moves and (rest := _longest_rest(day, signal)):
        return *rest, "the longest rest, as estimated from movement"
    if recorded[1] - recorded[0] <= LONGEST_SLEEP_S or day.noon is None:
        return *recorded, "all that was recorded of it"
    return day.noon_s + _USUAL_S[0], day.noon_s + _USUAL_S[1], "the usual hours, for want of better"


def _longest_rest(day: Day, signal: Signal) -> tuple[float, float] | None:
    """The stretch in which still minutes most outnumber the others."""
    level = _movement_by_minute(signal, day.noon_s)
    known = np.isfinite(level)
    if known.sum() < _REST_MIN[0]:
        return None
    kernel = np.ones(_SMOOTHING_MIN)
    sums = np.convolve(np.where(known, level, 0), kernel, "same")
    smooth = sums / np.maximum(np.convolve(known, kernel, "same"), 1)
    low, high = np.percentile(smooth[known], [10, 90])
    since_noon_s = 60 * np.arange(len(level))
    is_dark = np.abs(since_noon_s - np.mean(_USUAL_S)) < 6 * HOUR_S
    for_rest = np.where(is_dark | (day.noon is None), 1, _DAYTIME_WEIGHT)
    gains = np.where(known, np.where(smooth < (low + high) / 2, for_rest, -1), -_DAYTIME_WEIGHT)
    totals = np.append(0, np.cumsum(gains))
    end = int(np.argmax(totals - np.minimum.accumulate(totals)))
    first = int(np.argmin(totals[: end + 1]))
    if not _REST_MIN[0] <= end - first <= _REST_MIN[1]:
        return None
    return day.noon_s + 60 * (first - _MARGIN_MIN), day.noon_s + 60 * (end + _MARGIN_MIN)


def _movement_by_minute(signal: Signal, noon_s: float) -> Floats:
    """On a log scale; NaN where nothing was recorded."""
    minutes = DAY_S // 60
    sums, counts = np.zeros(minutes), np.zeros(minutes)
    for start_s, values in signal.stretches():
        first, end = (
            max(round((at_s - start_s) * signal.rate_hz), 0) for at_s in (noon_s, noon_s + DAY_S)
        )
        part = values[first:end].astype(np.float64)
        if signal.kind == "accel":
            step_mg = 1000 * np.linalg.norm(np.diff(part, axis=0), axis=1)
            part = np.maximum(step_mg - _STILL_MG, 0)
        at = (start_s - noon_s + (first + np.arange(len(part))) / signal.rate_hz) // 60
        at, kept = np.clip(at.astype(int), 0, minutes - 1), np.isfinite(part)
        sums += np.bincount(at[kept], np.maximum(part[kept], 0), minutes)
        counts += np.bincount(at[kept], minlength=minutes)
    level = np.where(counts > 0, np.log1p(sums / np.maximum(counts, 1)), np.nan)
    period_min = round(1 / signal.rate_hz / 60)
    for _ in range(period_min - 1):  # a count of several minutes holds for them all
        level[1:] = np.where(np.isnan(level[1:]), level[:-1], level[1:])
    return level
