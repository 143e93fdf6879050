"""Per-night normalisation, smoothing and linear-discriminant scoring.

Departures from the papers: z-scores are clipped and a night's spread has a floor, so that one
artefact or a very even night cannot dominate; Gaussian smoothing, which skips missing values, is
offered beside their splines.
"""

import math
from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.model import Discriminant, Normalisation
from sleepwarp.reference.splines import fit_splines


def mean_and_sd(values: Floats) -> tuple[Floats, Floats]:
    """Of each column, leaving out NaN. Both are 0 for an empty column."""
    count = np.maximum(np.isfinite(values).sum(axis=0), 1)
    mean = np.nansum(values, axis=0) / count
    return mean, np.sqrt(np.nansum((values - mean) ** 2, axis=0) / count)


def normalise(values: Floats, normalisation: Normalisation) -> Floats:
    centre, spread = normalisation.centre, normalisation.spread
    if normalisation.per_night:
        centre, sd = mean_and_sd(values)
        spread = np.maximum(sd, spread)
    return np.clip((values - centre) / spread, -normalisation.clip, normalisation.clip)


def gaussian_kernel(sigma: float) -> Floats:
    """Cut off at three sigma. A sigma of 0 leaves values as they are."""
    radius = math.floor(3 * sigma)
    if radius == 0:
        return np.ones(1)
    return np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)


def smooth(values: Floats, sigma: float) -> Floats:
    """The weighted mean of the values that are there; with none, 0."""
    kernel = gaussian_kernel(sigma)
    padded = np.pad(values, [(len(kernel) // 2,) * 2, (0, 0)], constant_values=np.nan)
    present, filled = np.isfinite(padded), np.nan_to_num(padded)
    sums, totals = np.zeros(values.shape), np.zeros(values.shape)
    for offset, weight in enumerate(kernel):
        sums += weight * filled[offset : offset + len(values)]
        totals += weight * present[offset : offset + len(values)]
    return np.divide(sums, totals, out=np.zeros(values.shape), where=totals > 0)


def terms(
    values: Floats, normalisation: Normalisation, sigmas: Sequence[float], knot_spacing: int = 0
) -> Floats:
    z_scores, clip = normalise(values, normalisation), normalisation.clip
    splines = [np.clip(fit_splines(z_scores, knot_spacing), -clip, clip)] if knot_spacing else []
    return np.hstack([*(smooth(z_scores, sigma) for sigma in sigmas), *splines])


def delayed(epochs: Integers, delay: int) -> Integers:
    """The epochs whose terms score these. The first few have nothing earlier than the first."""
    return np.maximum(epochs - delay, 0)


def night_terms(discriminant: Discriminant, values: Floats) -> Floats:
    d = discriminant
    smoothed = terms(values, d.normalisation, d.smoothing_epochs, d.knot_spacing)
    return smoothed[delayed(np.arange(len(values)), d.delay_epochs)]


def log_priors_at(epochs: Integers, log_priors: Floats, spacing: int) -> Floats:
    knots = np.arange(len(log_priors)) * spacing
    return np.column_stack([np.interp(epochs, knots, column) for column in log_priors.T])


def score_night(discriminant: Discriminant, values: Floats) -> Floats:
    """Log odds, epochs by classes, from features, epochs by columns."""
    inputs = night_terms(discriminant, values)
    epochs = np.arange(len(values))
    priors = log_priors_at(epochs, discriminant.log_priors, discriminant.prior_spacing)
    return inputs @ discriminant.weights.T + discriminant.bias + priors


def decide(scores: Floats, thresholds: Floats) -> Integers:
    return np.asarray(np.argmax(scores + thresholds, axis=1))


def log_probabilities(scores: Floats) -> Floats:
    return np.asarray(scores - np.logaddexp.reduce(scores, axis=1, keepdims=True))
