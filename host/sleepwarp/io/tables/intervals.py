"""From the intervals between heartbeats to their times."""

import re
from collections import Counter
from math import gcd

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.errors import SleepwarpError

_NAME = re.compile(
    r"(rri?|r r|ibi|nni?|ppi|(pp|p p|inter ?beat)(?= ?interval| ms))( ?intervals?)?( in)?"
    r"(?: (?P<unit>ms|msec|milliseconds|s|sec|seconds))?"
)
_TYPICAL_S = (0.25, 3.0)
_LEAST_TYPICAL_SHARE = 0.8
_EXACT_S = 0.003  # of times that are the beats' own
_LATEST_STAMP_S = 3.0  # a strap's packet reaches the phone within this
_LONGEST_BATCH_S = 30.0
_MOST_DRIFT = 0.01
_MOST_EQUAL = 4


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


def stamped_beats(stamp_s: Floats, interval_s: Floats, most_gaps: float = np.inf) -> Floats:
    """Return the time of each row's beat.

    The stamps serve if they are the beats' own. A phone's are late by turns, and show only gaps.
    """
    rows = np.column_stack([stamp_s, np.nan_to_num(interval_s)])
    rows = rows[:: -1 if np.sign(np.diff(stamp_s)).sum() < 0 else 1]
    distinct = _in_order(rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])])
    steps_s = np.diff(distinct[:, 0])
    if len(steps_s) < 2:
        return stamp_s
    error_s = min(np.median(np.abs(steps_s - own)) for own in (distinct[1:, 1], distinct[:-1, 1]))
    if error_s <= _EXACT_S and np.mean(steps_s == 0) < 0.001:
        return stamp_s
    # Under one packet's time, two equal intervals are two beats, unless the stamps leave no room.
    follows_beats = steps_s.all() and error_s < np.median(np.abs(steps_s - np.median(steps_s))) / 2
    for kept in [distinct] if follows_beats else [_in_order(_without_copies(rows)), distinct]:
        beat_s, gaps, ahead_s = _chained(kept)
        is_resampled = gaps > (1 if np.ptp(steps_s) < _EXACT_S else most_gaps)
        if not is_resampled and ahead_s <= _MOST_DRIFT * np.ptp(stamp_s):
            return beat_s
    raise SleepwarpError("its intervals do not add up to its times; give one row for each beat")


def _in_order(rows: Floats) -> Floats:
    return rows[np.argsort(rows[:, 0], kind="stable")]


def _without_copies(rows: Floats) -> Floats:
    """Drop packets that come again later in the file, and copies that every row has."""
    packets = np.cumsum(np.diff(rows[:, 0], prepend=np.nan) != 0).tolist()
    pairs = list(map(tuple, rows.tolist()))
    first_packet: dict[tuple[float, ...], int] = {}
    pairs = [
        pair
        for pair, packet in zip(pairs, packets, strict=True)
        if first_packet.setdefault(pair, packet) == packet
    ]
    copies, seen = gcd(*Counter(pairs).values()), Counter[tuple[float, ...]]()
    kept = []
    for pair in pairs:
        kept += [pair] * (seen[pair] % copies == 0)
        seen[pair] += 1
    return np.array(kept)


def _chained(rows: Floats) -> tuple[Floats, int, float]:
    """Return the beats, the count of gaps, and how far the beats outrun the stamps."""
    stamp_s, interval_s = rows[:, 0], np.maximum(rows[:, 1], 0)
    packets = np.unique(stamp_s, return_inverse=True)[1]
    packet_s = np.bincount(packets, interval_s)[packets]
    beat_s, gaps = [float(stamp_s[0])], 0
    for at_s, step_s, all_s in np.column_stack([stamp_s, interval_s, packet_s])[1:].tolist():
        if step_s > 0:
            is_after_gap = at_s - beat_s[-1] - all_s > _LATEST_STAMP_S
            beat_s.append(at_s if is_after_gap else beat_s[-1] + step_s)
            gaps += is_after_gap
    batch_s = min(float(np.median(packet_s - interval_s)), _LONGEST_BATCH_S)
    return np.array(beat_s), gaps, beat_s[-1] - stamp_s[-1] - _LATEST_STAMP_S - batch_s


def held_beats(time_s: Floats, interval_s: Floats) -> Floats:
    """Return the beats of a column that repeats the last interval at every sample."""
    time_s, interval_s = time_s[interval_s > 0], interval_s[interval_s > 0]
    is_new = np.diff(interval_s, prepend=0) != 0
    beat_s, interval_s = time_s[is_new], interval_s[is_new]
    # Equal intervals in a row show only as time that the next one leaves over.
    repeats = (np.diff(beat_s) - interval_s[1:]) / interval_s[:-1]
    counts = np.where(np.abs(repeats - np.rint(repeats)) < 0.1, np.rint(repeats), 0)
    hidden = [
        (beat_s[:-1] + count * interval_s[:-1])[(counts >= count) & (counts <= _MOST_EQUAL)]
        for count in range(1, _MOST_EQUAL + 1)
    ]
    return np.sort(np.concatenate([beat_s, *hidden]))
