"""Measures what quantising a model costs."""

from collections.abc import Iterable

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.model import Agreement, Discriminant
from sleepwarp.data.network import Network
from sleepwarp.data.results import Staging
from sleepwarp.data.transitions import Transitions
from sleepwarp.reference.discriminant import decide, score_rows
from sleepwarp.reference.network import network_inputs, run_network
from sleepwarp.reference.transitions import decode


def measure_agreement(
    classifier: Discriminant | Network,
    stagings: Iterable[Staging],
    transitions: Transitions | None = None,
) -> Agreement:
    """Score the rows of the core's stagings again in float, and compare."""
    epochs = same_stage = saturated_scores = saturated_features = 0
    largest_error = 0.0
    for staging in stagings:
        scored = staging.stages != "unscored"
        scores, thresholds = _float_scores(classifier, staging)
        if transitions is None:
            chosen = decide(scores, thresholds)
        else:
            chosen = decode(scores + thresholds, scored, transitions, staging.classes, staging.live)
        epochs += int(scored.sum())
        same_stage += int(np.sum(np.array(staging.classes)[chosen] == staging.stages))
        largest_error = float(np.abs(scores - staging.scores)[scored].max(initial=largest_error))
        saturated_scores += staging.saturated_scores
        saturated_features += staging.features.saturations["arithmetic"]
    return Agreement(epochs, same_stage, largest_error, saturated_scores, saturated_features)


def _float_scores(classifier: Discriminant | Network, staging: Staging) -> tuple[Floats, Floats]:
    if isinstance(classifier, Discriminant):
        return score_rows(classifier, staging.features, "live" if staging.live else "final")
    weights = classifier.live if staging.live and classifier.live else classifier.final
    outputs = run_network(weights, *network_inputs(classifier, staging.features, staging.live))
    return outputs[:, : len(staging.classes)], weights.thresholds
