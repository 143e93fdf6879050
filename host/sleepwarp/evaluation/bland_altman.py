"""The six sleep statistics of Long et al. (2014), from the model beside the reference."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Flags
from sleepwarp.data.stages import EPOCH_S, NO_CLASS
from sleepwarp.evaluation.results import BlandAltman, Prediction


def six_statistics(asleep: Flags) -> dict[str, float]:
    """A night without sleep is all latency."""
    at = np.flatnonzero(asleep)
    before, after = (at[0], len(asleep) - 1 - at[-1]) if len(at) else (len(asleep), 0)
    epochs = {
        "total_sleep_min": len(at),
        "total_wake_min": len(asleep) - len(at),
        "sleep_onset_latency_min": before,
        "waso_min": len(asleep) - len(at) - before - after,
        "snooze_min": after,
    }
    minutes = {name: float(count * EPOCH_S / 60) for name, count in epochs.items()}
    return minutes | {"sleep_efficiency_percent": 100 * len(at) / len(asleep)}


def agreement_of_statistics(
    predictions: Sequence[Prediction], classes: Sequence[str]
) -> dict[str, BlandAltman]:
    """Over the epochs that both sides score. Empty for classes that do not tell wake from sleep."""
    nights = []
    for prediction in predictions if "wake" in classes else ():
        sides = prediction.truth, prediction.decided
        if (both := (sides[0] != NO_CLASS) & (sides[1] != NO_CLASS)).any():
            nights.append([six_statistics(side[both] != classes.index("wake")) for side in sides])
    return {
        name: _bland_altman([a[name] for a, _ in nights], [b[name] for _, b in nights])
        for name in (nights[0][0] if nights else ())
    }


def _bland_altman(reference: list[float], estimate: list[float]) -> BlandAltman:
    differences = np.subtract(reference, estimate)
    bias, limits = float(differences.mean()), None
    if len(differences) > 1:
        reach = 1.96 * float(differences.std(ddof=1))
        limits = bias - reach, bias + reach
    return BlandAltman(reference, estimate, bias, limits, float(np.abs(differences).mean()))
