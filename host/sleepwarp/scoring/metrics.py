"""Agreement between reference stages and ours. An epoch that we leave unscored counts as wrong."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from sleepwarp.data.arrays import Array, Floats, Integers
from sleepwarp.data.stages import NO_CLASS


@dataclass(frozen=True)
class Metrics:
    """Epoch-by-epoch agreement between reference stages and a model's.

    An epoch that the model leaves unscored counts as wrong. A figure is None where it is
    undefined, such as kappa when both sides use one class.

    Attributes
    ----------
    epochs : int
        How many epochs the reference scores.
    unscored : int
        How many of those the model does not.
    kappa : float or None
        Cohen's kappa.
    accuracy : float or None
        From 0 to 1.
    sensitivity, precision, specificity : dict of str to float or None
        Of each class against the rest, from 0 to 1.
    confusion : list of list of int
        Epochs, with a row for each reference class. The last column is the unscored.
    pr_area : dict of str to float or None
        The area under each class's precision-recall curve.
    class_kappa : dict of str to float or None
        Kappa of each class against the rest.

    Examples
    --------
    >>> pooled = sleepwarp.evaluate("lab/study.csv", "recipe.toml").pooled
    >>> pooled.epochs, list(pooled.sensitivity)
    (720, ['wake', 'sleep'])
    """

    epochs: int
    unscored: int
    kappa: float | None
    accuracy: float | None
    sensitivity: dict[str, float | None]
    precision: dict[str, float | None]
    confusion: list[list[int]]
    specificity: dict[str, float | None] = field(default_factory=dict)
    pr_area: dict[str, float | None] = field(default_factory=dict)
    class_kappa: dict[str, float | None] = field(default_factory=dict)


def confusion(truth: Integers, predicted: Integers, classes: int) -> Integers:
    """Leaves out epochs that the reference does not score."""
    columns = np.where(predicted == NO_CLASS, classes, predicted)
    cells = (truth * (classes + 1) + columns)[truth != NO_CLASS]
    return np.bincount(cells, minlength=classes * (classes + 1)).reshape(classes, classes + 1)


def figures(matrices: Array) -> dict[str, Floats]:
    """Of one matrix or a stack of them. The last four have a value for each class."""
    counts = np.asarray(matrices, dtype=np.float64)
    hits = np.diagonal(counts, axis1=-2, axis2=-1)
    actual, called = counts.sum(axis=-1), counts.sum(axis=-2)[..., :-1]
    total, by_chance = actual.sum(axis=-1), (actual * called).sum(axis=-1)
    others = total[..., None] - actual
    unscored_others = counts[..., -1].sum(axis=-1, keepdims=True) - counts[..., -1]
    rejected = others - (called - hits) - unscored_others
    called_other = called.sum(axis=-1, keepdims=True) - called
    chance = actual * called + others * called_other
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "kappa": (total * hits.sum(axis=-1) - by_chance) / (total * total - by_chance),
            "accuracy": hits.sum(axis=-1) / total,
            "sensitivity": hits / actual,
            "precision": hits / called,
            "specificity": rejected / others,
            "class_kappa": (total[..., None] * (hits + rejected) - chance)
            / (total[..., None] ** 2 - chance),
        }


def kappa(matrix: Integers) -> float | None:
    return defined(figures(matrix)["kappa"])


def summarise(matrix: Integers, classes: Sequence[str], pr_areas: Sequence[float]) -> Metrics:
    found = figures(matrix)

    def by_class(values: Iterable[float]) -> dict[str, float | None]:
        return dict(zip(classes, map(defined, values), strict=True))

    return Metrics(
        epochs=int(matrix.sum()),
        unscored=int(matrix[:, -1].sum()),
        kappa=defined(found["kappa"]),
        accuracy=defined(found["accuracy"]),
        sensitivity=by_class(found["sensitivity"]),
        precision=by_class(found["precision"]),
        confusion=matrix.tolist(),
        specificity=by_class(found["specificity"]),
        pr_area=by_class(pr_areas),
        class_kappa=by_class(found["class_kappa"]),
    )


def defined(value: float | Floats) -> float | None:
    return None if np.isnan(value) else float(value)
