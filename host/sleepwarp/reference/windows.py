"""Gathers features that are computed an epoch at a time."""

from collections.abc import Iterable

import numpy as np

from sleepwarp.data.arrays import Array, Flags, Floats


def around(values: Array, epoch: int, radius: int) -> Array:
    return values[max(epoch - radius, 0) : epoch + radius + 1]


def as_columns(
    names: Iterable[str], epochs: int, found: Iterable[tuple[int, dict[str, float]]]
) -> dict[str, Floats]:
    """NaN wherever an epoch has no value."""
    columns = {name: np.full(epochs, np.nan) for name in names}
    for epoch, values in found:
        for name in values.keys() & columns.keys():
            columns[name][epoch] = values[name]
    return columns


def log_share(power: float, total: float) -> float:
    return float(np.log2(max(power / total, 2.0**-12)))


def log_epochs_since(events: Flags) -> Floats:
    """log2 of 1 plus the epochs since the last event or the start, up to two hours."""
    epochs = np.arange(len(events))
    since = epochs - np.maximum.accumulate(np.where(events, epochs, -1))
    return np.asarray(np.log2(1 + np.minimum(since, 240)))
