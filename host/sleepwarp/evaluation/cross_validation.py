"""Trains and tests a recipe on each split, through the fixed-point core."""

import hashlib
import logging
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sleepwarp.data.features import reference_only
from sleepwarp.data.model import Agreement
from sleepwarp.data.recipe import LabelledNight, Recipe, learnable
from sleepwarp.data.stages import NO_CLASS
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.evaluation import pooling
from sleepwarp.evaluation.bland_altman import agreement_of_statistics
from sleepwarp.evaluation.learning_curve import learning_curve
from sleepwarp.evaluation.probabilities import calibration, forecast_skill
from sleepwarp.evaluation.results import (
    DiscriminativePower,
    Evaluation,
    Fold,
    Prediction,
    SelectionStability,
)
from sleepwarp.evaluation.splits import Split, scheme_of, some_subjects, subject_folds, subjects_of
from sleepwarp.learning.linear.bayes import predictive_probability
from sleepwarp.learning.linear.examples import unsmoothed
from sleepwarp.learning.linear.planning import Plan
from sleepwarp.learning.linear.ranking import anova_f, asmd
from sleepwarp.learning.training import Trained, after_first_round, fitting_bytes, train_blob
from sleepwarp.reference.discriminant import inputs_of
from sleepwarp.study.parallel.pool import ONE_JOB, Pool

log = logging.getLogger(__name__)

_MANY_FOLDS = 50
_MOST_CAUSES = 10
_NO_ACCURACY = "figures from those say nothing about accuracy."
_TWO_ROUNDS = (
    "The features are those picked in every fold, so each test subject had a say in them. "
    "That flatters the figures."
)


def cross_validate(
    nights: Sequence[LabelledNight],
    recipe: Recipe,
    with_curve: bool = False,
    also: Sequence[LabelledNight] = (),
    pool: Pool = ONE_JOB,
) -> Evaluation:
    """It scores live if the recipe does. Every fold also learns from the nights in ``also``."""
    splits = [split.joined_by(also) for split in subject_folds(nights, recipe.folds)]
    if len(splits) == len(subjects_of(nights)) > _MANY_FOLDS:
        log.info("leaving each of %d subjects out is slow; consider --folds 10", len(splits))
    return validate(splits, recipe, scheme_of(splits), with_curve, pool)


def validate(
    splits: Sequence[Split], recipe: Recipe, name: str, with_curve: bool, pool: Pool = ONE_JOB
) -> Evaluation:
    tested = [night for split in splits for night in split.test]
    if all((night.truth == NO_CLASS).all() for night in tested):
        raise SleepwarpError("no test epoch has a reference stage among the recipe's classes")
    features, classes = _powers(tested, recipe), recipe.classes
    notices = _on_nights_left_out(recipe)
    if simulated := sum(night.simulated for night in tested):
        notices.insert(0, f"{simulated} of the {len(tested)} nights are simulated; {_NO_ACCURACY}")
    if recipe.selection == "cfs-two-round" and len(splits) > 1:
        recipe = after_first_round([split.train for split in splits], recipe, pool)
        notices.append(_TWO_ROUNDS)

    def progress(at: int, found: _Tested) -> None:
        log.info("fold %d of %d: %s", at + 1, len(splits), some_subjects(splits[at].test))

    results = pool.map(_test, recipe, splits, progress, fitting_bytes(splits[0].train, recipe))
    folds, predictions = [one.fold for one in results], [p for one in results for p in one.own]
    if unexported := reference_only(dict.fromkeys(one for fold in folds for one in fold.features)):
        notices.append(f"No device computes {', '.join(unexported)}; they are from the reference.")
    groups, intervals = pooling.by_subject(predictions), pooling.intervals(predictions, classes)
    predictions = [prediction for group in groups.values() for prediction in group]
    return Evaluation(
        recipe=recipe.name,
        classes=classes,
        pooled=pooling.measure(predictions, classes),
        kappa_interval=intervals["kappa"],
        subjects={subject: pooling.measure(group, classes) for subject, group in groups.items()},
        agreement=_pooled([one.agreement for one in results]),
        predictions=tuple(predictions),
        validation=name,
        intervals=intervals,
        pr_curves=pooling.pr_curves(predictions, classes),
        folds=tuple(folds),
        stability=None if recipe.selection == "none" else _stability(folds),
        features=features,
        sleep_statistics=agreement_of_statistics(predictions, classes),
        learning_curve=learning_curve(splits, recipe, pool) if with_curve else (),
        left_out=recipe.left_out,
        notices=tuple(notices),
        live=recipe.scores_live,
        forecast=forecast_skill(predictions),
        calibration=calibration(predictions),
        nights_left_out=recipe.nights_left_out,
    )


class _Tested(NamedTuple):
    fold: Fold
    own: list[Prediction]
    agreement: Agreement


def _test(recipe: Recipe, split: Split) -> _Tested:
    subjects = subjects_of(split.test)
    with about(f"without subject {some_subjects(split.test)}"):
        trained = train_blob(split.train, recipe)
    fitted, digest = trained.fit, hashlib.sha256(trained.model.blob).hexdigest()
    own = [_predict(trained, night, recipe.scores_live) for night in split.test]
    fold = Fold(tuple(subjects), fitted.features, fitted.choices, digest)
    return _Tested(fold, own, trained.agreement(one.staging for one in own))


def _on_nights_left_out(recipe: Recipe) -> list[str]:
    first, rest = recipe.nights_left_out[:_MOST_CAUSES], recipe.nights_left_out[_MOST_CAUSES:]
    notices = [f"Left out {one.name}: {one.cause}." for one in first]
    return notices + [f"Also left out {'; '.join(one.name for one in rest)}."] * bool(rest)


def _predict(trained: Trained, night: LabelledNight, live: bool) -> Prediction:
    staging, discriminant, predictive = trained.stage(night, live), trained.model.discriminant, None
    if discriminant and discriminant.posterior is not None and not live:
        inputs = inputs_of(discriminant, staging.features)
        predictive = predictive_probability(
            staging.scores @ [1, -1], inputs, discriminant.posterior
        )
    return Prediction(night.subject, night.night, night.truth, staging, predictive)


def _powers(nights: Sequence[LabelledNight], recipe: Recipe) -> dict[str, DiscriminativePower]:
    """The strongest first."""
    if len({k for night in nights for k in np.unique(night.truth[learnable(night)])}) < 2:
        return {}
    examples = unsmoothed(Plan(recipe.features, {}).applied_to(nights), recipe)
    pairs = zip(
        asmd(examples.inputs, examples.truth), anova_f(examples.inputs, examples.truth), strict=True
    )
    powers = {
        name: DiscriminativePower(float(a), float(f))
        for name, (a, f) in zip(recipe.features, pairs, strict=True)
    }
    return dict(sorted(powers.items(), key=lambda item: -item[1].anova_f))


def _stability(folds: Sequence[Fold]) -> SelectionStability:
    times = Counter(name for fold in folds for name in fold.features)
    sizes = np.array([len(fold.features) for fold in folds])
    return SelectionStability(
        times_selected=dict(times.most_common()),
        mean_features=float(sizes.mean()),
        sd_features=float(sizes.std(ddof=1)) if len(sizes) > 1 else 0.0,
        distinct_features=len(times),
        mean_times_selected=times.total() / len(times),
    )


def _pooled(parts: Sequence[Agreement]) -> Agreement:
    return Agreement(
        epochs=sum(part.epochs for part in parts),
        same_stage=sum(part.same_stage for part in parts),
        largest_score_error=max(part.largest_score_error for part in parts),
        saturated_scores=sum(part.saturated_scores for part in parts),
        saturated_features=sum(part.saturated_features for part in parts),
    )
