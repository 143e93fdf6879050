"""Learns the cohort's mean and SD of each feature, for any kind of classifier."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.normalisation import Normalisation
from sleepwarp.data.recipe import LEAST_EPOCHS, Recipe
from sleepwarp.data.results import FeatureRows
from sleepwarp.reference.normalisation import LEAST_SD_SHARE, mean_and_sd

_CLIP = 4.0
_LEAST_SD = 2.0**-8


def fit_normalisation(nights: Sequence[FeatureRows], recipe: Recipe) -> Normalisation:
    """A feature that is normalised by its night gets a floor for the SD in place of the SD."""
    values, per_night = [rows.values for rows in nights], recipe.normalise_per_night
    shares = np.array([recipe.night_shares.get(name, float(per_night)) for name in nights[0].names])
    mean, cohort_sd = mean_and_sd(np.vstack(values))
    sds = np.array([mean_and_sd(one)[1] for one in values])
    has_it = np.array([np.isfinite(one).any(axis=0) for one in values])
    medians = [np.median(a[b]) if b.any() else 0 for a, b in zip(sds.T, has_it.T, strict=True)]
    sd = np.where(shares == 1, LEAST_SD_SHARE * np.array(medians), cohort_sd)
    return Normalisation(per_night, mean, np.maximum(sd, _LEAST_SD), _CLIP, LEAST_EPOCHS, shares)
