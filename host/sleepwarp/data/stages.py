"""Sleep stages: what scorers write, and the classes that models tell apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Floats, Integers

EPOCH_S = 30
NO_CLASS = -1

# A stage's position is its slw_stage_t.
STAGES = ("unscored", "wake", "sleep", "nrem", "rem", "light", "deep", "other")

CLASS_SCHEMES = (
    ("wake", "sleep"),
    ("wake", "nrem", "rem"),
    ("wake", "light", "deep", "rem"),
    ("deep", "other"),
    ("rem", "other"),
)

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


def _lineage(label: str) -> list[str]:
    """The label, and every stage that contains it."""
    return [label, *(_lineage(_PARENT[label]) if label in _PARENT else [])]


def _class_of(label: str, classes: Sequence[str]) -> int:
    for stage in _lineage(label):
        if stage in classes:
            return classes.index(stage)
    too_coarse = label == "unscored" or any(label in _lineage(name) for name in classes)
    return classes.index("other") if "other" in classes and not too_coarse else NO_CLASS


def class_indices(labels: Sequence[str], classes: Sequence[str]) -> Integers:
    """The class that contains each label; NO_CLASS where it is unscored or too coarse."""
    index_of = {label: _class_of(label, classes) for label in set(labels)}
    return np.array([index_of[label] for label in labels], dtype=np.int64)
