"""Sample entropy and detrended fluctuation analysis."""

from collections.abc import Sequence

import numba
import numpy as np

from sleepwarp.data.arrays import Floats


@numba.njit(nogil=True)
def _matches(values: Floats, run: int, tolerance: float) -> tuple[int, int]:
    shorter = longer = 0
    for i in range(len(values) - run):
        for j in range(i):
            alike = 0
            while alike <= run and abs(values[i + alike] - values[j + alike]) <= tolerance:
                alike += 1
            shorter += alike >= run
            longer += alike > run
    return shorter, longer


def sample_entropy(values: Floats, run: int = 2, scale: int = 1) -> float:
    """In bits, within a fifth of the SD, on the means of each ``scale`` values.

    Where no longer runs match, one is counted. Where no runs match at all, it is NaN.
    """
    coarse = values[: len(values) // scale * scale].reshape(-1, scale).mean(axis=1)
    shorter, longer = _matches(coarse, run, float(values.std()) / 5)
    return float(np.log2(shorter / max(longer, 1))) if shorter else np.nan


def fluctuation_slope(values: Floats, box_sizes: Sequence[int]) -> float:
    """The scaling exponent, from boxes that lie end to end and each lose a straight line."""
    profile = np.cumsum(values - values.mean())
    squares = []
    for size in box_sizes:
        boxes = profile[: len(profile) // size * size].reshape(-1, size)
        ramp = np.arange(size) - (size - 1) / 2
        lines = boxes.mean(axis=1, keepdims=True) + np.outer(boxes @ ramp / (ramp @ ramp), ramp)
        squares.append(np.mean((boxes - lines) ** 2))
    if min(squares) < 1e-12:
        return np.nan
    return float(np.polyfit(np.log(box_sizes), np.log(squares) / 2, 1)[0])
