"""Joins three axes, and brings them to g."""

import re
from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.channel_labels import words

# What 1 g reads as, by how a header or the end of a column's name spells the unit.
_GRAVITIES = {r"m ?s ?(2|²)": 9.80665, r"mg": 1000.0, r"g": 1.0}
_EMPATICA_GRAVITY = 64.0


def as_acceleration(axes: Sequence[Signal], unit: str) -> Signal:
    label = ", ".join(axis.label for axis in axes)
    if len({(axis.rate_hz, axis.runs, len(axis.values)) for axis in axes}) > 1:
        raise SleepwarpError(f"the axes {label} are not sampled at the same times")
    values = np.column_stack([axis.values for axis in axes])
    spelt = words(f"{axes[0].label} {unit}")
    stated = (size for name, size in _GRAVITIES.items() if re.search(rf"\b{name}$", spelt))
    gravity = next(stated, None) or _gravity_in(values, label)
    return Signal("accel", values / gravity, axes[0].rate_hz, label, axes[0].runs)


def _gravity_in(axes: Floats, label: str) -> float:
    """A sleeper lies still most of the time, so gravity is the usual size, and a steady one."""
    sizes = np.linalg.norm(np.clip(axes, -1e12, 1e12), axis=1)
    if not (sizes > 0).any():
        return 1.0
    low, typical, high = np.quantile(sizes[sizes > 0], [0.25, 0.5, 0.75])
    for gravity in (*_GRAVITIES.values(), _EMPATICA_GRAVITY):
        if abs(typical / gravity - 1) < 0.2 and high - low < 0.3 * gravity:
            return gravity
    raise SleepwarpError(
        f"{label} state no unit, and their usual size, {typical:.4g}, is not that of gravity in g, "
        "m/s2 or mg; convert them to g, and end their names with _g"
    )
