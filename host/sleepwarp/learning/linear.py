"""Linear discriminant analysis with shrinkage."""

import numpy as np

from sleepwarp.data.arrays import Floats, Integers

_RIDGE = 1e-9  # keeps a constant or repeated term from making the covariance singular


class Scatter:
    """Class means and pooled covariance: all that the discriminant needs of its examples."""

    def __init__(self, terms: Floats, truth: Integers, classes: int) -> None:
        self.means = np.array([terms[truth == k].mean(axis=0) for k in range(classes)])
        residuals = terms - self.means[truth]
        self.covariance = residuals.T @ residuals / len(terms)

    def solve(self, shrinkage: float) -> tuple[Floats, Floats]:
        """Weights and biases, without priors. Shrinkage pulls the covariance towards a sphere."""
        size = len(self.covariance)
        sphere = shrinkage * np.trace(self.covariance) / size + _RIDGE
        covariance = (1 - shrinkage) * self.covariance + sphere * np.eye(size)
        weights = np.linalg.solve(covariance, self.means.T).T
        bias = -0.5 * np.sum(weights * self.means, axis=1)
        # What all classes share decides nothing, and would waste fixed-point range.
        return weights - weights.mean(axis=0), bias - bias.mean()
