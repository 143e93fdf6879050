"""From the intervals between heartbeats to their times."""

import re

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.errors import SleepwarpError

_NAME = re.compile(
    r"(rri?|r r|ibi|nni?)( ?intervals?)?( in)?(?: (?P<unit>ms|msec|milliseconds|s|sec|seconds))?"
)
_TYPICAL_S = (0.25, 3.0)
_LEAST_TYPICAL_SHARE = 0.8
_EXACT_S = 0.003  # of times that are the beats' own
_LATEST_STAMP_S = 3.0  # a strap's packet reaches the phone within this
_MOST_DRIFT = 0.01


def is_interval(name: str) -> bool:
    """For a column's name in plain words."""
    return bool(_NAME.fullmatch(name))


def in_seconds(values: Floats, name: str = "") -> Floats | None:
    """In the unit that the name gives, or else their size. None if they are no intervals."""
    unit = (match := _NAME.fullmatch(name)) and match["unit"]
    present = values[values > 0]
    for per_second in ([1000] if unit[0] == "m" else [1]) if unit else (1, 1000):
        is_typical = (present >= _TYPICAL_S[0] * per_second) & (
            present <= _TYPICAL_S[1] * per_second
        )
        if is_typical.any() and is_typical.mean() >= _LEAST_TYPICAL_SHARE:
            return values / per_second
    return None


def stamped_beats(stamp_s: Floats, interval_s: Floats) -> Floats:
    """The stamps if they are the beats' times. A phone's are late by turns, and show only gaps."""
    rows = np.column_stack([stamp_s, np.nan_to_num(interval_s)])
    kept = np.sort(np.unique(rows, axis=0, return_index=True)[1])  # without repeated rows
    sorted_s, interval_s = rows[kept[np.argsort(stamp_s[kept], kind="stable")]].T
    steps_s = np.diff(sorted_s)
    if len(steps_s) < 2 or any(
        np.median(np.abs(steps_s - own)) <= _EXACT_S for own in (interval_s[1:], interval_s[:-1])
    ):
        return stamp_s
    beat_s, gaps = [float(sorted_s[0])], 0
    for at_s, step_s in zip(sorted_s[1:].tolist(), interval_s[1:].tolist(), strict=True):
        if step_s > 0:
            is_after_gap = at_s - beat_s[-1] - step_s > _LATEST_STAMP_S
            beat_s.append(at_s if is_after_gap else beat_s[-1] + step_s)
            gaps += is_after_gap
    ahead_s = beat_s[-1] - sorted_s[-1] - _LATEST_STAMP_S
    is_resampled = np.ptp(steps_s) < _EXACT_S and gaps > 1
    if is_resampled or ahead_s > _MOST_DRIFT * (sorted_s[-1] - sorted_s[0]):
        raise SleepwarpError("its intervals do not add up to its times; give one row for each beat")
    return np.array(beat_s)
