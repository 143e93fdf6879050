"""The nearest-epoch search beside dtaidistance, on the same pairs, one thread each."""

import sys
import time
from functools import partial
from timeit import repeat

import numpy as np
from dtaidistance import dtw
from numpy.typing import NDArray

from benchmarks.recordings import joined_night
from sleepwarp import warp
from sleepwarp.data.arrays import Floats
from sleepwarp.data.profiles import PROFILES
from sleepwarp.reference.breathing import EPOCH, lowpass

BAND, WINDOW = 60, 200
LEAST_RATIO = 40
STEPS_PER_DEVIATION = (16, 48)  # the core's own gain, and one that fills int8


def real_epochs(steps_per_deviation: int) -> NDArray[np.int8]:
    night = joined_night()
    epochs = lowpass(night.signal("resp"), night.duration_s, PROFILES["paper"]).reshape(-1, EPOCH)
    usual = np.median(np.abs(epochs - epochs.mean(axis=1, keepdims=True)).mean(axis=1))
    return np.array(np.clip(np.rint(epochs * steps_per_deviation / usual), -127, 127), np.int8)


def dtaidistance_costs(epochs: Floats) -> Floats:
    """Each pair once. Its window counts the diagonal, and it returns the root of the cost."""
    costs = np.full((len(epochs), len(epochs)), np.inf)
    for i, epoch in enumerate(epochs):
        for j in range(max(i - WINDOW, 0), i):
            costs[i, j] = costs[j, i] = dtw.distance(epoch, epochs[j], window=BAND + 1, use_c=True)
    return np.asarray(np.rint(costs**2))


def compare(steps_per_deviation: int) -> float:
    """Prints each kernel's ratio, and returns the default kernel's."""
    epochs = real_epochs(steps_per_deviation)
    started = time.perf_counter()
    costs = dtaidistance_costs(epochs.astype(np.float64))
    theirs_s = time.perf_counter() - started
    pairs = np.isfinite(costs).sum() // 2
    print(f"{len(epochs)} epochs, {pairs} pairs, {steps_per_deviation} steps a mean deviation")
    print(f"  dtaidistance {theirs_s:7.3f} s")
    ratios = []
    for kernel in warp.kernels():
        search = partial(warp.nearest, epochs, BAND, WINDOW, kernel=kernel)
        index, cost = search()
        if (index != costs.argmin(axis=1)).any() or (cost != costs.min(axis=1)).any():
            sys.exit(f"the {kernel} kernel and dtaidistance disagree")
        ours_s = float(np.median(repeat(search, number=1, repeat=3)))
        ratios.append(theirs_s / ours_s)
        print(f"  {kernel:12} {ours_s:7.3f} s  {ratios[-1]:6.1f} times as fast, same results")
    return ratios[0]


if __name__ == "__main__" and min(map(compare, STEPS_PER_DEVIATION)) < LEAST_RATIO:
    sys.exit(f"the default kernel is under {LEAST_RATIO} times as fast")
