"""How good the probabilities are: those of the stages, and the live forecast of deep sleep."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Flags
from sleepwarp.data.model import FORECAST_EPOCHS
from sleepwarp.data.stages import NO_CLASS
from sleepwarp.evaluation.results import Calibration, ForecastSkill, Prediction
from sleepwarp.scoring.metrics import confusion, kappa

_BINS = 10


def calibration(predictions: Sequence[Prediction]) -> Calibration | None:
    """Over the epochs that both sides score."""
    truth = np.concatenate([one.truth for one in predictions])
    decided = np.concatenate([one.decided for one in predictions])
    if not (both := np.flatnonzero((truth != NO_CLASS) & (decided != NO_CLASS))).size:
        return None
    chances = np.vstack([one.staging.probabilities for one in predictions])[both, decided[both]]
    bins = np.minimum(chances * _BINS, _BINS - 1).astype(int)
    gaps = np.bincount(bins, chances - (truth[both] == decided[both]))
    return Calibration(float(chances.mean()), float(np.abs(gaps).sum() / len(both)))


def forecast_skill(predictions: Sequence[Prediction]) -> ForecastSkill | None:
    """Over the epochs that have a forecast and a reference stage."""
    parts = []
    for one in predictions:
        if (chances := one.staging.deep_forecast) is not None:
            deep = one.staging.classes.index("deep")
            at = np.flatnonzero(np.isfinite(chances) & (one.truth != NO_CLASS))
            then = at - FORECAST_EPOCHS
            carried = one.decided[then] == deep, one.staging.probabilities[then, deep]
            parts.append([one.truth[at] == deep, chances[at], *carried])
    if not parts or not (table := np.hstack(parts)).size:
        return None
    is_deep, *guesses = table
    briers = [float(np.mean((guess - is_deep) ** 2)) for guess in guesses]

    def kappa_of(said: Flags) -> float | None:
        return kappa(confusion(is_deep.astype(int), said.astype(int), 2))

    return ForecastSkill(
        len(is_deep), kappa_of(guesses[0] > 0.5), briers[0], kappa_of(guesses[1] > 0.5), *briers[1:]
    )
