"""Linear discriminant analysis with shrinkage."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Integers

_RIDGE = 1e-9  # keeps a constant or repeated term from making the covariance singular


class Scatter:
    """Class means and pooled covariance: all that the discriminant needs of its examples."""

    def __init__(
        self, terms: Floats, truth: Integers, classes: int, present: Flags | None = None
    ) -> None:
        """A term counts only where ``present`` says that its signal is there.

        Two that are never there together come out uncorrelated, so two cohorts can teach one model.
        """
        weights = np.ones(terms.shape) if present is None else present.astype(np.float64)
        members = np.eye(classes)[truth].T
        self.means = members @ (terms * weights) / np.maximum(members @ weights, 1)
        residuals = (
            (terms - self.means[truth]) * weights / np.sqrt(np.maximum(weights.sum(axis=0), 1))
        )
        self.covariance = residuals.T @ residuals

    def solve(
        self, shrinkage: float, columns: Sequence[int] | None = None
    ) -> tuple[Floats, Floats]:
        """Weights and biases, without priors. Shrinkage pulls the covariance towards a sphere."""
        kept = np.arange(len(self.covariance)) if columns is None else np.asarray(columns)
        means, covariance = self.means[:, kept], self.covariance[np.ix_(kept, kept)]
        sphere = shrinkage * np.trace(covariance) / len(kept) + _RIDGE
        covariance = (1 - shrinkage) * covariance + sphere * np.eye(len(kept))
        weights = np.linalg.solve(covariance, means.T).T
        bias = -0.5 * np.sum(weights * means, axis=1)
        # What all classes share decides nothing, and would waste fixed-point range.
        return weights - weights.mean(axis=0), bias - bias.mean()
