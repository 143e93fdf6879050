"""The linear discriminant in float: smoothed features, priors and scores, final and live.

A departure from the papers: Gaussian smoothing, which skips missing values, is offered beside
their splines.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import correlate1d

from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.model import FORECAST_EPOCHS, Discriminant, FallbackClassifier, Normalisation
from sleepwarp.data.results import FeatureRows
from sleepwarp.reference.normalisation import blend_with_cohort, normalise, running_mean_and_sd
from sleepwarp.reference.splines import fit_splines

Gaussians = Sequence[tuple[float, int]]  # each one's sigma and shift, in epochs


def gaussian_kernel(sigma: float) -> Floats:
    """A Gaussian that is cut off at three sigma. A sigma of 0 leaves values as they are."""
    radius = math.floor(3 * sigma)
    if radius == 0:
        return np.ones(1)
    return np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)


def smooth(values: Floats, sigma: float, shift: int = 0, lookahead: float = math.inf) -> Floats:
    """The weighted mean of the values that are there, up to the lookahead; with none, NaN."""
    kernel = gaussian_kernel(sigma)
    reach = len(kernel) // 2 + abs(shift)
    weights = np.pad(kernel, (abs(shift) + shift, abs(shift) - shift))
    weights *= np.arange(-reach, reach + 1) <= lookahead
    sums = correlate1d(np.nan_to_num(values), weights, axis=0, mode="constant")
    there = np.isfinite(values)
    if there.ndim == 2 and (there == there[:, :1]).all():  # mostly so; one column then does for all
        there = there[:, :1]
    totals = correlate1d(there.astype(np.float64), weights, axis=0, mode="constant")
    return np.asarray(np.divide(sums, totals, out=np.full(values.shape, np.nan), where=totals > 0))


def smoothed_features(
    values: Floats, normalisation: Normalisation, gaussians: Gaussians, knot_spacing: int = 0
) -> Floats:
    """Every z-score under every smoother, for final scoring; 0 where nothing is in reach."""
    z_scores, clip = normalise(values, normalisation), normalisation.clip
    splines = [np.clip(fit_splines(z_scores, knot_spacing), -clip, clip)] if knot_spacing else []
    smoothed: Floats = np.hstack([*(smooth(z_scores, *one) for one in gaussians), *splines])
    return np.where(np.isnan(smoothed), 0.0, smoothed)


def live_smoothed_features(
    rows: FeatureRows, normalisation: Normalisation, gaussians: Gaussians, lookahead: int
) -> Floats:
    """The features smoothed up to the lookahead, and normalised by the night so far."""
    values, clip = rows.values, normalisation.clip
    latest = np.minimum(np.arange(len(values)) + lookahead, len(values) - 1)
    mean, sd = blend_with_cohort(*running_mean_and_sd(rows, normalisation), normalisation)
    parts = [(smooth(values, *one, lookahead) - mean[latest]) / sd[latest] for one in gaussians]
    return np.nan_to_num(np.clip(np.hstack(parts), -clip, clip))


def delayed(epochs: Integers, delay: int) -> Integers:
    """The epochs whose features score these. The first few have nothing earlier than the first."""
    return np.maximum(epochs - delay, 0)


def inputs_of(discriminant: Discriminant, rows: FeatureRows, live: bool = False) -> Floats:
    """The smoothed features that score each epoch."""
    d = discriminant
    if live:
        return live_smoothed_features(rows, d.normalisation, d.gaussians, d.live_lookahead)
    smoothed = smoothed_features(rows.values, d.normalisation, d.gaussians, d.knot_spacing)
    return smoothed[delayed(np.arange(len(smoothed)), d.delay_epochs)]


def log_priors_at(epochs: Integers, log_priors: Floats, spacing: int) -> Floats:
    """Interpolate the log priors between their knots."""
    knots = np.arange(len(log_priors)) * spacing
    return np.column_stack([np.interp(epochs, knots, column) for column in log_priors.T])


def score_rows(
    discriminant: Discriminant, rows: FeatureRows, role: str = "final"
) -> tuple[Floats, Floats]:
    """Log odds and thresholds, both epochs by classes, by the weights for each epoch's signals."""
    d, epochs = discriminant, np.arange(len(rows.raw))
    choices = [one for one in d.heads if one.role == role]
    if role == "final":
        choices.insert(
            0, FallbackClassifier(role, tuple(rows.qualities), d.weights, d.bias, d.thresholds, 1)
        )
    inputs = inputs_of(d, rows, live=role != "final")
    priors = log_priors_at(
        epochs + FORECAST_EPOCHS * (role == "forecast"), d.log_priors, d.prior_spacing
    )
    fits = [np.all([rows.qualities[s] == "good" for s in one.signals], axis=0) for one in choices]
    chosen = np.argmax(fits, axis=0)  # the first that fits, or else the first
    scores = np.array([inputs @ c.weights.T + c.bias + c.prior_gain * priors for c in choices])
    return scores[chosen, epochs], np.array([one.thresholds for one in choices])[chosen]


def decide(scores: Floats, thresholds: Floats) -> Integers:
    """The index of the class with the highest score plus threshold."""
    return np.asarray(np.argmax(scores + thresholds, axis=1))
