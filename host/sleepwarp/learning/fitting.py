"""Fits a recipe to labelled nights. Whatever is tuned is tuned on those nights alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from sleepwarp.data.model import Discriminant
from sleepwarp.data.profiles import LIVE_EPOCHS, lag_epochs
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.learning.classifiers import Solution, solve
from sleepwarp.learning.examples import Smoothed, count_classes
from sleepwarp.learning.heads import fit_heads, fit_live_heads
from sleepwarp.learning.planning import Plan, make_plan
from sleepwarp.learning.priors import KNOT_SPACING
from sleepwarp.learning.tuning import tune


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
    normalisation, examples = smoothed.normalisation, smoothed.examples(plan.delay)
    del smoothed  # at 1,000 nights, each copy of the terms is most of a gigabyte
    tuning = tune(examples)
    (solution,) = solve(examples, [tuning.shrinkage])
    heads, lookahead = list(fit_heads("final", examples, plan.features, tuning, tuning.gain)), 0
    log_priors = examples.log_priors()
    del examples
    if recipe.scores_live:
        lookahead = LIVE_EPOCHS - lag_epochs(plan.features, recipe.front_end)
        heads += fit_live_heads(nights, recipe, normalisation, lookahead, tuning.gain)
    discriminant = Discriminant(
        normalisation=normalisation,
        smoothing_epochs=recipe.smoothing_epochs,
        weights=tuning.gain * solution.weights,
        bias=tuning.gain * solution.bias,
        thresholds=tuning.thresholds,
        prior_spacing=KNOT_SPACING,
        log_priors=tuning.gain * log_priors,
        knot_spacing=plan.knot_spacing,
        delay_epochs=plan.delay,
        posterior=tuning.gain**2 * solution.posterior.covariance if solution.posterior else None,
        side_epochs=recipe.side_epochs,
        heads=tuple(heads),
        live_lookahead=lookahead,
    )
    return Fit(plan, discriminant, tuning.shrinkage, counts, _choices(plan, recipe, solution))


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
