"""Agreement between reference stages and ours. An epoch that we leave unscored counts as wrong."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Integers
from sleepwarp.data.stages import NO_CLASS


@dataclass(frozen=True)
class Metrics:
    """A figure is None where it is undefined, such as kappa when both sides use one class."""

    epochs: int
    unscored: int
    kappa: float | None
    accuracy: float | None
    sensitivity: dict[str, float | None]
    precision: dict[str, float | None]
    confusion: list[list[int]]  # rows are the reference; the last column is unscored


def confusion(truth: Integers, predicted: Integers, classes: int) -> Integers:
    """Leaves out epochs that the reference does not score."""
    columns = np.where(predicted == NO_CLASS, classes, predicted)
    cells = (truth * (classes + 1) + columns)[truth != NO_CLASS]
    return np.bincount(cells, minlength=classes * (classes + 1)).reshape(classes, classes + 1)


def kappa(matrix: Integers) -> float | None:
    total = float(matrix.sum())
    by_chance = float(matrix.sum(axis=1) @ matrix.sum(axis=0)[: len(matrix)])
    return _ratio(total * float(np.trace(matrix)) - by_chance, total * total - by_chance)


def summarise(matrix: Integers, classes: Sequence[str]) -> Metrics:
    return Metrics(
        epochs=int(matrix.sum()),
        unscored=int(matrix[:, -1].sum()),
        kappa=kappa(matrix),
        accuracy=_ratio(np.trace(matrix), matrix.sum()),
        sensitivity={name: _ratio(matrix[k, k], matrix[k].sum()) for k, name in enumerate(classes)},
        precision={
            name: _ratio(matrix[k, k], matrix[:, k].sum()) for k, name in enumerate(classes)
        },
        confusion=matrix.tolist(),
    )


def kappa_interval(matrices: Sequence[Integers], draws: int = 2000) -> tuple[float, float] | None:
    """The 95 % range of pooled kappa when subjects are drawn again with replacement."""
    stack = np.array(matrices)
    picks = np.random.default_rng(0).integers(len(stack), size=(draws, len(stack)))
    kappas = [value for pick in picks if (value := kappa(stack[pick].sum(axis=0))) is not None]
    if not kappas:
        return None
    low, high = np.percentile(kappas, [2.5, 97.5])
    return float(low), float(high)


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None
