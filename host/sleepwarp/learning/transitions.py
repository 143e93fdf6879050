"""Learns from hypnograms which stage follows which."""

from collections.abc import Iterable, Sequence

import numpy as np

from sleepwarp.data.arrays import Integers
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.data.stages import NO_CLASS
from sleepwarp.data.transitions import Transitions

# Fixed, so that a few nights cannot forbid a common step, nor one slip allow a rare one.
_FORBIDDEN = (("wake", "deep"), ("rem", "deep"))
_NEVER_FIRST = ("deep", "rem")


def count_transitions(hypnograms: Iterable[Integers], classes: Sequence[str]) -> Integers:
    """Count the steps from each class (rows) to each; the last row is of those before sleep."""
    size = len(classes)
    counts = np.zeros((size + 1, size), np.int64)
    for stages in hypnograms:
        before, after = stages[:-1].copy(), stages[1:]
        if "wake" in classes:
            is_wake = before == classes.index("wake")
            before[is_wake & (np.cumsum(~is_wake & (before != NO_CLASS)) == 0)] = size
        known = (before != NO_CLASS) & (after != NO_CLASS)
        np.add.at(counts, (before[known], after[known]), 1)
    return counts


def fit_transitions(nights: Sequence[LabelledNight], recipe: Recipe) -> Transitions | None:
    """From the nights' stages and any further hypnograms; None unless the recipe asks."""
    if recipe.transition_gain is None:
        return None
    classes = recipe.classes
    counts = count_transitions((night.truth for night in nights), classes) + 1
    counts += np.array(recipe.transition_counts or 0)
    weights = recipe.transition_gain * np.log(counts / counts.sum(axis=1, keepdims=True))
    if "wake" not in classes:
        weights[-1] = 0
    else:
        weights[-1, np.isin(classes, _NEVER_FIRST)] = -np.inf
    for before, after in _FORBIDDEN:
        if before in classes and after in classes:
            weights[classes.index(before), classes.index(after)] = -np.inf
    return Transitions(weights[:-1], weights[-1], live_gain=recipe.live_transition_share)
