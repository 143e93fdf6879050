"""Copies of a night as a sensor with another pace would have recorded its heart rate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.features import signals_of
from sleepwarp.data.night import Night, Signal, current_readings
from sleepwarp.data.recipe import Recipe, Thinning
from sleepwarp.data.signals import choose_inputs, sources_of
from sleepwarp.scoring.features import beats_in_waveform

_LONGEST_JOINED_S = 15  # a longer pause in frequent readings is a gap
_LEAST_COVER = 0.25  # of a period, for it to have a mean
_RATES_BPM = 30, 200


def thinnings(intervals_s: Sequence[int]) -> Iterator[Thinning]:
    """Yield the ways to thin: to means, and beyond a few seconds also to single readings."""
    for interval_s in intervals_s:
        yield Thinning(interval_s, "means")
        if interval_s > _LONGEST_JOINED_S:
            yield Thinning(interval_s, "single")
        if interval_s > 60:  # where the readings fall now matters
            yield Thinning(interval_s, "means", phase_s=interval_s // 2)
            yield Thinning(interval_s, "single", phase_s=interval_s // 2)


def heart_rate_of(night: Night, recipe: Recipe) -> tuple[Floats, float | None]:
    """Return the rate at each second, with NaN in gaps, and the seconds between its readings.

    The rates are only worked out for a recipe that thins them.
    """
    kind = choose_inputs(signals_of(recipe.features), night.kinds).get("heart_rate")
    if kind is None or (kind != "heart_rate" and not recipe.reading_intervals_s):
        return np.zeros(0), None if kind is None else 1
    seconds = np.arange(int(night.duration_s))
    time_s, rates = _readings(night, kind)
    is_rate = (rates >= _RATES_BPM[0]) & (rates <= _RATES_BPM[1])
    if is_rate.sum() < 2:
        return np.full(len(seconds), np.nan), None
    time_s, rates = time_s[is_rate], rates[is_rate]
    interval_s = max(round(float(np.median(np.diff(time_s)))), 1) if kind == "heart_rate" else 1
    pauses_s = np.diff(time_s, prepend=-np.inf, append=np.inf)[np.searchsorted(time_s, seconds)]
    is_joined = (pauses_s <= max(_LONGEST_JOINED_S, 2.5 * interval_s)) | np.isin(seconds, time_s)
    return np.where(is_joined, np.interp(seconds, time_s, rates), np.nan), interval_s


def _readings(night: Night, kind: str) -> tuple[Floats, Floats]:
    signal = night.signal(kind)
    if kind != "heart_rate":
        beats_s = np.unique(signal.values if kind == "beats" else beats_in_waveform(night).time_s)
        return beats_s[1:], 60 / np.diff(beats_s)
    if readings := current_readings(signal):
        return readings.time_s, readings.values
    times_s = [
        start_s + np.arange(len(run)) / signal.rate_hz for start_s, run in signal.stretches()
    ]
    return np.concatenate(times_s), signal.values


def thinned(night: Night, rates: Floats, how: Thinning, live: bool = False) -> Night | None:
    """Return the night with these rates thinned in place of its heart signals, if any are left.

    A mean is stamped at the start of its period, as in a watch's export. Live, it is stamped at the
    end, since no device knows it sooner.
    """
    periods = (len(rates) - how.phase_s) // how.interval_s
    by_period = rates[how.phase_s :][: max(periods, 0) * how.interval_s].reshape(-1, how.interval_s)
    time_s = how.phase_s + how.interval_s * np.arange(len(by_period), dtype=np.float64)
    if how.readings == "means":
        covered = np.isfinite(by_period).sum(axis=1)
        means = np.nansum(by_period, axis=1) / np.maximum(covered, 1)
        values = np.where(covered >= _LEAST_COVER * how.interval_s, means, np.nan)
        time_s += live * (how.interval_s - 1)
    else:
        values = by_period[:, 0]
    if (known := np.isfinite(values)).sum() < 2:
        return None
    heart_rate = Signal.of_readings("heart_rate", time_s[known], np.rint(values[known]))
    others = (one for one in night.signals if one.kind not in sources_of("heart_rate"))
    return replace(night, signals=(heart_rate, *others))
