"""Short names for array types, and the stretches between gaps."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sleepwarp.errors import SleepwarpError

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Names: TypeAlias = NDArray[np.str_]
Array: TypeAlias = NDArray[Any]


def as_array(values: ArrayLike, name: str) -> Array:
    """Convert a user's values, naming them if they are ragged."""
    try:
        return np.asanyarray(values)
    except ValueError:
        raise SleepwarpError(f"{name} must be an array, with rows of equal length") from None


def finite_slices(values: Array) -> list[slice]:
    edges = np.flatnonzero(np.diff(np.isfinite(values), prepend=False, append=False))
    return [slice(first, end) for first, end in edges.reshape(-1, 2).tolist()]
