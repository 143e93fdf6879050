"""What each profile may cost on a Cortex-M4, and the real signals that it is measured on."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from benchmarks.recordings import STUDY, joined_night, study_nights
from sleepwarp import Model, Night, Signal
from sleepwarp.data.arrays import Array
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.learning.training import train_model
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.study.cohorts import read_studies


@dataclass(frozen=True)
class Budget:
    ram_bytes: int
    mean_instructions: int


BUDGETS = {
    "paper": Budget(128 << 10, 40_000_000),
    "wearable": Budget(40 << 10, 6_000_000),
    "tiny": Budget(10 << 10, 1_000_000),
}
EVIDENCE_BYTES = 100  # of RAM beyond a profile's, for a device that gives a verdict
CORE_BYTES = 32 << 10  # a build of the parts that 0.1.0 had


@dataclass(frozen=True)
class Part:
    """What a part that a build can leave out may add to the code."""

    code_bytes: int
    calls: tuple[str, ...] = ()  # how the names of its public functions start
    needs: tuple[str, ...] = ()  # other parts, which are not counted as its own


# Every part that is newer than 0.1.0, by its name in SLW_NO_...
PARTS: dict[str, Part] = {
    "BLOCKS": Part(13312, calls=("slw_tracker_",)),  # the tracker and its requests, with this store
    "FILES": Part(768, needs=("BLOCKS",)),
    "NETWORK": Part(2048),
    "TRANSITIONS": Part(1792),
    "VERDICT": Part(
        4096,
        calls=(
            "slw_assessor_",
            "slw_verdict_",
            "slw_grade_",
            "slw_reason_",
            "slw_row_drop_evidence",
        ),
    ),
    "REST": Part(1792, calls=("slw_rest_",)),
    "READINGS": Part(
        2560,
        calls=(
            "slw_night_push_reading",
            "slw_night_advance",
            "slw_night_reading_",
            "slw_wait_word",
            "slw_word_ms",
        ),
    ),
    "PPG": Part(3584),
}
STEP_INSTRUCTIONS = 100_000
INSTRUCTIONS_AN_ECG_SAMPLE = 120
PULSE_INSTRUCTIONS = 450_000  # an epoch, at 25 Hz

_STUDIES = {
    "beats": "slpdb-beats",
    "ecg": "slpdb-breathing",
    "heart_rate": "ucddb-oximetry",
    "spo2": "ucddb-oximetry",
    "activity": "wrist",
}


def unbroken_night(kinds: Iterable[str], hours: float = 8) -> Night:
    """Real recordings end to end. Each kind is of other people, which matters nothing to cost."""
    return Night(tuple(_unbroken(kind, hours) for kind in kinds), name="joined recordings")


def _unbroken(kind: str, hours: float) -> Signal:
    if kind == "resp":
        return joined_night(hours).signal("resp")
    values, rate_hz = _end_to_end(kind)
    if kind == "beats":
        return Signal.of_beats(values[values < hours * 3600])
    return Signal(kind, values[: round(hours * 3600 * rate_hz)], rate_hz)


@cache
def _end_to_end(kind: str) -> tuple[Array, float]:
    signals = [night.signal(kind) for night in study_nights(_STUDIES[kind])]
    parts = [np.diff(one.values) if kind == "beats" else one.values for one in signals]
    values = np.concatenate(parts)
    if kind == "beats":
        return np.cumsum(values[values < 5]), 1000
    return values[np.isfinite(values)], signals[0].rate_hz


def breathing_at(profile: str) -> tuple[list[LabelledNight], Recipe]:
    recipe = replace(load_recipe("breathing"), profile=profile, scores_live=False)
    (nights,), _ = read_studies([STUDY], recipe, {}, None)
    return nights, replace(recipe, name=f"breathing at {profile}")


def breathing_model(profile: str) -> Model:
    return train_model(*breathing_at(profile))
