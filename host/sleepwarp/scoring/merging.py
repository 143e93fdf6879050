"""Gives fewer stages than a model has, by merging the ones that the core decided."""

from dataclasses import replace

import numpy as np

from sleepwarp.data.results import Staging
from sleepwarp.data.stages import class_indices


def merged(staging: Staging, classes: tuple[str, ...]) -> Staging:
    """Rename each stage to the class that contains it, and add up the probabilities.

    No stage is decided anew, so a firmware gets the same from the core's stages with a table.
    """
    if classes == staging.classes:
        return staging
    members = class_indices(staging.classes, classes) == np.arange(len(classes))[:, None]
    with np.errstate(invalid="ignore"):  # unscored epochs are NaN
        scores = [np.logaddexp.reduce(staging.scores[:, own], axis=1) for own in members]
    return replace(
        staging,
        classes=classes,
        stages=np.array([*classes, "unscored"])[class_indices(staging.stages.tolist(), classes)],
        probabilities=np.column_stack(
            [staging.probabilities[:, own].sum(axis=1) for own in members]
        ),
        scores=np.column_stack(scores),
        deep_forecast=None,
        rest_periods=tuple(
            replace(period, staging=merged(period.staging, classes))
            for period in staging.rest_periods
        ),
    )
