"""Banded dynamic warping of int8 series in the C core: over time (DTW) or frequency (DFW) alike.

A cost is the least sum of squared differences along a path that stays within ``band`` cells of
the diagonal. All results are exact, whichever kernel computes them.
"""

import operator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sleepwarp.core.native import available_kernels, check, ffi, lib, new_arena, pick_kernel
from sleepwarp.errors import SleepwarpError

__all__ = ["Alignment", "Nearest", "align", "kernels", "nearest"]


class Nearest(NamedTuple):
    index: NDArray[np.int64]  # type: ignore[assignment]  # hides tuple.index
    cost: NDArray[np.int64]


class Alignment(NamedTuple):
    cost: int
    steps: int


def kernels() -> tuple[str, ...]:
    """The kernels that this processor can run, fastest first."""
    return tuple(available_kernels())


def nearest(epochs: ArrayLike, band: int, window: int, *, kernel: str | None = None) -> Nearest:
    """For each epoch, the cheapest other one at most ``window`` epochs away.

    ``epochs`` is int8, epochs by samples. The lowest index wins a tie. With no other epoch in
    reach, index and cost are -1. ``kernel`` is one of ``kernels()``; the default is the fastest.
    Runs on one thread and releases the GIL.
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


def align(a: ArrayLike, b: ArrayLike, band: int) -> Alignment:
    """The cost of warping ``a`` onto ``b``, and the cells on the shortest path of that cost."""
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
    array = np.asarray(values)
    if array.ndim != dimensions or not 1 <= array.shape[-1] <= lib.SLW_WARP_MAX_LENGTH:
        raise SleepwarpError(
            f"{name} must be {dimensions}-dimensional, with 1 to {lib.SLW_WARP_MAX_LENGTH} samples "
            f"in a series; its shape is {array.shape}"
        )
    if array.dtype.kind not in "iu" or (array.size and (array.min() < -128 or array.max() > 127)):
        raise SleepwarpError(f"{name} must be integers from -128 to 127; scale and round it first")
    return np.ascontiguousarray(array, dtype=np.int8)
