"""The accuracy that was measured for the signals, pace and stages that a night really had."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night, Signal, current_readings
from sleepwarp.data.readings import LONGEST_HOLD_S, LONGEST_STEP_S
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import choose_inputs
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.model.conditions import Condition, conditions_of, nearest_condition
from sleepwarp.model.released import HeldOut, held_out
from sleepwarp.scoring.rest_notices import main_period

_HELD_S = 55  # a pulse that mostly stays the same for this long is not being read anew
_LIKE_LENGTH = 2.5  # an error in minutes carries over to nights up to this much longer or shorter
_NEED_THE_LIGHTS = (
    "sleep_onset_latency_min",
    "latency_to_persistent_sleep_min",
    "sleep_efficiency_percent",
    "snooze_min",
    "stage_min.wake",
)


@dataclass(frozen=True)
class Accuracy:
    """What the night had, and the figures of the nearest condition that was measured."""

    signals: tuple[str, ...]
    reading_interval_s: float | None
    condition: Condition
    kappa: float | None
    subject_kappa: dict[str, float | None]  # mean, sd, min and max
    errors: dict[str, dict[str, Any]]  # by statistic
    held_out: tuple[HeldOut, ...]
    other_studies: tuple[tuple[Condition, float | None], ...]  # with the same signals, and kappa


def accuracy_for(night: Night, model: Model, staging: Staging, first: int = 0) -> Accuracy | None:
    """Return None if nothing like it was measured on real nights.

    ``first`` is the epoch of the night at which the staging begins.
    """
    if model.card is None or model.card.simulated_nights:
        return None
    signals, interval_s = signals_had(staging), None
    if "heart_rate" in signals:
        in_bed = staging.in_bed or (0, len(staging.stages))
        interval_s = _reading_interval_s(night, *(EPOCH_S * (first + one) for one in in_bed))
    condition = nearest_condition(model, signals, interval_s)
    when, count = "live" if staging.live else "final", str(len(staging.classes))
    if condition is None or not (figures := condition[when]):
        return None
    agreement = figures["stages"][count]
    is_as_shipped = staging.classes == model.classes and not staging.live
    return Accuracy(
        signals,
        interval_s,
        condition,
        agreement["kappa"],
        agreement["subject_kappa"],
        _errors_that_apply(figures["errors"], condition, staging),
        held_out_at(model, condition) if is_as_shipped else (),
        tuple(
            (other, other[when]["stages"][count]["kappa"])
            for other in _in_other_studies(model, condition, interval_s)
        ),
    )


def _in_other_studies(
    model: Model, condition: Condition, interval_s: float | None
) -> Iterator[Condition]:
    """A night does not say whose people its sleeper is most like, so each study is quoted."""
    for study in dict.fromkeys(one["study"] for one in conditions_of(model)):
        other = nearest_condition(model, condition["signals"], interval_s, study)
        if study != condition["study"] and other and other["signals"] == condition["signals"]:
            yield other


def held_out_at(model: Model, condition: Condition) -> tuple[HeldOut, ...]:
    return tuple(
        one
        for one in held_out(model)
        if one.reading_interval_s == condition["reading_interval_s"]
        and (one.signals is None or set(one.signals) == set(condition["signals"]))
    )


def signals_had(staging: Staging) -> tuple[str, ...]:
    """Return the signals that are good in at least half of the scored epochs in bed."""
    scored = _scored_in_bed(staging)
    return tuple(
        signal
        for signal, quality in staging.features.qualities.items()
        if 2 * np.sum(quality[scored] == "good") >= len(scored) > 0
    )


def _scored_in_bed(staging: Staging) -> Integers:
    epochs = np.arange(len(staging.stages))[slice(*staging.in_bed or [None])]
    return np.asarray(epochs[staging.stages[epochs] != "unscored"])


def _errors_that_apply(
    errors: dict[str, dict[str, Any]], condition: Condition, staging: Staging
) -> dict[str, dict[str, Any]]:
    ratio = len(_scored_in_bed(staging)) * condition["nights"] / condition["epochs"]
    is_like_length = 1 / _LIKE_LENGTH <= ratio <= _LIKE_LENGTH
    # The errors were measured with the true time of lights off.
    is_bedtime_estimated = (main := main_period(staging)) is not None and main.source != "file"

    def applies(name: str) -> bool:
        if is_bedtime_estimated and name in _NEED_THE_LIGHTS:
            return False
        stage = "rem" if name == "rem_latency_min" else name.partition(".")[2]
        is_reported = not stage or stage in staging.classes
        return is_reported and (is_like_length or name.endswith("percent"))

    return {name: error for name, error in errors.items() if applies(name)}


def _reading_interval_s(night: Night, start_s: float, end_s: float) -> float | None:
    """Return the seconds between readings of heart rate, which is 1 if it comes from beats."""
    kind = choose_inputs(["heart_rate"], night.kinds).get("heart_rate")
    if kind != "heart_rate":
        return None if kind is None else 1
    signal = night.signal(kind)
    time_s, values = _readings(signal)
    in_bed = (time_s >= start_s) & (time_s <= end_s)
    time_s, values = time_s[in_bed], values[in_bed]
    read_s = _typical_step_s(time_s) or float(1 / signal.rate_hz)
    # Some files repeat a slow reading each second.
    changed_s = _typical_step_s(time_s[1:][np.diff(values) != 0])
    return round(changed_s if read_s <= LONGEST_STEP_S and changed_s >= _HELD_S else read_s, 1)


def _typical_step_s(time_s: Floats) -> float:
    """The median by time and not by count, or a burst every five minutes would pass as frequent."""
    if len(time_s) < 2:
        return 0
    steps_s = np.sort(np.diff(time_s))
    steps_s = steps_s[steps_s <= max(LONGEST_HOLD_S, steps_s[0])]  # a longer pause is a gap
    elapsed_s = np.cumsum(steps_s)
    return float(steps_s[np.searchsorted(elapsed_s, elapsed_s[-1] / 2)])


def _readings(signal: Signal) -> tuple[Floats, Floats]:
    """Return the times and values, less those that stand for no reading."""
    if readings := current_readings(signal):
        time_s, values = readings.time_s, readings.values
    else:
        runs = [at_s + np.arange(len(run)) / signal.rate_hz for at_s, run in signal.stretches()]
        time_s, values = np.concatenate(runs), signal.values.astype(np.float64)
    return time_s[values > 0], values[values > 0]
