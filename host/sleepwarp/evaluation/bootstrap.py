"""Confidence intervals, by drawing the subjects again with replacement."""

import numpy as np

from sleepwarp.data.arrays import Array, Floats
from sleepwarp.evaluation.results import Interval

_DRAWS = 2000


def resampled_sums(by_subject: Array) -> Floats:
    """The sum over each draw. The draws depend on the number of subjects alone, so they pair up."""
    count = len(by_subject)
    picks = np.random.default_rng(0).integers(count, size=(_DRAWS, count))
    times = np.array([np.bincount(draw, minlength=count) for draw in picks], dtype=np.float64)
    return np.tensordot(times, by_subject, 1)


def interval(draws: Floats) -> Interval:
    """The middle 95 % of the values that are defined."""
    if np.isnan(draws).all():
        return None
    low, high = np.nanpercentile(draws, [2.5, 97.5])
    return float(low), float(high)
