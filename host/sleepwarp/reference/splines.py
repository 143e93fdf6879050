"""Least-squares cubic splines with evenly spaced knots, as Long et al. (2017) smooth features.

Their equation 2 has a penalty of unstated size. Ours is small, and is on the coefficients' steps
and sizes: it bridges short gaps, and lets the spline sink to 0, the night's mean, in long ones.
"""

import numpy as np
from scipy.linalg import solveh_banded

from sleepwarp.data.arrays import Floats

_STEP_PENALTY, _SIZE_PENALTY = 1 / 512, 1 / 2048  # for each epoch between knots
_EMPTY_SPANS = 24  # after the night, for the spline to die away in


def fit_splines(values: Floats, spacing: int, penalty: float = 1.0) -> Floats:
    """A spline through each column, leaving out NaN, with a knot at every so-manyth epoch."""
    spans = -(-len(values) // spacing) + _EMPTY_SPANS
    padded = np.full((spans * spacing, values.shape[1]), np.nan)
    padded[: len(values)] = values
    by_span = padded.reshape(spans, spacing, -1)
    present, filled = np.isfinite(by_span).astype(np.float64), np.nan_to_num(by_span)
    basis = _basis(np.arange(spacing) / spacing)
    bands, sums = np.zeros((4, spans + 3, values.shape[1])), np.zeros((spans + 3, values.shape[1]))
    for i in range(4):
        sums[i : i + spans] += basis[i] @ filled
        for j in range(i, 4):
            bands[j - i, i : i + spans] += (basis[i] * basis[j]) @ present
    step, size = penalty * spacing * _STEP_PENALTY, penalty * spacing * _SIZE_PENALTY
    bands[0] += size + 2 * step
    bands[0, 0] -= step
    bands[1] -= step
    coefficients = np.column_stack(
        [solveh_banded(bands[..., k], column, lower=True) for k, column in enumerate(sums.T)]
    )
    span, offset = np.divmod(np.arange(len(values)), spacing)
    return np.asarray(sum(basis[i, offset, None] * coefficients[span + i] for i in range(4)))


def _basis(along: Floats) -> Floats:
    """The four uniform cubic B-splines that reach into a span."""
    rest = 1 - along
    return (
        np.array(
            [rest**3, 4 - 6 * along**2 + 3 * along**3, 4 - 6 * rest**2 + 3 * rest**3, along**3]
        )
        / 6
    )
