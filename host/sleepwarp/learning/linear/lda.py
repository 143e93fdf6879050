"""Linear discriminant analysis with shrinkage."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Integers

_RIDGE = 1e-9  # keeps a constant or repeated input from making the covariance singular


class Scatter:
    """Class means and pooled covariance: all that the discriminant needs of its examples."""

    def __init__(
        self, inputs: Floats, truth: Integers, classes: int, present: Flags | None = None
    ) -> None:
        """An input counts only where ``present`` says that its signal is there.

        Two that are never there together come out uncorrelated, so two cohorts can teach one model.
        """
        members = np.eye(classes)[truth].T
        if present is None or present.all():
            present, counted, counts = None, inputs, members.sum(axis=1, keepdims=True)
        else:
            counted, counts = inputs * present, members @ present
        self.means = members @ counted / np.maximum(counts, 1)
        # In place, as most of the time in training goes here.
        residuals = self.means[truth]
        np.subtract(inputs, residuals, out=residuals)
        if present is not None:
            residuals *= present
        residuals /= np.sqrt(np.maximum(counts.sum(axis=0), 1))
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
