"""Timed readings of heart rate, SpO2 and counts. docs/readings.md gives the rules."""

from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Integers
from sleepwarp.data.profiles import Search
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.reference.trends import trend_features
from sleepwarp.reference.windows import around

_LONGEST_STEP_S = 15
_LONGEST_BURST_S = 120
_LONGEST_HOLD_S = 750
_MARGIN = 2.5


@dataclass(frozen=True, eq=False)
class Seconds:
    """A value for each second, NaN where there is none, and how it came about."""

    values: Floats
    is_held: Flags
    interval_s: Floats
    change: Floats  # of a held value from the one held before it


def each_second(time_s: Floats, values: Floats, count: int) -> Seconds:
    """Join close readings by lines, and hold the last before a pause. NaN is "no reading"."""
    out = Seconds(*(np.full(count, fill) for fill in (np.nan, False, np.nan, np.nan)))
    firsts = _firsts_of_stretches(time_s)
    pauses_s = time_s[firsts[1:]] - time_s[firsts[1:] - 1]
    earlier = np.nan
    for number, (first, end) in enumerate(zip(firsts, [*firsts[1:], len(time_s)], strict=True)):
        times, last = time_s[first:end], values[end - 1]
        seconds = np.arange(round(times[0]), round(time_s[end]) if end < len(time_s) else count)
        seconds = seconds[seconds < count]
        at_s = np.round(times[0] + seconds - round(times[0]), 6)
        is_held = seconds > round(times[0]) + round(round(times[-1] - times[0], 6))
        recent_s = pauses_s[max(number - 3, 0) : number]
        pauses_are_usual = times[-1] - times[0] <= (_LONGEST_BURST_S if number else 0)
        hold_s = min(_MARGIN * max(recent_s, default=np.inf), _LONGEST_HOLD_S) * pauses_are_usual
        age_s = np.round(at_s - times[-1], 6)
        usual_s = np.quantile(recent_s, 0.5, method="lower") if number else 0
        step_s = np.diff(times, prepend=times[0])[np.searchsorted(times[:-1], at_s)]
        joined = np.interp(at_s, times, values[first:end])
        out.values[seconds] = np.where(is_held, np.where(age_s < hold_s, last, np.nan), joined)
        out.is_held[seconds] = is_held
        out.interval_s[seconds] = np.where(is_held, np.maximum(age_s, usual_s), step_s)
        out.change[seconds] = abs(last - earlier)
        earlier = last if number < len(pauses_s) and pauses_s[number] <= hold_s else np.nan
    return out


def _firsts_of_stretches(time_s: Floats) -> Integers:
    firsts, mean_s, count = [0], 0.0, 0
    for index, step_s in enumerate(np.round(np.diff(time_s), 6).tolist(), start=1):
        if step_s > max(_LONGEST_STEP_S, _MARGIN * mean_s):
            firsts.append(index)
        elif step_s <= _LONGEST_STEP_S:
            count = min(count + 1, 64)
            mean_s += (step_s - mean_s) / count
    return np.array(firsts)


def reading_features(prefix: str, seconds: Seconds, search: Search) -> dict[str, Floats]:
    """Return the features of ``hr`` or ``spo2`` for a model that lists ``hr_interval``."""
    epochs = len(seconds.values) // EPOCH_S
    is_held = seconds.is_held[: epochs * EPOCH_S].reshape(epochs, EPOCH_S)
    values, interval_s, change = (
        one[: epochs * EPOCH_S].reshape(epochs, EPOCH_S)
        for one in (seconds.values, seconds.interval_s, seconds.change)
    )
    held, joined = np.isfinite(values) & is_held, np.isfinite(values) & ~is_held
    is_sparse = held.any(axis=1) & (joined.sum(axis=1) < EPOCH_S / 2)
    dense = np.where(joined & ~is_sparse[:, None], values, np.nan)
    features = trend_features(prefix, np.where(is_sparse[:, None], values, dense).ravel(), search)
    of_dense = trend_features(prefix, dense.ravel(), search)
    for name in {"hr_sd", "hr_dtw", "hr_calm", "spo2_sd", "spo2_dtw"} & set(features):
        features[name] = of_dense[name]
    if prefix != "hr":
        return features
    is_good = np.isfinite(features["hr_mean"])
    last_held = np.arange(epochs), EPOCH_S - 1 - held[:, ::-1].argmax(axis=1)
    mean_step_s = np.where(joined, interval_s, 0).sum(axis=1) / np.maximum(joined.sum(axis=1), 1)
    pace_s = np.maximum(np.where(is_sparse, interval_s[last_held], mean_step_s), 1)
    has_reading = (is_good & joined.any(axis=1)).astype(float)
    near = np.array([around(has_reading, epoch, 4).sum() for epoch in range(epochs)])
    return features | {
        "hr_interval": np.where(is_good, np.log2(pace_s), np.nan),
        "hr_change": np.where(
            is_sparse & is_good, np.log2(change[last_held] + 0.5), features["hr_change"]
        ),
        "hr_spread": np.where(near >= 3, features["hr_spread"], np.nan),
    }


def epoch_counts(end_s: Floats, counts: Floats, epochs: int) -> Floats:
    """Spread each count over the time since the reading before. An epoch half lost is NaN."""
    edges_s = np.append(0, end_s)
    is_counted = np.isfinite(counts) & (np.diff(edges_s) <= _LONGEST_HOLD_S)
    sums, covered_s = (
        np.diff(np.interp(EPOCH_S * np.arange(epochs + 1), edges_s, np.append(0, one.cumsum())))
        for one in (np.where(is_counted, counts, 0), is_counted * np.diff(edges_s))
    )
    return np.where(covered_s >= EPOCH_S / 2 - 1e-6, sums, np.nan)
