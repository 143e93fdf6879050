"""Puts the samples of a sensor whose rate drifts on an even grid, by the device's clock."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sleepwarp.data.arrays import Array, Integers
from sleepwarp.data.night import check_duration
from sleepwarp.data.readings import Runs
from sleepwarp.errors import SleepwarpError

_SLACK_S = 0.25  # that a sample may lie from its time
_SLACK_SAMPLES = 25  # a block's first sample makes up for the drift within the block before
_ANCHOR_STEP = 256  # samples between the times that are compared with the grid
_MOST_DRIFT = 0.1


class Evened(NamedTuple):
    samples: Array
    rate_hz: float
    runs: Runs
    duration_s: float


def evened(time_ns: Integers, samples: Array, stated_hz: float) -> Evened:
    """Keep the samples as they are if one rate fits them; otherwise drop or repeat a few."""
    slack_ns = 1e9 * max(_SLACK_S, _SLACK_SAMPLES / stated_hz)
    steps_ns = np.diff(time_ns)
    if (back_ns := -steps_ns.min()) > slack_ns:
        raise SleepwarpError(
            f"its clock steps back by {back_ns / 1e9:.4g} s; export each recording in it as CSV"
        )
    check_duration(max(float(time_ns[-1] - time_ns[0]) / 1e9, 0))
    edges = [0, *(np.flatnonzero(steps_ns > slack_ns) + 1).tolist(), len(time_ns)]
    anchors = [np.append(np.arange(a, b - 1, _ANCHOR_STEP), b - 1) for a, b in pairwise(edges)]
    times_s = [(time_ns[one] - time_ns[0]) / 1e9 for one in anchors]

    def fits(at: Integers, time_s: Array, rate_hz: float) -> bool:
        return bool(np.abs(time_s - time_s[0] - (at - at[0]) / rate_hz).max() < _SLACK_S)

    rate_hz = stated_hz
    if not all(fits(*run, rate_hz) for run in zip(anchors, times_s, strict=True)):
        recorded_s = sum(float(one[-1] - one[0]) for one in times_s)
        rate_hz = round((len(time_ns) - len(anchors)) / max(recorded_s, 1e-9), 3)
        if abs(rate_hz / stated_hz - 1) > _MOST_DRIFT:
            raise SleepwarpError(
                f"its times give {rate_hz:g} Hz and its header {stated_hz:g}; download it again"
            )
    parts, runs, count = [], [], 0
    for at, time_s in zip(anchors, times_s, strict=True):
        part = samples[at[0] : at[-1] + 1]
        if not fits(at, time_s, rate_hz):
            grid_s = np.arange(time_s[0], time_s[-1], 1 / rate_hz)
            part = samples[np.rint(np.interp(grid_s, time_s, at)).astype(np.int64)]
        runs.append((float(time_s[0]), count))
        parts.append(part)
        count += len(part)
    whole = parts[0] if len(parts) == 1 else np.concatenate(parts)
    return Evened(whole, rate_hz, tuple(runs), runs[-1][0] + len(parts[-1]) / rate_hz)
