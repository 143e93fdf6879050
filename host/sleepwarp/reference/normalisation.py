"""Z-scores of features: by the whole night for final scoring, and by the night so far for live.

Departures from the papers: z-scores are clipped and a night's SD has a floor, so that one artefact
or a very even night cannot dominate.
"""

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.features import FEATURES
from sleepwarp.data.model import Normalisation
from sleepwarp.data.results import FeatureRows

LEAST_SD_SHARE = 0.25  # of the median night's SD
BASELINE_EPOCHS = 120


def mean_and_sd(values: Floats) -> tuple[Floats, Floats]:
    """Mean and SD of each column, leaving out NaN. Both are 0 for an empty column."""
    count = np.maximum(np.isfinite(values).sum(axis=0), 1)
    mean = np.nansum(values, axis=0) / count
    return mean, np.sqrt(np.nansum((values - mean) ** 2, axis=0) / count)


def blend_with_cohort(
    night_mean: Floats, night_sd: Floats, normalisation: Normalisation
) -> tuple[Floats, Floats]:
    """The mean and SD that normalise each feature: the night's, the cohort's, or halfway."""
    shares, cohort_mean, cohort_sd = (
        normalisation.shares,
        normalisation.centre,
        normalisation.spread,
    )
    blended_sd = shares * night_sd + (1 - shares) * cohort_sd
    sd = np.where(shares == 1, np.maximum(night_sd, cohort_sd), blended_sd)
    return shares * night_mean + (1 - shares) * cohort_mean, sd


def normalise(values: Floats, normalisation: Normalisation) -> Floats:
    """Clipped z-scores of a whole night's features."""
    mean, sd = blend_with_cohort(*mean_and_sd(values), normalisation)
    return np.clip((values - mean) / sd, -normalisation.clip, normalisation.clip)


def running_mean_and_sd(rows: FeatureRows, normalisation: Normalisation) -> tuple[Floats, Floats]:
    """Mean and SD up to each epoch. The cohort's baseline counts as an hour of the night."""
    values, by_night = rows.values, normalisation.shares == 1
    count = np.cumsum(np.isfinite(values), axis=0)
    mean = np.nancumsum(values, axis=0) / np.maximum(count, 1)
    variance = np.nancumsum(values**2, axis=0) / np.maximum(count, 1) - mean**2
    own = count / (count + BASELINE_EPOCHS)
    baseline_sd = normalisation.spread / np.where(by_night, LEAST_SD_SHARE, 1)
    has_no_baseline = by_night & [FEATURES[name].follows_gain for name in rows.names]
    mean = np.where(has_no_baseline, mean, own * mean + (1 - own) * normalisation.centre)
    return mean, own * np.sqrt(np.maximum(variance, 0)) + (1 - own) * baseline_sd
