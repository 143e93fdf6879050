"""Scores a night in float, with the weights that suit each epoch's signals."""

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.model import FORECAST_EPOCHS, Discriminant, Head
from sleepwarp.data.results import FeatureRows
from sleepwarp.reference.live import live_terms
from sleepwarp.reference.scoring import log_priors_at, night_terms


def score_rows(
    discriminant: Discriminant, rows: FeatureRows, role: str = "final"
) -> tuple[Floats, Floats]:
    """Log odds and thresholds, both epochs by classes."""
    d, epochs = discriminant, np.arange(len(rows.raw))
    heads = [head for head in d.heads if head.role == role]
    if role == "final":
        inputs = night_terms(d, rows.values)
        heads.insert(0, Head(role, tuple(rows.qualities), d.weights, d.bias, d.thresholds, 1))
    else:
        inputs = live_terms(rows, d.normalisation, d.gaussians, d.live_lookahead)
    priors = log_priors_at(
        epochs + FORECAST_EPOCHS * (role == "forecast"), d.log_priors, d.prior_spacing
    )
    fits = [
        np.all([rows.qualities[one] == "good" for one in head.signals], axis=0) for head in heads
    ]
    chosen = np.argmax(fits, axis=0)  # the first that fits, or else the first
    scores = np.array([inputs @ h.weights.T + h.bias + h.prior_gain * priors for h in heads])
    return scores[chosen, epochs], np.array([head.thresholds for head in heads])[chosen]
