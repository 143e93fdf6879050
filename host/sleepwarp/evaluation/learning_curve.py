"""Kappa against the number of subjects that a model learns from."""

import logging
from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Integers
from sleepwarp.data.recipe import Recipe
from sleepwarp.errors import SleepwarpError
from sleepwarp.evaluation.results import LearningCurvePoint, Prediction
from sleepwarp.evaluation.splits import Split, shuffled, subjects_of
from sleepwarp.learning.training import fitting_bytes, train_blob
from sleepwarp.scoring.metrics import kappa
from sleepwarp.study.parallel.pool import ONE_JOB, Pool

log = logging.getLogger(__name__)

_MOST_SIZES = 5
_LEAST_DRAWS = 5


def learning_curve(
    splits: Sequence[Split], recipe: Recipe, pool: Pool = ONE_JOB
) -> tuple[LearningCurvePoint, ...]:
    """In each fold a model learns from some of the training subjects, and meets the test ones."""
    most = min(len(subjects_of(split.train)) for split in splits)
    sizes = np.unique(np.rint(np.geomspace(min(2, most), most, _MOST_SIZES))).astype(int).tolist()
    draws = list(splits) * -(-_LEAST_DRAWS // len(splits))
    points = []
    for size in sizes:
        log.info("learning curve: %d subjects", size)
        try:
            points.append(_point(draws, recipe, size, pool))
        except SleepwarpError as error:  # so few may lack a class
            log.info("learning curve: no point at %d subjects: %s", size, error)
    return tuple(points)


def _point(draws: Sequence[Split], recipe: Recipe, size: int, pool: Pool) -> LearningCurvePoint:
    smaller = []
    for seed, split in enumerate(draws):
        chosen = set(shuffled(subjects_of(split.train), seed)[:size])
        smaller.append(Split([one for one in split.train if one.subject in chosen], split.test))
    size_bytes = fitting_bytes(smaller[0].train, recipe)
    on_own, on_others = np.sum(
        pool.map(_confusions, recipe, smaller, bytes_each=size_bytes), axis=0
    )
    return LearningCurvePoint(size, kappa(on_own), kappa(on_others))


def _confusions(recipe: Recipe, split: Split) -> Integers:
    trained = train_blob(split.train, recipe)
    matrices = np.zeros((2, len(recipe.classes), len(recipe.classes) + 1), np.int64)
    for matrix, nights in zip(matrices, (split.train, split.test), strict=True):
        for night in nights:
            staging = trained.stage(night, recipe.scores_live)
            matrix += Prediction("", "", night.truth, staging).confusion
    return matrices
