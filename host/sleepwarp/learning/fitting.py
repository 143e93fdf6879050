"""Fits a recipe to labelled nights. Whatever is tuned is tuned on those nights alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Integers
from sleepwarp.data.model import Discriminant, Normalisation
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.data.stages import NO_CLASS
from sleepwarp.errors import SleepwarpError
from sleepwarp.learning.linear import Scatter
from sleepwarp.learning.priors import KNOT_SPACING, constant_log_priors, timed_log_priors
from sleepwarp.learning.thresholds import best_thresholds
from sleepwarp.reference.scoring import log_priors_at, log_probabilities, mean_and_sd, terms

LEAST_EPOCHS = 10
_CLIP = 4.0
_LEAST_SPREAD_SHARE = 0.25  # of the usual night's
_LEAST_SPREAD = 2.0**-8  # one step of the coarsest feature
_MOST_INNER_FOLDS = 10


@dataclass(frozen=True, eq=False)
class Fit:
    discriminant: Discriminant
    shrinkage: float
    class_epochs: dict[str, int]


@dataclass(frozen=True, eq=False)
class _Examples:
    terms: Floats
    truth: Integers
    epochs: Integers
    subjects: Integers

    def where(self, kept: Flags) -> "_Examples":
        return _Examples(self.terms[kept], self.truth[kept], self.epochs[kept], self.subjects[kept])


def learnable(night: LabelledNight) -> Flags:
    """The labelled epochs that the core would score."""
    good = night.rows.resp_quality == "good"
    return np.asarray(good & (night.truth != NO_CLASS) & (good.sum() >= LEAST_EPOCHS))


def fit(nights: Sequence[LabelledNight], recipe: Recipe) -> Fit:
    nights = [night for night in nights if learnable(night).any()]
    counts = {
        name: sum(int(np.sum(night.truth[learnable(night)] == k)) for night in nights)
        for k, name in enumerate(recipe.classes)
    }
    if lacking := [name for name, count in counts.items() if count < 2]:
        raise SleepwarpError(
            f"too few epochs with good breathing are scored as {' or '.join(lacking)}; "
            "add nights, or use fewer classes"
        )
    normalisation = _normalisation(nights, recipe.normalise_per_night)
    examples = _examples(nights, normalisation, recipe)
    shrinkage, thresholds = _tune(examples, recipe)
    weights, bias = Scatter(examples.terms, examples.truth, len(counts)).solve(shrinkage)
    discriminant = Discriminant(
        normalisation=normalisation,
        smoothing_epochs=recipe.smoothing_epochs,
        weights=weights,
        bias=bias,
        thresholds=thresholds,
        prior_spacing=KNOT_SPACING,
        log_priors=_log_priors(examples, recipe),
    )
    return Fit(discriminant, shrinkage, counts)


def _normalisation(nights: Sequence[LabelledNight], per_night: bool) -> Normalisation:
    values = [night.rows.values for night in nights]
    centre, spread = mean_and_sd(np.vstack(values))
    if per_night:
        spread = _LEAST_SPREAD_SHARE * np.median([mean_and_sd(one)[1] for one in values], axis=0)
    return Normalisation(per_night, centre, np.maximum(spread, _LEAST_SPREAD), _CLIP, LEAST_EPOCHS)


def _examples(
    nights: Sequence[LabelledNight], normalisation: Normalisation, recipe: Recipe
) -> _Examples:
    subjects = sorted({night.subject for night in nights})
    parts = []
    for night in nights:
        epochs = np.flatnonzero(learnable(night))
        inputs = terms(night.rows.values, normalisation, recipe.smoothing_epochs)[epochs]
        subject = np.full(len(epochs), subjects.index(night.subject))
        parts.append((inputs, night.truth[epochs], epochs, subject))
    return _Examples(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _log_priors(examples: _Examples, recipe: Recipe) -> Floats:
    if recipe.priors_follow_time:
        return timed_log_priors(examples.epochs, examples.truth, len(recipe.classes))
    return constant_log_priors(examples.truth, len(recipe.classes))


def _scores(train: _Examples, test: _Examples, recipe: Recipe) -> Floats:
    """Shrinkages by epochs by classes."""
    scatter = Scatter(train.terms, train.truth, len(recipe.classes))
    priors = log_priors_at(test.epochs, _log_priors(train, recipe), KNOT_SPACING)
    solutions = map(scatter.solve, recipe.shrinkages)
    return np.array([test.terms @ weights.T + bias + priors for weights, bias in solutions])


def _tune(examples: _Examples, recipe: Recipe) -> tuple[float, Floats]:
    """Picks shrinkage by log loss, and then thresholds, from scores of held-out subjects."""
    folds = examples.subjects % _MOST_INNER_FOLDS
    splits = [(examples.where(folds != k), examples.where(folds == k)) for k in np.unique(folds)]
    splits = [split for split in splits if len(np.unique(split[0].truth)) == len(recipe.classes)]
    if not splits:  # nobody can be held out, so play safe
        return max(recipe.shrinkages), np.zeros(len(recipe.classes))
    scores = np.concatenate([_scores(train, test, recipe) for train, test in splits], axis=1)
    truth = np.concatenate([test.truth for _, test in splits])
    best = int(
        np.argmax([log_probabilities(s)[np.arange(len(truth)), truth].sum() for s in scores])
    )
    if recipe.tune_thresholds:
        return recipe.shrinkages[best], best_thresholds(scores[best], truth)
    return recipe.shrinkages[best], np.zeros(len(recipe.classes))
