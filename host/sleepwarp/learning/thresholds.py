"""Decision thresholds that maximise kappa."""

import numpy as np

from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.reference.scoring import decide
from sleepwarp.scoring.metrics import confusion, kappa

_OFFSETS = np.linspace(-3, 3, 61)  # nats
_NEIGHBOURS = np.hanning(9) / np.hanning(9).sum()
_ROUNDS = 2


def best_thresholds(scores: Floats, truth: Integers) -> Floats:
    """A class at a time. Kappa is smoothed over offsets, as its own peak is mostly luck."""
    classes = scores.shape[1]
    thresholds = np.zeros(classes)
    for _ in range(_ROUNDS if classes > 2 else 1):
        for k in range(1, classes):
            trials = np.tile(thresholds, (len(_OFFSETS), 1))
            trials[:, k] = _OFFSETS
            kappas = [kappa(confusion(truth, decide(scores, t), classes)) or 0 for t in trials]
            padded = np.pad(kappas, len(_NEIGHBOURS) // 2, mode="edge")
            smoothed = np.convolve(padded, _NEIGHBOURS, mode="valid")
            # Among equals, such as for classes that never overlap, the least offset wins.
            thresholds[k] = _OFFSETS[np.argmax(smoothed - 1e-9 * np.abs(_OFFSETS))]
    return thresholds
