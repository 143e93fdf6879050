"""Solves for the weights of each linear classifier that a recipe can name."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.learning.linear.bayes import Posterior, fit_posterior, with_bias
from sleepwarp.learning.linear.examples import Examples
from sleepwarp.learning.linear.lda import Scatter


@dataclass(frozen=True, eq=False)
class Solution:
    """Scores are inputs . weights + bias + log priors."""

    weights: Floats
    bias: Floats
    posterior: Posterior | None = None


def solve(examples: Examples, shrinkages: Sequence[float]) -> list[Solution]:
    """One solution for each shrinkage, or a single one from a classifier that has none."""
    recipe, inputs, truth = examples.recipe, examples.inputs, examples.truth
    if recipe.classifier == "discriminant":
        scatter = examples.scatter()
        return [Solution(*scatter.solve(shrinkage)) for shrinkage in shrinkages]
    if recipe.classifier == "sum":
        weights, bias = Scatter(inputs.sum(axis=1, keepdims=True), truth, 2).solve(0)
        return [Solution(np.repeat(weights, inputs.shape[1], axis=1), bias)]
    offsets = examples.priors_of(examples) @ [1, -1]
    if recipe.classifier == "bayes":
        posterior = fit_posterior(inputs, truth == 0, offsets, recipe.alpha, recipe.finds_relevance)
        return [_from_log_odds(posterior.mean, posterior)]
    # The plain network fits 0 and 1 by least squares. Near a half, log odds are 4 times as steep.
    targets = 4 * ((truth == 0) - 0.5) - offsets
    fitted = np.linalg.lstsq(with_bias(inputs), targets, rcond=1e-8)[0]
    return [_from_log_odds(fitted)]


def _from_log_odds(weights_and_bias: Floats, posterior: Posterior | None = None) -> Solution:
    halves = np.outer([0.5, -0.5], weights_and_bias)
    return Solution(halves[:, :-1], halves[:, -1], posterior)
