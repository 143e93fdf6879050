"""What training asks of a kind of classifier, and what it gets back.

A new kind gives a ``Learner``, and a row of ``LEARNERS`` in ``training.py``.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from sleepwarp.data.model import Discriminant
from sleepwarp.data.profiles import LIVE_EPOCHS, lag_epochs
from sleepwarp.data.recipe import BandAndWindow, LabelledNight, Recipe, learnable
from sleepwarp.errors import SleepwarpError


@dataclass(frozen=True, eq=False)
class Fit:
    """A float classifier for final scoring and, if the recipe asks, for live scoring."""

    classifier: Discriminant
    features: tuple[str, ...]
    searches: dict[str, BandAndWindow] = field(default_factory=dict)  # of the warping features
    choices: dict[str, float] = field(default_factory=dict)  # what was tuned, by name
    shrinkage: float = 0.0


@dataclass(frozen=True)
class Learner:
    """Fits one kind of classifier. Whatever it tunes, it tunes on the given nights alone."""

    fit: Callable[[Sequence[LabelledNight], Recipe], Fit]
    peak_bytes: Callable[[Sequence[LabelledNight], Recipe], int]  # about the most that a fit holds


def live_lookahead(features: Sequence[str], recipe: Recipe) -> int:
    """How many later rows a live stage may wait for."""
    return LIVE_EPOCHS - lag_epochs(features, recipe.front_end)


def count_classes(nights: Sequence[LabelledNight], classes: Sequence[str]) -> dict[str, int]:
    """Count each class's learnable epochs. Raises if one has too few."""
    counts = np.zeros(len(classes), np.int64)
    for night in nights:
        counts += np.bincount(night.truth[learnable(night)], minlength=len(classes))
    if lacking := [name for name, count in zip(classes, counts, strict=True) if count < 2]:
        raise SleepwarpError(
            f"too few epochs with a good signal are scored as {' or '.join(lacking)}; "
            "add nights, or use fewer classes"
        )
    return dict(zip(classes, counts.tolist(), strict=True))
