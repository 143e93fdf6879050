"""The verdict's checks of a sensor, on whole arrays. docs/verdict.md gives the rules.

Each takes a signal's good epochs, and returns how many of them each reason concerns.
"""

from itertools import groupby

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Integers
from sleepwarp.data.stages import EPOCH_S

_BLOCK, _HELD_EPOCHS = 20, 40
_SUSPICION_LIMIT = 60


def check_breathing(is_breathing: Flags, log2_level: Floats) -> dict[str, int]:
    """``log2_level`` is that of each epoch's mean deviation."""
    if len(is_breathing) >= 20 and is_breathing.mean() < 0.05:
        return {"no_breathing": len(is_breathing)}
    group_means = np.full(len(log2_level), -np.inf)
    group_means[_HELD_EPOCHS - 1 :: _HELD_EPOCHS] = _blocks(log2_level, _HELD_EPOCHS).mean(axis=1)
    drop = np.maximum.accumulate(group_means) - log2_level
    steps = np.where(is_breathing, np.where(drop >= 4, 1, -6), np.where(drop >= 3, 3, 1))
    noise = suspicion = first = 0
    for epoch, step in enumerate(steps.tolist()):
        suspicion = min(max(suspicion + step, 0), _SUSPICION_LIMIT)
        if suspicion == _SUSPICION_LIMIT:
            noise += epoch + 1 - first
        if suspicion in (0, _SUSPICION_LIMIT):
            first = epoch + 1
    return _found(no_breathing=noise * (noise >= 30 or 10 * noise >= len(is_breathing)))


def check_pulse(
    pulse: Floats, irregular: Flags, from_beats: bool, interval_s: float = 0
) -> dict[str, int]:
    """``interval_s`` is the time between a sensor's readings."""
    stride = max(int(interval_s // (2 * EPOCH_S)), 1)
    blocks = np.sort(_blocks(pulse[stride - 1 :: stride], _BLOCK), axis=1)
    ranges, medians = blocks[:, -3] - blocks[:, 2], blocks[:, _BLOCK // 2]
    ranges, medians = ranges[ranges <= 2], medians[ranges <= 2]
    stays = np.abs(np.diff(medians, prepend=medians[:1])) <= 1
    steady, calm = (int(np.sum(stays & (ranges <= most))) for most in (1, 2))
    uneven = int(np.sum(_blocks(irregular[stride - 1 :: stride], _BLOCK).sum(axis=1) >= 13))
    epochs, extreme = _BLOCK * stride, int(np.sum((pulse < 38) | (pulse > 96)))
    if calm * stride >= 4 and calm >= 0.75 * len(blocks):
        steady = calm
    elif steady * stride < 4 or (5 if steady * stride >= 12 else 3) * steady < len(blocks):
        steady = 0
    return _found(
        steady_pulse=epochs * steady,
        irregular_pulse=epochs * uneven * (10 * uneven >= (1 if from_beats else 4) * len(blocks)),
        extreme_pulse=extreme * (3 * extreme >= len(pulse)),
    )


def check_movement(counts: Floats, pulse: Floats, interval_s: float = 0) -> dict[str, int]:
    """``counts`` includes the epochs flagged as not worn. ``pulse`` may be empty."""
    moving, still = counts[counts > 0], _runs(counts == 0)
    idle, resting = (int(still[still >= least].sum()) for least in (120, 40))
    continued = np.sum((counts[1:] > 0) & (counts[:-1] > 0))
    is_knocked = len(pulse) == 0 and len(counts) >= 480 and 25 * continued < len(moving)
    is_long = len(counts) >= (240 if len(pulse) else 120)
    if is_knocked or (is_long and len(moving) < 0.02 * len(counts)):
        not_worn = int(still.sum())
    else:
        not_worn = idle * (idle >= max(420, len(counts) / 4))
    is_raised = 2 * int(np.sum(pulse >= 75)) > len(pulse)
    is_restless = is_raised and len(counts) >= 240 and resting < 0.15 * len(counts)
    is_thin = len(moving) > 0.6 * len(counts) or 2 * int(np.sum(moving < 20)) > len(moving)
    is_large = 2 * int(np.sum(moving > 3000)) > len(moving)
    is_off_scale = is_large or (is_thin and interval_s <= 156)
    return _found(
        not_worn=not_worn,
        restless=(len(counts) - resting) * is_restless,
        counts_scale=len(moving) * (len(moving) >= 10 and is_off_scale),
    )


def _blocks(values: Floats | Flags, length: int) -> Floats:
    return values[: len(values) // length * length].reshape(-1, length).astype(np.float64)


def _runs(flags: Flags) -> Integers:
    return np.array([len(list(run)) for flag, run in groupby(flags.tolist()) if flag], np.int64)


def _found(**epochs: int) -> dict[str, int]:
    return {reason: count for reason, count in epochs.items() if count}
