"""Sleep stages: what scorers write, and the classes that models tell apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Floats, Integers

EPOCH_S = 30
NO_CLASS = -1

# A stage's position is its slw_stage_t.
STAGES = ("unscored", "wake", "sleep", "nrem", "rem", "light", "deep")

CLASS_SCHEMES = (("wake", "sleep"), ("wake", "nrem", "rem"), ("wake", "light", "deep", "rem"))

_PARENT = {
    "n1": "light",
    "n2": "light",
    "n3": "deep",
    "light": "nrem",
    "deep": "nrem",
    "nrem": "sleep",
    "rem": "sleep",
}


@dataclass(frozen=True, eq=False)
class Hypnogram:
    """A reference scoring. A label is one of STAGES, or n1, n2 or n3. Epochs may be absent."""

    start_s: Floats
    labels: tuple[str, ...]


def _class_of(label: str, classes: Sequence[str]) -> int:
    while label not in classes:
        if label not in _PARENT:
            return NO_CLASS
        label = _PARENT[label]
    return classes.index(label)


def class_indices(labels: Sequence[str], classes: Sequence[str]) -> Integers:
    """The class that contains each label; NO_CLASS where it is unscored or too coarse."""
    return np.array([_class_of(label, classes) for label in labels], dtype=np.int64)
