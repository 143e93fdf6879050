"""Leave-one-subject-out evaluation, through the fixed-point core."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.scorer import stage
from sleepwarp.data.arrays import Integers
from sleepwarp.data.model import Agreement
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.data.results import Staging
from sleepwarp.data.stages import class_indices
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.evaluation.metrics import Metrics, confusion, kappa_interval, summarise
from sleepwarp.export.agreement import measure_agreement
from sleepwarp.learning.training import train_model

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Prediction:
    """A night, staged by a model that never saw its subject."""

    subject: str
    night: str
    truth: Integers  # an index into the classes for each epoch, or -1
    staging: Staging


@dataclass(frozen=True, eq=False)
class Evaluation:
    """``agreement`` sets fixed-point beside float scoring, on the held-out nights."""

    recipe: str
    classes: tuple[str, ...]
    pooled: Metrics
    kappa_interval: tuple[float, float] | None
    subjects: dict[str, Metrics]
    agreement: Agreement
    predictions: tuple[Prediction, ...]


def leave_one_subject_out(nights: Sequence[LabelledNight], recipe: Recipe) -> Evaluation:
    subjects = sorted({night.subject for night in nights})
    if len(subjects) < 2:
        raise SleepwarpError("leaving one subject out takes at least two subjects")
    predictions: list[Prediction] = []
    matrices, agreements = {}, []
    for number, subject in enumerate(subjects, start=1):
        log.info("fold %d of %d: %s", number, len(subjects), subject)
        with about(f"without subject {subject}"):
            model = train_model([night for night in nights if night.subject != subject], recipe)
        blob = LoadedBlob(model.blob)
        fold = [
            Prediction(subject, night.night, night.truth, stage(blob, night.rows))
            for night in nights
            if night.subject == subject
        ]
        predictions += fold
        matrices[subject] = np.sum([_confusion(prediction) for prediction in fold], axis=0)
        assert model.discriminant is not None
        agreements.append(measure_agreement(model.discriminant, (p.staging for p in fold)))
    return Evaluation(
        recipe=recipe.name,
        classes=recipe.classes,
        pooled=summarise(np.sum(list(matrices.values()), axis=0), recipe.classes),
        kappa_interval=kappa_interval(list(matrices.values())),
        subjects={name: summarise(matrix, recipe.classes) for name, matrix in matrices.items()},
        agreement=_pooled(agreements),
        predictions=tuple(predictions),
    )


def _confusion(prediction: Prediction) -> Integers:
    classes = prediction.staging.classes
    predicted = class_indices(prediction.staging.stages.tolist(), classes)
    return confusion(prediction.truth, predicted, len(classes))


def _pooled(parts: Sequence[Agreement]) -> Agreement:
    return Agreement(
        epochs=sum(part.epochs for part in parts),
        same_stage=sum(part.same_stage for part in parts),
        largest_score_error=max(part.largest_score_error for part in parts),
        saturated_scores=sum(part.saturated_scores for part in parts),
        saturated_features=sum(part.saturated_features for part in parts),
    )
