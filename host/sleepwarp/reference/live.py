"""The terms of live scoring: smoothed up to the lookahead, and normalised by the night so far."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.features import FEATURES
from sleepwarp.data.model import Normalisation
from sleepwarp.data.results import FeatureRows
from sleepwarp.reference.scoring import in_scope, smooth

LEAST_SPREAD_SHARE = 0.25  # of the usual night's
_SEED_EPOCHS = 120


def running_mean_and_sd(rows: FeatureRows, normalisation: Normalisation) -> tuple[Floats, Floats]:
    """Up to each epoch. What is usual in the cohort counts as an hour of the night."""
    values, by_night = rows.values, normalisation.shares == 1
    count = np.cumsum(np.isfinite(values), axis=0)
    mean = np.nancumsum(values, axis=0) / np.maximum(count, 1)
    variance = np.nancumsum(values**2, axis=0) / np.maximum(count, 1) - mean**2
    own = count / (count + _SEED_EPOCHS)
    usual_sd = normalisation.spread / np.where(by_night, LEAST_SPREAD_SHARE, 1)
    unknown = by_night & [FEATURES[name].follows_gain for name in rows.names]
    centre = np.where(unknown, mean, own * mean + (1 - own) * normalisation.centre)
    return centre, own * np.sqrt(np.maximum(variance, 0)) + (1 - own) * usual_sd


def live_terms(
    rows: FeatureRows,
    normalisation: Normalisation,
    gaussians: Sequence[tuple[float, int]],
    lookahead: int,
) -> Floats:
    values, clip = rows.values, normalisation.clip
    latest = np.minimum(np.arange(len(values)) + lookahead, len(values) - 1)
    centre, spread = (
        one[latest] for one in in_scope(*running_mean_and_sd(rows, normalisation), normalisation)
    )
    parts = [(smooth(values, *one, lookahead) - centre) / spread for one in gaussians]
    return np.nan_to_num(np.clip(np.hstack(parts), -clip, clip))
