"""Moves a trained discriminant's weights towards a few more nights."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from sleepwarp.data.arrays import Floats
from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.model import FORECAST_EPOCHS, Discriminant, FallbackClassifier
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.data.stages import NO_CLASS
from sleepwarp.learning.classifier import START_SHARE, Fit
from sleepwarp.learning.linear.bayes import with_bias
from sleepwarp.reference.discriminant import inputs_of, log_priors_at
from sleepwarp.study.views import seen_live

# Of the Gaussian prior on each weight's change. It is strong, as neighbouring epochs say the same.
_PRECISION = 50.0


def adapt(nights: Sequence[LabelledNight], recipe: Recipe) -> Fit:
    """Logistic regression from the model's own weights. Normalisation and priors stay."""
    assert recipe.start is not None
    start, features = recipe.start.discriminant, recipe.features
    assert start is not None
    main = FallbackClassifier(
        "final", signals_of(features), start.weights, start.bias, start.thresholds, 1
    )
    kept = [one for one in start.heads if recipe.scores_live or one.role == "final"]
    main, *fallbacks = (_adapted(one, start, nights, features) for one in (main, *kept))
    adapted = replace(
        start, weights=main.weights, bias=main.bias, heads=tuple(fallbacks), posterior=None
    )
    return Fit(adapted, features, shrinkage=recipe.start.card.shrinkage if recipe.start.card else 0)


def _adapted(
    own: FallbackClassifier,
    start: Discriminant,
    nights: Sequence[LabelledNight],
    features: Sequence[str],
) -> FallbackClassifier:
    """From the epochs that have its signals. Without any, it stays as it is."""
    live, ahead, parts = own.role != "final", FORECAST_EPOCHS * (own.role == "forecast"), []
    for night in map(seen_live, nights) if live else nights:
        truth = np.append(night.truth, [NO_CLASS] * ahead).astype(np.int64)[ahead:]
        good = np.all([night.rows.qualities[one] == "good" for one in own.signals], axis=0)
        at = np.flatnonzero(good & (truth != NO_CLASS))
        priors = log_priors_at(at + ahead, start.log_priors, start.prior_spacing)
        parts.append((inputs_of(start, night.rows, live)[at], priors, truth[at]))
    inputs, priors, truth = (np.concatenate(one) for one in zip(*parts, strict=True))
    scores = inputs @ own.weights.T + own.bias + own.prior_gain * priors
    targets = START_SHARE * softmax(scores, axis=1)
    targets[np.arange(len(truth)), truth] += 1 - START_SHARE
    is_used = np.resize(
        [FEATURES[name].signal in own.signals for name in features], inputs.shape[1]
    )
    change = _best_change(with_bias(inputs * is_used), scores, targets)
    return replace(own, weights=own.weights + change[:, :-1], bias=own.bias + change[:, -1])


def _best_change(inputs: Floats, scores: Floats, targets: Floats) -> Floats:
    shape = scores.shape[1], inputs.shape[1]

    def loss_and_gradient(flat: Floats) -> tuple[float, Floats]:
        log_chances = log_softmax(scores + inputs @ flat.reshape(shape).T, axis=1)
        gradient = ((np.exp(log_chances) - targets).T @ inputs).ravel() + _PRECISION * flat
        return float(_PRECISION / 2 * flat @ flat - np.sum(targets * log_chances)), gradient

    found = minimize(loss_and_gradient, np.zeros(shape).ravel(), jac=True, method="L-BFGS-B")
    return np.asarray(found.x).reshape(shape)
