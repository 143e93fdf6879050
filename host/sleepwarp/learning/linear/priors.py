"""Class priors that follow the time of night."""

import numpy as np

from sleepwarp.data.arrays import Floats, Integers

KNOT_SPACING = 20  # epochs
_SIGMA_EPOCHS = 20
_PSEUDO_EPOCHS = 100  # of the overall shares; they take over where nights are few
_FLOOR = 0.01
_LATEST_EPOCH = 2880


def constant_log_priors(truth: Integers, classes: int) -> Floats:
    return _floored_logs(np.bincount(truth, minlength=classes)[None, :] / len(truth))


def timed_log_priors(epochs: Integers, truth: Integers, classes: int) -> Floats:
    """Knots by classes. Past the longest night they settle on the overall shares."""
    end = min(int(epochs.max()), _LATEST_EPOCH) + 4 * _SIGMA_EPOCHS
    counts = np.zeros((end, classes))
    np.add.at(counts, (epochs[epochs < end], truth[epochs < end]), 1)
    knots = np.arange(0, end + KNOT_SPACING, KNOT_SPACING)
    nearness = np.exp(-0.5 * ((knots[:, None] - np.arange(end)) / _SIGMA_EPOCHS) ** 2)
    overall = np.bincount(truth, minlength=classes) / len(truth)
    smoothed = nearness @ counts + _PSEUDO_EPOCHS * overall
    return _floored_logs(smoothed / smoothed.sum(axis=1, keepdims=True))


def _floored_logs(shares: Floats) -> Floats:
    floored = np.maximum(shares, _FLOOR)
    return np.asarray(np.log(floored / floored.sum(axis=1, keepdims=True)))
