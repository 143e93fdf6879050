"""Breaths as turning points, with the two rejection rules of Long et al. (2014).

Departure from the paper: both rules use recent values where it uses whole-night medians.
"""

from collections.abc import Iterator
from statistics import median_high
from typing import NamedTuple

import numpy as np

from sleepwarp.data.arrays import Array

_RECENT_PEAKS = 9
_LEAST_INTERVALS = 3


class Breath(NamedTuple):
    peak: int  # sample number
    depth: float  # above the trough before it
    length: int  # samples since the last breath; 0 for the first
    trough: int  # sample number


def swings(values: Array, hysteresis: Array | float) -> Iterator[tuple[int, int]]:
    """Each trough and the peak after it. The signal leaves both by more than the hysteresis."""
    limits = np.broadcast_to(hysteresis, len(values))
    trough, peak = 0, None
    for at, value in enumerate(values):
        if peak is None:
            if value < values[trough]:
                trough = at
            elif value - values[trough] > limits[at]:
                peak = at
        elif value > values[peak]:
            peak = at
        elif values[peak] - value > limits[at]:
            yield trough, peak
            trough, peak = at, None


def find_breaths(values: Array, hysteresis: Array | float) -> list[Breath]:
    """Swings, less those that follow a breath within half the median time between peaks."""
    values = np.asarray(values, dtype=np.float64)
    breaths: list[Breath] = []
    peaks: list[int] = []
    for trough, peak in swings(values, hysteresis):
        peaks.append(peak)
        intervals = np.diff(peaks[-_RECENT_PEAKS - 1 :]).tolist()
        length = peak - breaths[-1].peak if breaths else 0
        if len(intervals) < _LEAST_INTERVALS or length >= median_high(intervals) / 2:
            breaths.append(Breath(peak, float(values[peak] - values[trough]), length, trough))
    return breaths
