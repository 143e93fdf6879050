"""Banded dynamic warping and the nearest-epoch search of Long et al. (2014), without pruning."""

from typing import NamedTuple

import numba
import numpy as np

from sleepwarp.data.arrays import Array, Floats, Integers
from sleepwarp.data.profiles import Search


class Matches(NamedTuple):
    """For each epoch. Where it has no match, -1 and NaN."""

    partner: Integers
    cost: Floats
    steps: Floats


@numba.njit(nogil=True)
def warp(a: Floats, b: Floats, band: int, absolute: bool = False) -> tuple[float, int]:
    """The least sum of squared or absolute differences, and the cells on its shortest path."""
    n = len(a)
    above, above_steps = np.full(n + 1, np.inf), np.zeros(n + 1, np.int64)
    row, row_steps = np.full(n + 1, np.inf), np.zeros(n + 1, np.int64)
    above[0] = 0.0
    for i in range(1, n + 1):
        first = max(1, i - band)
        row[first - 1] = np.inf
        for j in range(first, min(n, i + band) + 1):
            cost, steps = above[j - 1], above_steps[j - 1]
            if above[j] < cost or (above[j] == cost and above_steps[j] < steps):
                cost, steps = above[j], above_steps[j]
            if row[j - 1] < cost or (row[j - 1] == cost and row_steps[j - 1] < steps):
                cost, steps = row[j - 1], row_steps[j - 1]
            size = abs(a[i - 1] - b[j - 1])
            row[j], row_steps[j] = cost + (size if absolute else size * size), steps + 1
        above, row, above_steps, row_steps = row, above, row_steps, above_steps
    return above[n], above_steps[n]


def nearest(
    series: Array, search: Search, per_step: bool = False, absolute: bool = False
) -> Matches:
    """Each epoch's best match; the lowest index wins a tie. A row with NaN is absent.

    With ``per_step``, best means the least root of the cost over the path length, as in the
    paper. Without, it means the least cost, as in the core.
    """
    series = np.asarray(series, dtype=np.float64)
    count = len(series)
    matches = Matches(np.full(count, -1), np.full(count, np.nan), np.full(count, np.nan))
    best = np.full(count, np.inf)
    present = np.flatnonzero(np.isfinite(series).all(axis=1))
    for later in present:
        for earlier in present[(present < later) & (present >= later - search.window)]:
            cost, steps = warp(series[later], series[earlier], search.band, absolute)
            distance = np.sqrt(cost) / steps if per_step else cost
            pairs = [(later, earlier), (earlier, later)]
            for epoch, other in pairs if later - earlier <= search.lookahead else pairs[:1]:
                if distance < best[epoch]:
                    best[epoch], matches.partner[epoch] = distance, other
                    matches.cost[epoch], matches.steps[epoch] = cost, steps
    return matches
