"""The Bayesian classifier of Fu et al. (2015), by MacKay's evidence framework.

Their network has no non-linearity, so it is logistic regression with a Gaussian prior.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from sleepwarp.data.arrays import Flags, Floats

_MOST_ROUNDS = 100
_LARGEST_ALPHA = 1e8  # the weight is then as good as removed


@dataclass(frozen=True, eq=False)
class Posterior:
    """Laplace's approximation: a Gaussian about the most probable weights. The bias comes last."""

    mean: Floats
    covariance: Floats
    alphas: Floats

    @property
    def relevance(self) -> Floats:
        """How far the data, and not the prior, decide each weight: 0 to 1."""
        return np.clip(1 - self.alphas * np.diag(self.covariance), 0, 1)


def with_bias(features: Floats) -> Floats:
    return np.column_stack([features, np.ones(len(features))])


def fit_posterior(
    features: Floats, is_first: Flags, offsets: Floats, alpha: float, finds_relevance: bool
) -> Posterior:
    """Of the log odds of the first class, beyond ``offsets``.

    To find relevance, each weight's alpha is set again and again to what the evidence prefers.
    """
    inputs = with_bias(features)
    alphas = np.full(inputs.shape[1], alpha)
    posterior = _laplace(inputs, is_first, offsets, alphas, np.zeros(len(alphas)))
    for _ in range(_MOST_ROUNDS if finds_relevance else 0):
        preferred = (posterior.relevance + 1e-12) / (posterior.mean**2 + 1e-24)
        alphas = np.append(np.minimum(preferred[:-1], _LARGEST_ALPHA), alpha)
        earlier, posterior = posterior, _laplace(inputs, is_first, offsets, alphas, posterior.mean)
        if np.abs(posterior.mean - earlier.mean).max() < 1e-6:
            break
    return posterior


def _laplace(
    inputs: Floats, is_first: Flags, offsets: Floats, alphas: Floats, weights: Floats
) -> Posterior:
    def loss(at: Floats) -> float:
        log_odds = inputs @ at + offsets
        return float(np.sum(np.logaddexp(0, log_odds) - is_first * log_odds) + alphas @ at**2 / 2)

    for _ in range(_MOST_ROUNDS):
        chances = expit(inputs @ weights + offsets)
        hessian = (inputs.T * (chances * (1 - chances))) @ inputs + np.diag(alphas)
        step = np.linalg.solve(hessian, inputs.T @ (is_first - chances) - alphas * weights)
        before = loss(weights)
        while np.abs(step).max() > 1e-8 and loss(weights + step) > before:  # Newton may overshoot
            step /= 2
        weights = weights + step
        if np.abs(step).max() <= 1e-8:
            break
    return Posterior(weights, np.linalg.inv(hessian), alphas)


def predictive_probability(log_odds: Floats, features: Floats, covariance: Floats) -> Floats:
    """Averaged over the posterior. That draws it towards a half, but never across."""
    inputs = with_bias(features)
    variances = np.sum((inputs @ covariance) * inputs, axis=1)
    return np.asarray(expit(log_odds / np.sqrt(1 + np.pi * variances / 8)))
