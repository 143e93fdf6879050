"""Banded dynamic warping of int8 series in the C core: over time (DTW) or frequency (DFW) alike.

A cost is the least sum of squared differences along a path that stays within ``band`` cells of
the diagonal. All results are exact, whichever kernel computes them.
"""

import operator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sleepwarp.arguments import check_types
from sleepwarp.core.native import available_kernels, check, ffi, lib, new_arena, pick_kernel
from sleepwarp.data.arrays import as_array
from sleepwarp.errors import SleepwarpError

__all__ = ["Alignment", "Nearest", "align", "kernels", "nearest"]


class Nearest(NamedTuple):
    """The result of `nearest`. Both values are -1 for an epoch with no other in reach.

    Attributes
    ----------
    index : ndarray of int64
        For each epoch, its nearest neighbour.
    cost : ndarray of int64
        The cost of warping onto that neighbour.

    Examples
    --------
    >>> index, cost = sleepwarp.warp.nearest([[0, 1], [0, 3]], band=0, window=1)
    >>> index, cost
    (array([1, 0]), array([4, 4]))
    """

    index: NDArray[np.int64]  # type: ignore[assignment]  # hides tuple.index
    cost: NDArray[np.int64]


class Alignment(NamedTuple):
    """The result of `align`.

    Attributes
    ----------
    cost : int
        The least sum of squared differences along a warping path.
    steps : int
        The number of cells on the shortest path of that cost.

    Examples
    --------
    >>> sleepwarp.warp.align([0, 1], [0, 3], band=0)
    Alignment(cost=4, steps=2)
    """

    cost: int
    steps: int


def kernels() -> tuple[str, ...]:
    """List the DTW kernels that this processor can run.

    Returns
    -------
    tuple of str
        Their names, fastest first. All give the same results.

    Examples
    --------
    >>> sleepwarp.warp.kernels()[-1]
    'scalar'
    """
    return tuple(available_kernels())


@check_types
def nearest(epochs: ArrayLike, band: int, window: int, *, kernel: str | None = None) -> Nearest:
    """Find each epoch's nearest neighbour by banded DTW.

    It runs on one thread and releases the GIL.

    Parameters
    ----------
    epochs : array_like of int
        Epochs by samples, from -128 to 127.
    band : int
        The radius of the Sakoe-Chiba band, in samples.
    window : int
        How far to search on either side, in epochs.
    kernel : str, optional
        One of `kernels`; by default, the fastest.

    Returns
    -------
    Nearest
        Each neighbour's index and cost. The lowest index wins a tie.

    Raises
    ------
    SleepwarpError
        If the samples have the wrong shape or range, the band or window is out of range, or the
        kernel is unknown.

    Examples
    --------
    >>> epochs = [[0, 9, 0, 0], [5, 5, 5, 5], [0, 0, 9, 0]]
    >>> sleepwarp.warp.nearest(epochs, band=1, window=2).index
    array([2, 0, 0])
    """
    series = _as_int8(epochs, "epochs", dimensions=2)
    count, length = series.shape
    band = min(_not_negative(band, "band"), length - 1)
    window = min(_not_negative(window, "window"), count - 1)
    if window > lib.SLW_WARP_MAX_WINDOW:
        raise SleepwarpError(f"window is {window} and the limit is {lib.SLW_WARP_MAX_WINDOW}")
    chosen = pick_kernel(kernel)
    index, cost = np.full((2, count), -1, dtype=np.int32)
    if window > 0:
        shape = ffi.new("slw_search_shape_t *", (length, band, window, window))
        arena = new_arena(lib.slw_nearest_bytes(shape, chosen))
        samples = ffi.from_buffer("int8_t[]", series)
        outputs = [ffi.from_buffer("int32_t[]", output) for output in (index, cost)]
        check(lib.slw_nearest(samples, count, shape, chosen, arena, len(arena), *outputs))
    return Nearest(index.astype(np.int64), cost.astype(np.int64))


@check_types
def align(a: ArrayLike, b: ArrayLike, band: int) -> Alignment:
    """Warp one series onto another by banded DTW.

    Parameters
    ----------
    a, b : array_like of int
        Two equally long series, from -128 to 127.
    band : int
        The radius of the Sakoe-Chiba band, in samples.

    Returns
    -------
    Alignment
        The cost, and the length of the path.

    Raises
    ------
    SleepwarpError
        If the series differ in length or are out of range, or the band is negative.

    Examples
    --------
    >>> sleepwarp.warp.align([0, 9, 0, 0], [0, 0, 9, 0], band=1).cost
    0
    """
    pair = _as_int8(a, "a", dimensions=1), _as_int8(b, "b", dimensions=1)
    length = len(pair[0])
    if len(pair[1]) != length:
        raise SleepwarpError(f"a and b must be equally long, not {length} and {len(pair[1])}")
    band = min(_not_negative(band, "band"), length - 1)
    arena = new_arena(lib.slw_warp_bytes(length))
    out = ffi.new("uint32_t[2]")
    samples = [ffi.from_buffer("int8_t[]", series) for series in pair]
    check(lib.slw_warp(*samples, length, band, arena, len(arena), out, out + 1))
    return Alignment(out[0], out[1])


def _not_negative(value: int, name: str) -> int:
    if operator.index(value) < 0:
        raise SleepwarpError(f"{name} must be 0 or more, not {value}")
    return operator.index(value)


def _as_int8(values: ArrayLike, name: str, dimensions: int) -> NDArray[np.int8]:
    array = np.asarray(as_array(values, name))
    if array.ndim != dimensions or not 1 <= array.shape[-1] <= lib.SLW_WARP_MAX_LENGTH:
        raise SleepwarpError(
            f"{name} must be {dimensions}-dimensional, with 1 to {lib.SLW_WARP_MAX_LENGTH} samples "
            f"in a series; its shape is {array.shape}"
        )
    if array.dtype.kind not in "iu" or (array.size and (array.min() < -128 or array.max() > 127)):
        raise SleepwarpError(f"{name} must be integers from -128 to 127; scale and round it first")
    return np.ascontiguousarray(array, dtype=np.int8)
