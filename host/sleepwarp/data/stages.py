"""Sleep stages: what scorers write, and the classes that models tell apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.arguments import check_fields
from sleepwarp.data.arrays import Floats, Integers, as_array
from sleepwarp.errors import SleepwarpError

EPOCH_S = 30
NO_CLASS = -1

# A stage's position is its slw_stage_t.
STAGES = ("unscored", "wake", "sleep", "nrem", "rem", "light", "deep", "other")
LABELS = (*STAGES, "n1", "n2", "n3")  # of a hypnogram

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
    """Reference sleep stages, such as a technician's, in 30-s epochs. Epochs may be absent.

    Parameters
    ----------
    start_s : array_like of float
        The start of each epoch, in seconds from the start of the night.
    labels : sequence of str
        Each epoch's stage: ``wake``, ``n1``, ``n2``, ``n3`` or ``rem``; the coarser ``light``,
        ``deep``, ``nrem``, ``sleep`` or ``other``; or ``unscored``.
    device : str, optional
        The watch or app that estimated them, if no person scored them. Such stages are compared
        with, but never trained on.

    Raises
    ------
    SleepwarpError
        If there is not one start for each label.

    Examples
    --------
    >>> hypnogram = sleepwarp.read_night("night.edf", "night.stages.csv").hypnogram
    >>> hypnogram.start_s[:3], hypnogram.labels[0]
    (array([ 0., 30., 60.]), 'wake')
    """

    start_s: Floats
    labels: tuple[str, ...]
    device: str = ""

    def __post_init__(self) -> None:
        check_fields(self, "labels", "device")
        start_s, labels = as_array(self.start_s, "start_s"), tuple(self.labels)
        if start_s.shape != (len(labels),) or start_s.dtype.kind not in "iuf":
            raise SleepwarpError("Hypnogram: start_s must hold a time in seconds for each label")
        object.__setattr__(self, "start_s", start_s)
        object.__setattr__(self, "labels", labels)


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
