"""A signal's lowest and highest value in each step of a chart, without copying its samples."""

import numpy as np

from sleepwarp.data.arrays import Array, Floats
from sleepwarp.data.night import Signal
from sleepwarp.data.stages import EPOCH_S

_MOST_STEPS = 960
_PLAUSIBLE_INTERVAL_S = 0.3, 2.0


def envelope(signal: Signal, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """NaN where a step has no sample. With several axes, each keeps its column."""
    steps = min(_MOST_STEPS, max(round((end_s - start_s) * signal.rate_hz), 1))
    low, high = np.full((2, steps, *signal.values.shape[1:]), np.nan)
    edges_s = np.linspace(start_s, end_s, steps + 1)
    for run_s, values in signal.stretches():
        edges = np.clip(np.rint((edges_s - run_s) * signal.rate_hz), 0, len(values)).astype(int)
        if len(filled := np.flatnonzero(np.diff(edges))):
            for extremes, pick in ((low, np.fmin), (high, np.fmax)):
                found = pick.reduceat(values[: edges[-1]], edges[filled])
                extremes[filled] = pick(extremes[filled], _drawable(found))
    return low, high


def joined(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Each step reaches to the next, so that a thin trace is an unbroken line."""
    next_low, next_high = np.append(low[1:], np.nan), np.append(high[1:], np.nan)
    blank = 0 * (low + high)
    return np.fmin(low, next_high) + blank, np.fmax(high, next_low) + blank


def rate_of_beats(beats: Signal) -> Signal:
    """Per minute, in each epoch, from the plausible intervals that end in it."""
    lengths_s = np.diff(beats.values)
    kept = (lengths_s >= _PLAUSIBLE_INTERVAL_S[0]) & (lengths_s <= _PLAUSIBLE_INTERVAL_S[1])
    epochs = (beats.values[1:][kept] // EPOCH_S).astype(int)
    total_s = np.bincount(epochs, lengths_s[kept], minlength=1)
    rates = 60 * np.bincount(epochs, minlength=1) / np.where(total_s > 0, total_s, np.nan)
    return Signal("heart_rate", rates, 1 / EPOCH_S)


def _drawable(values: Array) -> Floats:
    """Without what would overflow when scaled."""
    values = values.astype(np.float64)
    return np.where(np.abs(values) < 1e300, values, np.nan)
