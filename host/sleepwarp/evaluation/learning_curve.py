"""Kappa against the number of subjects that a model learns from."""

import logging
from collections.abc import Sequence

import numpy as np

from sleepwarp.data.recipe import Recipe
from sleepwarp.errors import SleepwarpError
from sleepwarp.evaluation.metrics import kappa
from sleepwarp.evaluation.results import CurvePoint, Prediction
from sleepwarp.evaluation.splits import Split, shuffled, subjects_of
from sleepwarp.learning.training import train_blob

log = logging.getLogger(__name__)

_MOST_SIZES = 5
_LEAST_DRAWS = 5


def learning_curve(splits: Sequence[Split], recipe: Recipe) -> tuple[CurvePoint, ...]:
    """In each fold a model learns from some of the training subjects, and meets the test ones."""
    most = min(len(subjects_of(split.train)) for split in splits)
    sizes = np.unique(np.rint(np.geomspace(min(2, most), most, _MOST_SIZES))).astype(int).tolist()
    draws = list(splits) * -(-_LEAST_DRAWS // len(splits))
    points = []
    for size in sizes:
        log.info("learning curve: %d subjects", size)
        try:
            points.append(_point(draws, recipe, size))
        except SleepwarpError as error:  # so few may lack a class
            log.info("learning curve: no point at %d subjects: %s", size, error)
    return tuple(points)


def _point(draws: Sequence[Split], recipe: Recipe, size: int) -> CurvePoint:
    matrices = np.zeros((2, len(recipe.classes), len(recipe.classes) + 1), np.int64)
    for seed, split in enumerate(draws):
        chosen = shuffled(subjects_of(split.train), seed)[:size]
        train = [night for night in split.train if night.subject in chosen]
        trained = train_blob(train, recipe)
        for matrix, nights in zip(matrices, (train, split.test), strict=True):
            for night in nights:
                matrix += Prediction(
                    "", "", night.truth, trained.stage(night, recipe.scores_live)
                ).confusion
    return CurvePoint(size, kappa(matrices[0]), kappa(matrices[1]))
