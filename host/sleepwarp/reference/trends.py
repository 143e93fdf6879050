"""Heart rate and SpO2 at 1 Hz, as Fu et al. (2015) treat them.

The paper gives no limits for outliers and no cut-off; docs/features.md has ours.
"""

import numpy as np
from scipy import ndimage

from sleepwarp.data.arrays import Floats
from sleepwarp.data.profiles import Search
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.reference import warping
from sleepwarp.reference.cardiac import plausible_intervals
from sleepwarp.reference.windows import around, log_epochs_since

_PLAUSIBLE = {"hr": (25, 220), "spo2": (50, 100)}


def rate_each_second(beat_s: Floats, epochs: int) -> Floats:
    """That of the interval around the second's middle, if it ends in the same epoch."""
    ends_s, lengths_ms = plausible_intervals(beat_s)
    middles_s = np.arange(epochs * EPOCH_S) + 0.5
    at = np.minimum(np.searchsorted(ends_s, middles_s), len(ends_s) - 1)
    inside = (ends_s[at] - lengths_ms[at] / 1000 < middles_s) & (middles_s <= ends_s[at])
    same_epoch = ends_s[at] // EPOCH_S == middles_s // EPOCH_S
    return np.where(inside & same_epoch, 60_000 / lengths_ms[at], np.nan)


def trend_features(prefix: str, each_second: Floats, search: Search) -> dict[str, Floats]:
    """``prefix`` is ``hr`` or ``spo2``. NaN marks a second without a value."""
    whole = each_second[: len(each_second) // EPOCH_S * EPOCH_S].reshape(-1, EPOCH_S)
    epochs = np.array([_cleaned(epoch, *_PLAUSIBLE[prefix]) for epoch in whole])
    matches = warping.nearest(epochs, search, per_step=True, absolute=True)
    least_cost = 0.5 if prefix == "hr" else 0.2  # one step of the core's templates
    return (_over_epochs(epochs) if prefix == "hr" else {}) | {
        f"{prefix}_mean": epochs.mean(axis=1),
        f"{prefix}_sd": np.log2(epochs.std(axis=1) + 0.25),
        f"{prefix}_dtw": np.log2(np.sqrt(np.maximum(matches.cost, least_cost)) / matches.steps),
    }


def _over_epochs(epochs: Floats) -> dict[str, Floats]:
    means, spreads = epochs.mean(axis=1), np.full(len(epochs), np.nan)
    for epoch in np.flatnonzero(np.isfinite(means)).tolist():
        if np.isfinite(near := around(means, epoch, 4)).sum() >= 3:
            spreads[epoch] = np.nanstd(near)
    return {
        "hr_change": np.log2(np.abs(np.diff(means, prepend=np.nan)) + 0.5),
        "hr_spread": np.log2(spreads + 0.25),
        "hr_calm": np.where(np.isnan(means), np.nan, log_epochs_since(epochs.std(axis=1) > 2.5)),
    }


def _cleaned(epoch: Floats, least: float, most: float) -> Floats:
    kept = np.flatnonzero((epoch >= least) & (epoch <= most))
    if len(kept) < EPOCH_S / 2:
        return np.full(EPOCH_S, np.nan)
    held = epoch[kept[np.maximum(np.searchsorted(kept, np.arange(EPOCH_S), "right") - 1, 0)]]
    medians = ndimage.median_filter(held, 3, mode="nearest")
    return np.asarray(ndimage.convolve1d(medians, np.array([1, 4, 6, 4, 1]) / 16, mode="nearest"))
