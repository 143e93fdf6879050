"""Times in a table that sorting would hide, or turn into a night that never was."""

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.clocks.time_of_day import DAY_S

_STEADY_ROWS = 10
_LATE_START_S = 600
_LONG_PAUSE_S = 3600


def check_clock_runs_once(time_s: Floats, values: Floats) -> None:
    """Rows may be in any order, but two steady stretches may not claim the same time."""
    present = np.isfinite(values)
    time_s, values = time_s[present], values[present]
    if np.all(np.diff(time_s) >= 0):
        return
    _, first_seen = np.unique(np.column_stack([time_s, values]), axis=0, return_index=True)
    time_s = time_s[np.sort(first_seen)]  # in the file's order, without repeated rows
    if len(time_s) <= 2 * _STEADY_ROWS:
        return
    steps = np.diff(time_s)
    if np.median(steps) < 0:
        time_s, steps = time_s[::-1], -steps[::-1]
    # Sorted, two merged stretches alternate short and long steps; two in a row span a true one.
    in_order = np.sort(time_s)
    steady = (steps > 0) & (steps <= 2 * np.median(in_order[2:] - in_order[:-2]))
    around = np.convolve(steady, np.ones(2 * _STEADY_ROWS + 1), "full")[_STEADY_ROWS:-_STEADY_ROWS]
    restarts = (steps < 0) & (around == 2 * _STEADY_ROWS)
    stretches = np.cumsum(np.append(False, restarts))[np.argsort(time_s, kind="stable")]
    if np.count_nonzero(np.diff(stretches)) > 2 * restarts.sum() + _STEADY_ROWS:
        at = int(np.argmax(restarts))
        raise SleepwarpError(
            f"its times go back from {time_s[at]:g} s to {time_s[at + 1]:g} s and run again, as "
            "after a restart or a clock change; split the file there, or use times that only rise"
        )


def warn_of_long_pauses(time_s: Floats, source: object) -> None:
    """For sorted times. Such pauses are kept, since they may be true."""
    if time_s[0] > _LATE_START_S:
        warn(
            f"{source}: its first sample is at {time_s[0]:g} s, and all before it counts as time "
            "in bed; if that is wrong, count its times from 0"
        )
    steps = np.diff(time_s)
    at = int(np.argmax(steps))
    is_longest = steps[at] > steps.sum() - steps[at]
    fills_a_day = 0 < DAY_S - steps.sum() <= 60  # as a night does whose morning was sorted first
    if steps[at] > _LONG_PAUSE_S and (is_longest or fills_a_day):
        how = "is longer than all the rest" if is_longest else "makes it last exactly a day"
        warn(
            f"{source}: its pause from {time_s[at]:g} s to {time_s[at + 1]:g} s {how}; "
            "check for a wrong time, or for times that start again at midnight"
        )
