"""What each epoch shows of its sensors, for the verdict. docs/verdict.md gives the rules."""

import numpy as np

from sleepwarp.data.arrays import Flags, Floats
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.reference.cardiac import plausible_intervals

_SLOPES, _LONGEST_LAG = 96, 27
_MOST_INTERVALS = 48


def looks_like_breathing(filtered: Floats) -> Flags:
    """Say of each epoch of low-passed breathing at 10 Hz whether it repeats, or comes in bursts."""
    thinned = filtered.reshape(-1, 10 * EPOCH_S)[:, ::3]
    slopes = (thinned[:, 2:] - thinned[:, :-2])[:, :_SLOPES]
    quarters = np.abs(slopes).reshape(len(slopes), 4, -1).sum(axis=2)
    pairs = [(slopes[:, lag:], slopes[:, :-lag]) for lag in range(1, _LONGEST_LAG + 1)]
    correlation = np.column_stack(
        [2 * (a * b).sum(axis=1) / (a * a + b * b).sum(axis=1) for a, b in pairs]
    )
    after_negative = np.minimum.accumulate(correlation, axis=1) < 0
    repeats = (after_negative & (correlation > 2 / 3)).any(axis=1)
    return np.asarray(repeats | (quarters.max(axis=1) > 4 * quarters.min(axis=1)))


def pulse_of_beats(beat_s: Floats, epochs: int) -> tuple[Floats, Flags]:
    """Return each epoch's pulse, or NaN, and whether its beats are irregular."""
    ends_s, lengths_ms = plausible_intervals(beat_s)
    pulse, irregular = np.full(epochs, np.nan), np.zeros(epochs, bool)
    edges = np.searchsorted(ends_s, EPOCH_S * np.arange(epochs + 1))
    for epoch in range(epochs):
        own_ms = lengths_ms[edges[epoch] : edges[epoch + 1]]
        if own_ms.sum() >= 500 * EPOCH_S:
            own_ms = own_ms[:_MOST_INTERVALS]
            changes, quarter = np.diff(own_ms), len(own_ms) // 4
            jumps = np.abs(changes) > 0.08 * (own_ms[1:] + own_ms[:-1]) / 2
            irregular[epoch] = jumps.mean() > 0.5 and np.mean(changes[1:] * changes[:-1] < 0) > 0.55
            pulse[epoch] = 60_000 / np.sort(own_ms)[quarter:-quarter].mean()
    return pulse, irregular


def pulse_of_rate(each_second: Floats) -> tuple[Floats, Flags]:
    """Return the same from a sensor's heart rate at 1 Hz."""
    epochs = each_second[: len(each_second) // EPOCH_S * EPOCH_S].reshape(-1, EPOCH_S)
    means, travel = epochs.reshape(-1, 6, 5).mean(axis=2), np.abs(np.diff(epochs)).mean(axis=1)
    steps, bends = (np.abs(np.diff(means, order, axis=1)) for order in (1, 2))
    pulse, bend = means.mean(axis=1), np.median(bends, axis=1)
    zigzags = (bend > 0.03 * pulse) & (bends.mean(axis=1) > 1.1 * steps.mean(axis=1))
    zigzags &= bend > 2 * travel
    corners = (np.abs(np.diff(epochs, 2)) > 0.025) & (np.diff(epochs)[:, :-1] != 0)
    filled_in = corners.sum(axis=1) <= 7
    limit = (pulse * np.where(zigzags, 0.03, 0.06))[:, None]
    differs = [
        np.mean(np.abs(epochs[:, lag:] - epochs[:, :-lag]) > limit, axis=1) > 0.5
        for lag in range(2, 9)
    ]
    irregular = (np.all(differs[:2], axis=0) | filled_in) & np.all(differs[2:], axis=0)
    return np.sort(epochs, axis=1)[:, 7:-7].mean(axis=1), irregular
