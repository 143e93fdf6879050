"""Fits a recipe to labelled nights. Whatever is tuned is tuned on those nights alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.model import Discriminant
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.learning.classifiers import Solution, solve
from sleepwarp.learning.examples import Examples, Smoothed, count_classes
from sleepwarp.learning.planning import Plan, make_plan
from sleepwarp.learning.priors import KNOT_SPACING
from sleepwarp.learning.thresholds import best_thresholds
from sleepwarp.reference.scoring import log_probabilities

_MOST_INNER_FOLDS = 10


@dataclass(frozen=True, eq=False)
class Fit:
    plan: Plan
    discriminant: Discriminant
    shrinkage: float
    class_epochs: dict[str, int]
    choices: dict[str, float]


def fit(nights: Sequence[LabelledNight], recipe: Recipe) -> Fit:
    count_classes(nights, recipe.classes)
    plan = make_plan(nights, recipe)
    nights = plan.applied_to(nights)
    counts = count_classes(nights, recipe.classes)  # the plan may have dropped a signal
    smoothed = Smoothed(nights, recipe, plan.knot_spacing)
    examples = smoothed.examples(plan.delay)
    shrinkage, thresholds = _tune(examples)
    (solution,) = solve(examples, [shrinkage])
    discriminant = Discriminant(
        normalisation=smoothed.normalisation,
        smoothing_epochs=recipe.smoothing_epochs,
        weights=solution.weights,
        bias=solution.bias,
        thresholds=thresholds,
        prior_spacing=KNOT_SPACING,
        log_priors=examples.log_priors(),
        knot_spacing=plan.knot_spacing,
        delay_epochs=plan.delay,
        posterior=solution.posterior.covariance if solution.posterior else None,
    )
    return Fit(plan, discriminant, shrinkage, counts, _choices(plan, recipe, solution))


def _choices(plan: Plan, recipe: Recipe, solution: Solution) -> dict[str, float]:
    choices: dict[str, float] = {}
    for name, (band, window) in plan.searches.items():
        choices |= {f"{name} band": band, f"{name} window": window}
    if len(recipe.knot_spacings) > 1:
        choices["knots"] = plan.knot_spacing
    if len(recipe.delays) > 1:
        choices["delay"] = plan.delay
    if solution.posterior and recipe.finds_relevance:
        by_smoother = solution.posterior.relevance[:-1].reshape(-1, len(plan.features))
        for name, relevance in zip(plan.features, by_smoother.max(axis=0), strict=True):
            choices[f"{name} relevance"] = round(float(relevance), 2)
    return choices


def _scores(train: Examples, test: Examples, shrinkages: Sequence[float]) -> Floats:
    """Shrinkages by epochs by classes."""
    priors = train.priors_of(test)
    return np.array(
        [test.terms @ one.weights.T + one.bias + priors for one in solve(train, shrinkages)]
    )


def _tune(examples: Examples) -> tuple[float, Floats]:
    """Picks shrinkage by log loss, and then thresholds, from scores of held-out subjects."""
    recipe, none = examples.recipe, np.zeros(examples.classes)
    shrinkages = recipe.shrinkages if recipe.classifier == "discriminant" else (0.0,)
    if len(shrinkages) == 1 and not recipe.tune_thresholds:
        return shrinkages[0], none
    folds = examples.subjects % _MOST_INNER_FOLDS
    held_out = [folds == k for k in np.unique(folds)]
    held_out = [out for out in held_out if len(np.unique(examples.truth[~out])) == examples.classes]
    if not held_out:  # nobody can be held out, so play safe
        return max(shrinkages), none
    parts = [_scores(examples.where(~out), examples.where(out), shrinkages) for out in held_out]
    scores = np.concatenate(parts, axis=1)
    truth = np.concatenate([examples.truth[out] for out in held_out])
    best = int(
        np.argmax([log_probabilities(s)[np.arange(len(truth)), truth].sum() for s in scores])
    )
    return shrinkages[best], best_thresholds(
        scores[best], truth
    ) if recipe.tune_thresholds else none
