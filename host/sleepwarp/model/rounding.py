"""Rounds a layer's weights to int8 so that its outputs change least.

Each weight's rounding error is passed on to the weights not yet rounded, as far as their inputs
move together.
"""

import numpy as np

from sleepwarp.data.arrays import Floats, Integers

# The steps tried for a unit, as multiples of the least at which its weights fit.
STEP_CHOICES = np.linspace(1, 1.25, 64)
_DAMPING = 0.05  # of the mean variance, as real inputs will differ from those given


def round_to_int8(units: Floats, inputs: Floats) -> tuple[Integers, Integers]:
    """Return a whole step for each unit, and its weights in those steps.

    ``units`` is units by weights. ``inputs`` is units, or one for all, by examples by weights. The
    error in the mean output is left for the bias to take up.
    """
    count = units.shape[1]
    centred = inputs - inputs.mean(axis=1, keepdims=True)
    covariance = centred.swapaxes(1, 2) @ centred / inputs.shape[1]
    variance = np.trace(covariance, axis1=1, axis2=2)[:, None, None] / count
    covariance += (_DAMPING * variance + 1e-9) * np.eye(count)
    passes_on = np.linalg.cholesky(np.linalg.inv(covariance)).swapaxes(1, 2)
    steps = np.maximum(np.ceil(np.abs(units).max(axis=1) / 127 * STEP_CHOICES[:, None]), 1)
    weights = units / steps[..., None]  # choices by units by weights
    loss = np.zeros(steps.shape)
    for index in range(count):
        rounded = np.clip(np.rint(weights[..., index]), -127, 127)
        error = (weights[..., index] - rounded) / passes_on[:, index, index]
        weights[..., index + 1 :] -= error[..., None] * passes_on[:, index, index + 1 :]
        weights[..., index] = rounded
        loss += (error * steps) ** 2
    best = np.argmin(loss, axis=0), np.arange(len(units))
    return steps[best].astype(np.int64), weights[best].astype(np.int64)
