"""Further weights: for when a signal drops out, for live scoring, and for its forecast."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.model import FORECAST_EPOCHS, Head, Normalisation
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.learning.classifiers import solve
from sleepwarp.learning.examples import Examples, Smoothed
from sleepwarp.learning.tuning import Tuning, tune
from sleepwarp.study.views import seen_live

_MOST_SIGNALS_FOR_EVERY_SET = 3


def signal_sets(signals: Sequence[str]) -> list[tuple[str, ...]]:
    """All the signals, and then the sets that may be left, the largest first."""
    count = len(signals)
    sizes = range(count, 0, -1) if count <= _MOST_SIGNALS_FOR_EVERY_SET else (count, count - 1, 1)
    return [
        kept
        for size in sizes
        for kept in combinations(signals, size)
        if "beats" not in kept or "heart_rate" in kept or "heart_rate" not in signals
    ]


def fit_heads(
    role: str, examples: Examples, features: Sequence[str], tuning: Tuning, main_gain: float
) -> Iterator[Head]:
    """One for each set of signals that the examples can teach."""
    signal_of = np.resize([FEATURES[name].signal for name in features], examples.terms.shape[1])
    for kept in signal_sets(signals_of(features))[role == "final" :]:
        columns = np.flatnonzero(np.isin(signal_of, kept))
        own = examples.with_columns(columns.tolist())
        own = own.where(np.asarray(own.present.any(axis=1)))
        if len(np.unique(own.truth)) == own.classes:
            (solution,) = solve(own, [tuning.shrinkage])
            weights = np.zeros((own.classes, len(signal_of)))
            weights[:, columns] = tuning.gain * solution.weights
            bias = tuning.gain * solution.bias
            yield Head(role, kept, weights, bias, tuning.thresholds, tuning.gain / main_gain)


def fit_live_heads(
    nights: Sequence[LabelledNight],
    recipe: Recipe,
    normalisation: Normalisation,
    lookahead: int,
    main_gain: float,
) -> Iterator[Head]:
    features, nights = nights[0].rows.names, list(map(seen_live, nights))
    smoothed = Smoothed(nights, recipe, lookahead=lookahead, normalisation=normalisation)
    examples = smoothed.examples()
    ahead = smoothed.examples(delay=FORECAST_EPOCHS) if "deep" in recipe.classes else None
    del smoothed  # a copy of the terms
    yield from fit_heads("live", examples, features, tune(examples), main_gain)
    del examples
    if ahead is not None:
        ahead = replace(ahead, recipe=replace(recipe, tune_thresholds=False))
        ahead = ahead.where(ahead.epochs >= FORECAST_EPOCHS)
        if len(np.unique(ahead.truth)) == ahead.classes:
            yield from fit_heads("forecast", ahead, features, tune(ahead), main_gain)
