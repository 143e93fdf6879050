"""What training decides before any weight: searches, smoothing, delay and features."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.data.recipe import BandAndWindow, LabelledNight, Recipe
from sleepwarp.learning.linear.examples import Examples, Smoothed, unsmoothed
from sleepwarp.learning.linear.ranking import asmd
from sleepwarp.learning.linear.selection import Trials, select
from sleepwarp.learning.linear.tuning import best_thresholds
from sleepwarp.reference.discriminant import decide
from sleepwarp.scoring.metrics import confusion, kappa
from sleepwarp.study.views import with_features


@dataclass(frozen=True)
class Plan:
    features: tuple[str, ...]
    searches: dict[str, BandAndWindow]
    knot_spacing: int = 0
    delay: int = 0

    def applied_to(self, nights: Sequence[LabelledNight]) -> list[LabelledNight]:
        """Return the nights as a model with this plan would extract them."""
        return [with_features(night, self.features, self.searches) for night in nights]


def make_plan(nights: Sequence[LabelledNight], recipe: Recipe) -> Plan:
    """Of the recipe's knot spacings and delays, the highest kappa on these nights wins."""
    names = recipe.features
    searches = {name: _best_point(nights, recipe, name) for name in recipe.grids if name in names}
    whole = Plan(names, searches, recipe.knot_spacings[0], recipe.delays[0])
    has_choice = len(recipe.knot_spacings) * len(recipe.delays) > 1
    if recipe.selection == "none" and not has_choice:
        return whole
    nights, tried = whole.applied_to(nights), []
    for spacing in recipe.knot_spacings:
        smoothed = Smoothed(nights, recipe, spacing)
        for delay in recipe.delays:
            examples = smoothed.examples(delay)
            chosen = select(examples.with_columns(range(len(names))))  # under the first smoother
            features = tuple(names[column] for column in chosen)
            kept = {name: point for name, point in searches.items() if name in features}
            merit = _best_kappa(examples, chosen, len(names)) if has_choice else 0.0
            tried.append((merit, Plan(features, kept, spacing, delay)))
    return max(tried, key=lambda pair: pair[0])[1]


def _best_point(nights: Sequence[LabelledNight], recipe: Recipe, name: str) -> BandAndWindow:
    def power(point: BandAndWindow) -> float:
        examples = unsmoothed(Plan((name,), {name: point}).applied_to(nights), recipe)
        return float(asmd(examples.inputs, examples.truth)[0])

    return max(recipe.grids[name], key=power)


def _best_kappa(examples: Examples, chosen: list[int], features: int) -> float:
    columns = np.flatnonzero(np.isin(np.arange(examples.inputs.shape[1]) % features, chosen))
    scores = Trials(examples).scores(columns.tolist())
    decided = decide(scores, best_thresholds(scores, examples.truth))
    return kappa(confusion(examples.truth, decided, examples.classes)) or 0.0
