"""Measures what quantising a model costs."""

from collections.abc import Iterable

import numpy as np

from sleepwarp.data.model import Agreement, Discriminant
from sleepwarp.data.results import Staging
from sleepwarp.reference.discriminant import decide, score_rows


def measure_agreement(discriminant: Discriminant, stagings: Iterable[Staging]) -> Agreement:
    """Scores the rows of the core's stagings again in float, and compares."""
    epochs = same_stage = saturated_scores = saturated_features = 0
    largest_error = 0.0
    for staging in stagings:
        scored = staging.stages != "unscored"
        role = "live" if staging.live else "final"
        scores, thresholds = (
            one[scored] for one in score_rows(discriminant, staging.features, role)
        )
        stages = np.array(staging.classes)[decide(scores, thresholds)]
        epochs += len(stages)
        same_stage += int(np.sum(stages == staging.stages[scored]))
        largest_error = float(np.abs(scores - staging.scores[scored]).max(initial=largest_error))
        saturated_scores += staging.saturated_scores
        saturated_features += staging.features.saturations["arithmetic"]
    return Agreement(epochs, same_stage, largest_error, saturated_scores, saturated_features)
