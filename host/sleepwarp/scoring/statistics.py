"""The standard sleep statistics of a night. docs/scoring.md defines them."""

from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Integers
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.data.stages import EPOCH_S, class_indices
from sleepwarp.scoring.metrics import Metrics, confusion, summarise

_EPOCH_MIN = EPOCH_S / 60
_PERSISTENT_EPOCHS = 20  # ten minutes


@dataclass(frozen=True)
class SleepStatistics:
    """A figure is None where the night does not define it."""

    time_in_bed_min: float
    unscored_min: float
    total_sleep_min: float | None
    sleep_efficiency_percent: float | None
    sleep_onset_latency_min: float | None
    waso_min: float | None
    awakenings: int | None
    stage_min: dict[str, float]
    snooze_min: float | None
    rem_latency_min: float | None
    latency_to_persistent_sleep_min: float | None = None


def sleep_statistics(staging: Staging) -> SleepStatistics:
    stages = staging.stages[slice(*staging.in_bed or [None])]
    scored, awake = stages != "unscored", stages == "wake"
    knows_sleep = "wake" in staging.classes and scored.any()
    asleep = np.flatnonzero(scored & ~awake & knows_sleep)
    latency_min = waso_min = awakenings = snooze_min = rem_latency_min = None
    if len(asleep):
        period = slice(asleep[0], asleep[-1] + 1)
        latency_min = int(asleep[0]) * _EPOCH_MIN
        waso_min = int(awake[period].sum()) * _EPOCH_MIN
        snooze_min = int(awake[period.stop :].sum()) * _EPOCH_MIN
        if "rem" in stages:
            rem_latency_min = int(np.argmax(stages == "rem") - asleep[0]) * _EPOCH_MIN
        awakenings = int(np.sum(np.diff(awake[period][scored[period]].astype(int)) == 1))
    return SleepStatistics(
        time_in_bed_min=len(stages) * _EPOCH_MIN,
        unscored_min=int(np.sum(~scored)) * _EPOCH_MIN,
        total_sleep_min=len(asleep) * _EPOCH_MIN if knows_sleep else None,
        sleep_efficiency_percent=round(100 * len(asleep) / int(scored.sum()), 2)
        if knows_sleep
        else None,
        sleep_onset_latency_min=latency_min,
        waso_min=waso_min,
        awakenings=awakenings,
        stage_min={name: int(np.sum(stages == name)) * _EPOCH_MIN for name in staging.classes},
        snooze_min=snooze_min,
        rem_latency_min=rem_latency_min,
        latency_to_persistent_sleep_min=_persistent_onset_min(asleep),
    )


def _persistent_onset_min(asleep: Integers) -> float | None:
    """From the numbers of the epochs of sleep, in order."""
    later = asleep[_PERSISTENT_EPOCHS - 1 :]
    starts = np.flatnonzero(later - asleep[: len(later)] == _PERSISTENT_EPOCHS - 1)
    return int(asleep[starts[0]]) * _EPOCH_MIN if len(starts) else None


def agreement_with_reference(night: Night, staging: Staging) -> Metrics | None:
    """None unless the night has reference stages of the model's classes while in bed."""
    in_bed, classes = slice(*staging.in_bed or [None]), staging.classes
    truth = class_indices(night.labelled_stages(len(staging.stages))[in_bed], classes)
    matrix = confusion(truth, class_indices(staging.stages[in_bed].tolist(), classes), len(classes))
    return summarise(matrix, classes, [np.nan] * len(classes)) if matrix.any() else None
