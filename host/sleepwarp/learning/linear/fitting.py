"""Fits a linear classifier: for final scoring, for live scoring and for its forecast.

Each of those roles also gets fallback classifiers, for when a signal drops out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.model import FORECAST_EPOCHS, Discriminant, FallbackClassifier
from sleepwarp.data.normalisation import Normalisation
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.learning.classifier import Fit, Learner, check_classes, live_lookahead
from sleepwarp.learning.linear.adapting import adapt
from sleepwarp.learning.linear.examples import Examples, Smoothed
from sleepwarp.learning.linear.planning import Plan, make_plan
from sleepwarp.learning.linear.priors import KNOT_SPACING
from sleepwarp.learning.linear.solvers import Solution, solve
from sleepwarp.learning.linear.tuning import Tuning, tune
from sleepwarp.study.views import seen_live

_MOST_SIGNALS_FOR_EVERY_SET = 3
_COPIES_OF_INPUTS = 4


def _fit(nights: Sequence[LabelledNight], recipe: Recipe) -> Fit:
    plan = make_plan(nights, recipe)
    nights = plan.applied_to(nights)
    check_classes(nights, recipe.classes)  # the plan may have dropped a signal
    smoothed = Smoothed(nights, recipe, plan.knot_spacing)
    normalisation, examples = smoothed.normalisation, smoothed.examples(plan.delay)
    del smoothed  # at 1,000 nights, each copy of the inputs is most of a gigabyte
    tuning = tune(examples)
    (solution,) = solve(examples, [tuning.shrinkage])
    fallbacks = list(_for_each_signal_set("final", examples, plan.features, tuning, tuning.gain))
    log_priors, lookahead = examples.log_priors(), 0
    del examples
    if recipe.scores_live:
        lookahead = live_lookahead(plan.features, recipe)
        fallbacks += _fit_live(nights, recipe, normalisation, lookahead, tuning.gain)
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
        heads=tuple(fallbacks),
        live_lookahead=lookahead,
    )
    choices = _choices(plan, recipe, solution)
    return Fit(discriminant, plan.features, plan.searches, choices, tuning.shrinkage)


def _fit_live(
    nights: Sequence[LabelledNight],
    recipe: Recipe,
    normalisation: Normalisation,
    lookahead: int,
    final_gain: float,
) -> Iterator[FallbackClassifier]:
    features, nights = nights[0].rows.names, list(map(seen_live, nights))
    smoothed = Smoothed(nights, recipe, lookahead=lookahead, normalisation=normalisation)
    examples = smoothed.examples()
    ahead = smoothed.examples(delay=FORECAST_EPOCHS) if "deep" in recipe.classes else None
    del smoothed  # a copy of the inputs
    yield from _for_each_signal_set("live", examples, features, tune(examples), final_gain)
    del examples
    if ahead is not None:
        ahead = replace(ahead, recipe=replace(recipe, tune_thresholds=False))
        ahead = ahead.where(ahead.epochs >= FORECAST_EPOCHS)
        if len(np.unique(ahead.truth)) == ahead.classes:
            yield from _for_each_signal_set("forecast", ahead, features, tune(ahead), final_gain)


def _signal_sets(signals: Sequence[str]) -> list[tuple[str, ...]]:
    """All the signals, and then the sets that may be left, the largest first."""
    count = len(signals)
    sizes = range(count, 0, -1) if count <= _MOST_SIGNALS_FOR_EVERY_SET else (count, count - 1, 1)
    return [
        kept
        for size in sizes
        for kept in combinations(signals, size)
        if "beats" not in kept or "heart_rate" in kept or "heart_rate" not in signals
    ]


def _for_each_signal_set(
    role: str, examples: Examples, features: Sequence[str], tuning: Tuning, final_gain: float
) -> Iterator[FallbackClassifier]:
    """Fit weights for each set of signals that the examples can teach."""
    signal_of = np.resize([FEATURES[name].signal for name in features], examples.inputs.shape[1])
    # Final scoring with every signal has the discriminant's own weights.
    for kept in _signal_sets(signals_of(features))[role == "final" :]:
        columns = np.flatnonzero(np.isin(signal_of, kept))
        own = examples.with_columns(columns.tolist())
        own = own.where(np.asarray(own.present.any(axis=1)))
        if len(np.unique(own.truth)) == own.classes:
            (solution,) = solve(own, [tuning.shrinkage])
            weights = np.zeros((own.classes, len(signal_of)))
            weights[:, columns] = tuning.gain * solution.weights
            bias = tuning.gain * solution.bias
            yield FallbackClassifier(
                role, kept, weights, bias, tuning.thresholds, tuning.gain / final_gain
            )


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


def _peak_bytes(nights: Sequence[LabelledNight], recipe: Recipe) -> int:
    smoothers = len(recipe.smoothing_epochs) + 2 * len(recipe.side_epochs) + 1
    inputs = sum(len(night.truth) for night in nights) * len(recipe.features) * smoothers
    return _COPIES_OF_INPUTS * 8 * inputs


LINEAR = Learner(_fit, adapt, _peak_bytes)
