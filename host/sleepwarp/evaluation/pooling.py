"""From the nights' predictions to figures for each subject and for all, with intervals."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Array, Flags, Floats, Integers
from sleepwarp.data.stages import NO_CLASS
from sleepwarp.evaluation.precision_recall import coarse_thresholds, counts_above, pr_area, pr_curve
from sleepwarp.evaluation.results import Interval, Prediction
from sleepwarp.scoring.metrics import Metrics, figures, summarise

_RESAMPLED_THRESHOLDS, _PLOTTED_THRESHOLDS = 500, 100
_BOOTSTRAP_DRAWS = 2000


def by_subject(predictions: Sequence[Prediction]) -> dict[str, list[Prediction]]:
    grouped: dict[str, list[Prediction]] = {}
    for prediction in sorted(predictions, key=lambda one: (one.subject, one.night)):
        grouped.setdefault(prediction.subject, []).append(prediction)
    return grouped


def pooled_confusion(predictions: Sequence[Prediction]) -> Integers:
    return np.asarray(np.sum([prediction.confusion for prediction in predictions], axis=0))


def _ranked(predictions: Sequence[Prediction], index: int) -> tuple[Floats, Flags]:
    """A class's log odds in the epochs that the reference scores, and where it is that class."""
    truth = np.concatenate([prediction.truth for prediction in predictions])
    log_odds = np.concatenate([prediction.log_odds(index) for prediction in predictions])
    return log_odds[truth != NO_CLASS], truth[truth != NO_CLASS] == index


def measure(predictions: Sequence[Prediction], classes: Sequence[str]) -> Metrics:
    areas = [float(pr_area(counts_above(*_ranked(predictions, k)))) for k in range(len(classes))]
    return summarise(pooled_confusion(predictions), classes, areas)


def pr_curves(
    predictions: Sequence[Prediction], classes: Sequence[str]
) -> dict[str, list[tuple[float, float]]]:
    curves = {}
    for index, name in enumerate(classes):
        scores, positive = _ranked(predictions, index)
        thresholds = coarse_thresholds(scores, _PLOTTED_THRESHOLDS)
        curves[name] = pr_curve(counts_above(scores, positive, thresholds))
    return curves


def intervals(predictions: Sequence[Prediction], classes: Sequence[str]) -> dict[str, Interval]:
    groups = by_subject(predictions).values()
    draws = figures(resampled_sums(np.array([pooled_confusion(group) for group in groups])))
    areas = []
    for index in range(len(classes)):
        thresholds = coarse_thresholds(_ranked(predictions, index)[0], _RESAMPLED_THRESHOLDS)
        counts = [counts_above(*_ranked(group, index), thresholds) for group in groups]
        areas.append(pr_area(resampled_sums(np.array(counts))))
    found = {name: draws.pop(name) for name in ("kappa", "accuracy")}
    for name, values in (draws | {"pr_area": np.column_stack(areas)}).items():
        found |= {f"{name}.{one}": column for one, column in zip(classes, values.T, strict=True)}
    # One subject, drawn again and again, would give an interval of no width.
    return {name: interval(values) if len(groups) > 1 else None for name, values in found.items()}


def resampled_sums(by_subject: Array) -> Floats:
    """Draw the subjects again with replacement, and sum over each draw.

    The draws depend on the number of subjects alone, so those of two recipes pair up.
    """
    count = len(by_subject)
    picks = np.random.default_rng(0).integers(count, size=(_BOOTSTRAP_DRAWS, count))
    times = np.array([np.bincount(draw, minlength=count) for draw in picks], dtype=np.float64)
    return np.tensordot(times, by_subject, 1)


def interval(draws: Floats) -> Interval:
    """The middle 95 % of the values that are defined."""
    if np.isnan(draws).all():
        return None
    low, high = np.nanpercentile(draws, [2.5, 97.5])
    return float(low), float(high)
