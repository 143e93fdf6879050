"""Precision against recall, with the interpolation of Davis and Goadrich (2006)."""

import numpy as np

from sleepwarp.data.arrays import Array, Flags, Floats


def counts_above(scores: Floats, positive: Flags, thresholds: Floats | None = None) -> Array:
    """True and false positives at each falling threshold: by default, at every score."""
    thresholds = np.unique(scores)[::-1] if thresholds is None else thresholds
    sides = np.sort(scores[positive]), np.sort(scores[~positive])
    return np.array([len(side) - np.searchsorted(side, thresholds) for side in sides])


def pr_area(counts: Array) -> Floats:
    """Of one curve or a stack; NaN without positives.

    Between two points, false positives grow in step with true ones, so precision follows no
    straight line. This is the exact integral of that path.
    """
    padded = np.pad(counts.astype(np.float64), [(0, 0)] * (counts.ndim - 1) + [(1, 0)])
    true, called = padded[..., 0, :], padded.sum(axis=-2)
    gained, added = np.diff(true), np.diff(called)
    slope = gained / np.maximum(added, 1)
    growth = np.log1p(added / np.maximum(called[..., :-1], 1))
    areas = slope * (gained + (true[..., :-1] - slope * called[..., :-1]) * growth)
    with np.errstate(invalid="ignore"):
        return np.asarray(areas.sum(axis=-1) / true[..., -1])


def coarse_thresholds(scores: Floats, most: int) -> Floats:
    """Falling, and with about as many scores between any two."""
    return np.unique(np.quantile(scores, np.linspace(0, 1, most), method="lower"))[::-1]


def pr_curve(counts: Array) -> list[tuple[float, float]]:
    """Recall and precision."""
    true, called = counts[0], counts.sum(axis=0)
    if true[-1] == 0:
        return []
    return list(zip((true / true[-1]).tolist(), (true / called).tolist(), strict=True))
