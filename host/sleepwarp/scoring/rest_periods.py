"""Decides which parts of a recording are staged, each as a night of its own."""

from typing import NamedTuple

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.rest import FoundRest, can_find_rest
from sleepwarp.data.arrays import Names
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.features import QUALITIES
from sleepwarp.data.night import Night
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.io.clocks.time_of_day import HOUR_S
from sleepwarp.io.days.rest import (
    InBed,
    Wear,
    given_in_bed,
    times_in_bed,
    wear_in_rows,
    wear_in_signals,
)
from sleepwarp.io.lights import LONGEST_SLEEP_S, PLAINLY_ONE_NIGHT_S

_LEAST_MOVING_S = 2 * HOUR_S  # with less outside its rest, a long recording is still one night
_LONGEST_WITHOUT_A_GUIDE_S = 36 * HOUR_S


class Schedule(NamedTuple):
    in_bed: list[InBed]
    states: Names  # as in Staging


def schedule_of(
    night: Night, model: LoadedBlob, rows: CoreRows, off: int | None, on: int | None
) -> Schedule | None:
    """Return the rest periods, or None for a recording that is one night in bed.

    ``off`` and ``on`` are the epochs of the user's lights. Both together leave nothing to find,
    and one alone takes the other end from the nearest rest.
    """
    if (off is not None and on is not None) or not (found := _found(night, model, rows)):
        return None
    in_bed, wear = found
    if off is not None or on is not None:
        if not (lit := _with_one_light(in_bed, off, on)):
            return None
        in_bed = [lit]
    states = np.where(wear.has_movement | wear.has_pulse, "up", "unknown").astype("U8")
    states[wear.found.not_worn & wear.has_movement] = "not_worn"
    for first, end, _ in in_bed:
        states[first:end] = "rest"
    return Schedule(in_bed, states)


def _with_one_light(in_bed: list[InBed], off: int | None, on: int | None) -> InBed | None:
    if off is not None:
        spans = [InBed(off, one.end, "lights") for one in in_bed]
    else:
        spans = [InBed(one.first, on or 0, "lights") for one in in_bed]
    # The longest within 12 hours, so that an awakening does not end the night; else the shortest.
    spans = sorted((s for s in spans if s.first < s.end), key=lambda s: s.end - s.first)
    within = [one for one in spans if (one.end - one.first) * EPOCH_S <= 12 * HOUR_S]
    return within[-1] if within else next(iter(spans), None)


def _found(night: Night, model: LoadedBlob, rows: CoreRows) -> tuple[list[InBed], Wear] | None:
    given = given_in_bed(night, len(rows))
    if [one[:2] for one in given] == [(0, len(rows))]:
        return None
    if not given and night.duration_s <= PLAINLY_ONE_NIGHT_S:
        return None
    guided = wear_in_rows(model, rows) if can_find_rest(model) else wear_in_signals(night)
    wear = guided or _unguided(rows)
    if night.duration_s > LONGEST_SLEEP_S:
        in_bed = times_in_bed(night, wear)
        if not (in_bed or guided or night.duration_s > _LONGEST_WITHOUT_A_GUIDE_S):
            return None
    elif not (in_bed := given or _beside_hours_up(night, wear)):
        return None
    return in_bed, wear


def _unguided(rows: CoreRows) -> Wear:
    never, has_signal = np.zeros(len(rows), bool), rows.quality == QUALITIES.index("good")
    return Wear(np.any(has_signal, axis=1), never, never, never, FoundRest((), never, 0))


def _beside_hours_up(night: Night, wear: Wear) -> list[InBed]:
    """Return the rest periods if the wearer moved for hours outside them, and else none."""
    in_bed, moving = times_in_bed(night, wear), wear.moves.copy()
    for first, end, _ in in_bed:
        moving[first:end] = False
    return in_bed if moving.sum() * EPOCH_S >= _LEAST_MOVING_S else []
