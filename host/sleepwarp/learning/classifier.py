"""What training asks of a kind of classifier, and what it gets back.

A new kind gives a ``Learner``, and a row of ``LEARNERS`` in ``training.py``.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.model import Discriminant
from sleepwarp.data.network import Network
from sleepwarp.data.profiles import LIVE_EPOCHS, lag_epochs
from sleepwarp.data.recipe import BandAndWindow, LabelledNight, Recipe, learnable
from sleepwarp.errors import SleepwarpError

# In adapting, so much of each target is what the model said before.
START_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Fit:
    """A float classifier for final scoring and, if the recipe asks, for live scoring."""

    classifier: Discriminant | Network
    features: tuple[str, ...]
    searches: dict[str, BandAndWindow] = field(default_factory=dict)  # of the warping features
    choices: dict[str, float] = field(default_factory=dict)  # what was tuned, by name
    shrinkage: float = 0.0


@dataclass(frozen=True)
class Learner:
    """Fits one kind of classifier. Whatever it tunes, it tunes on the given nights alone."""

    fit: Callable[[Sequence[LabelledNight], Recipe], Fit]
    adapt: Callable[[Sequence[LabelledNight], Recipe], Fit]  # from the recipe's ``start``
    peak_bytes: Callable[[Sequence[LabelledNight], Recipe], int]  # about the most that a fit holds
    needs: tuple[str, ...] = ()  # modules that come with an optional extra
    extra: str = ""
    labels_nights: bool = False  # whether it can learn from nights without stages


def live_lookahead(features: Sequence[str], recipe: Recipe) -> int:
    """How many later rows a live stage may wait for."""
    return LIVE_EPOCHS - lag_epochs(features, recipe.front_end)


def balancing_thresholds(shares: Floats, balance: float) -> Floats:
    """Favour the rarer classes: at a balance of 1, as if all were equally common."""
    return np.asarray(-balance * np.log(shares / shares.max()))


def class_epochs(nights: Sequence[LabelledNight], classes: Sequence[str]) -> dict[str, int]:
    """Count each class's learnable epochs."""
    counts = np.zeros(len(classes), np.int64)
    for night in nights:
        counts += np.bincount(night.truth[learnable(night)], minlength=len(classes))
    return dict(zip(classes, counts.tolist(), strict=True))


def check_classes(nights: Sequence[LabelledNight], classes: Sequence[str]) -> None:
    """Raise if a class has too few epochs to learn."""
    if lacking := [name for name, count in class_epochs(nights, classes).items() if count < 2]:
        raise SleepwarpError(
            f"too few epochs with a good signal are scored as {' or '.join(lacking)}; "
            "add nights, or use fewer classes"
        )
