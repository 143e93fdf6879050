"""The nearest-epoch search beside dtaidistance and aeon, on the same pairs, one thread each."""

import sys
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np
from numpy.typing import NDArray

from benchmarks.recordings import joined_night
from benchmarks.timing import conclude, cpu_time, rival
from sleepwarp import warp
from sleepwarp.data.arrays import Floats
from sleepwarp.data.profiles import PROFILES
from sleepwarp.reference.breathing import EPOCH, lowpass

BAND, WINDOW = 60, 200
LEAST_RATIO = 120
STEPS_PER_DEVIATION = (16, 48)  # the core's own gain, and one that fills int8

# Of two series. It may give infinity for a cost above the third argument.
Distance = Callable[[Floats, Floats, float], float]


def real_epochs(steps_per_deviation: int) -> NDArray[np.int8]:
    night = joined_night()
    epochs = lowpass(night.signal("resp"), night.duration_s, PROFILES["paper"]).reshape(-1, EPOCH)
    typical = np.median(np.abs(epochs - epochs.mean(axis=1, keepdims=True)).mean(axis=1))
    return np.array(np.clip(np.rint(epochs * steps_per_deviation / typical), -127, 127), np.int8)


def rivals(with_aeon: bool) -> dict[str, Distance]:
    found: dict[str, Distance] = {}
    if dtw := rival("dtaidistance.dtw_cc"):  # its Python wrapper would add a tenth to its time
        # Its window counts the diagonal, and it works with the root of the cost.
        root = partial(dtw.distance, window=BAND + 1, use_pruning=False)
        found["dtaidistance"] = lambda a, b, _: root(a, b) ** 2
        found["dtaidistance, abandoning"] = lambda a, b, limit: (
            root(a, b, max_dist=(limit + 0.5) ** 0.5) ** 2
        )
    if with_aeon and (aeon := rival("aeon.distances")):
        found["aeon"] = lambda a, b, _: aeon.dtw_distance(a, b, (BAND + 0.5) / EPOCH)
    return found


def search_with(distance: Distance, epochs: Floats) -> warp.Nearest:
    """Each pair once, in our order and with our limits."""
    best = [(np.inf, -1)] * len(epochs)
    for i, epoch in enumerate(epochs):
        for j in reversed(range(max(i - WINDOW, 0), i)):
            cost = round(distance(epoch, epochs[j], max(best[i][0], best[j][0])), 0)
            best[i], best[j] = min(best[i], (cost, j)), min(best[j], (cost, i))
    costs, indices = np.array(best, np.int64).T
    return warp.Nearest(indices, costs)


def compare(steps_per_deviation: int) -> float:
    """Prints each one's time, and returns how many times as fast as dtaidistance ours is."""
    epochs = real_epochs(steps_per_deviation)
    pairs = sum(min(i, WINDOW) for i in range(len(epochs)))
    print(f"{len(epochs)} epochs, {pairs} pairs, {steps_per_deviation} steps a mean deviation")
    expected, floats, times_s = warp.nearest(epochs, BAND, WINDOW), epochs.astype(np.float64), {}
    # aeon does not prune, so one gain tells its time.
    distances = rivals(with_aeon=steps_per_deviation == STEPS_PER_DEVIATION[0])
    for distance in distances.values():
        distance(floats[0], floats[1], np.inf)  # aeon compiles now
    searches = {name: partial(search_with, one, floats) for name, one in distances.items()}
    ours = {
        name: partial(warp.nearest, epochs, BAND, WINDOW, kernel=name) for name in warp.kernels()
    }
    fastest = warp.kernels()[0]
    for name, search in (ours | searches).items():
        runs = [cpu_time(search) for _ in range(5 if name == fastest else 1)]
        if not all(map(np.array_equal, runs[0][1], expected)):
            sys.exit(f"{name} and the {fastest} kernel disagree")
        times_s[name] = median(time_s for time_s, _ in runs)
        ratio = times_s[name] / times_s[fastest]
        print(f"  {name:25} {times_s[name]:7.3f} s  {ratio:6.1f} times {fastest}'s", flush=True)
    return times_s.get("dtaidistance", 0) / times_s[fastest]


if __name__ == "__main__":
    least = min(map(compare, STEPS_PER_DEVIATION))
    conclude({f"{LEAST_RATIO} times as fast as dtaidistance": least < LEAST_RATIO})
