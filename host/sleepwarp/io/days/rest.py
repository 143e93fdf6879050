"""The times in bed within a day or a week: from the file, the core's search, or the clock."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sleepwarp.core import front_end
from sleepwarp.core.blob import LoadedBlob, features_blob
from sleepwarp.core.feed import check_fits_core
from sleepwarp.core.native import lib
from sleepwarp.core.readings import model_feed
from sleepwarp.core.rest import FoundRest, find_rest
from sleepwarp.data.arrays import Flags
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.features import FEATURES
from sleepwarp.data.night import Night
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.clocks.time_of_day import HOUR_S
from sleepwarp.io.days.choice import days_of
from sleepwarp.io.lights import LONGEST_SLEEP_S

USUAL_HOURS_S = (10 * HOUR_S, 20 * HOUR_S)  # from noon
GUIDES = {"activity": "activity_counts", "heart_rate": "hr_mean"}  # signals, and their features

_HOUR = HOUR_S // EPOCH_S
_LONGEST_DROPOUT = 3 * _HOUR  # a longer one means that the device was taken off


class InBed(NamedTuple):
    first: int  # epoch
    end: int
    source: str  # a key of data.results.REST_SOURCES

    def overlaps(self, other: "InBed") -> bool:
        return self.first < other.end and other.first < self.end


class Wear(NamedTuple):
    """What each epoch of a recording shows, and what the core makes of that."""

    has_signal: Flags
    has_movement: Flags  # whether it is known, be it none
    moves: Flags
    has_pulse: Flags
    found: FoundRest


def wear_in_rows(model: LoadedBlob, rows: CoreRows) -> Wear:
    """Search the rows of a model, as a device that runs this model would."""
    is_good = rows.quality == lib.SLW_QUALITY_GOOD
    is_still = rows.quality[:, lib.SLW_SIGNAL_ACTIVITY] == lib.SLW_QUALITY_NOT_WORN
    counts = rows.select([GUIDES["activity"]]).values[:, 0]
    has_movement = (counts >= 0) | is_still
    has_pulse = is_good[:, [lib.SLW_SIGNAL_BEATS, lib.SLW_SIGNAL_HEART_RATE]].any(axis=1)
    found = find_rest(model, rows)
    if found.up_pulse and not has_movement.any():
        up_pulse = min(found.up_pulse, _median_pulse(rows))  # the last hours may be the busiest
        found = _with_opening_night(found, find_rest(model, rows, up_pulse))
    return Wear(np.any(is_good, axis=1) | is_still, has_movement, counts > 0, has_pulse, found)


def _median_pulse(rows: CoreRows) -> int:
    """In hundredths of a beat a minute."""
    name = "hr_mean" if "hr_mean" in rows.names else "hrv_rate"
    pulse = rows.values[:, rows.names.index(name)]
    return int(100 * np.median(pulse[pulse > 0])) >> FEATURES[name].fraction_bits


def _with_opening_night(found: FoundRest, informed: FoundRest) -> FoundRest:
    """A pulse that starts in bed shows as rest only to one who knows the wearer's pulse when up."""
    if not informed.periods:
        return found
    first, end = informed.periods[0]
    if first >= 2 * _HOUR or end - first < 4 * _HOUR:
        return found
    later = [period for period in found.periods if period[0] >= end]
    return replace(found, periods=((first, end), *later))


def wear_in_signals(night: Night) -> Wear | None:
    """Search the night's movement and pulse, whatever model will score it. None without either."""
    fit = []
    for signal in night.inputs(GUIDES):
        with suppress(SleepwarpError):
            check_fits_core(signal)
            fit.append(signal)
    if not fit:
        return None
    guides = LoadedBlob(features_blob(list(GUIDES.values())))
    feed = model_feed(replace(night, signals=tuple(fit)), guides)
    return wear_in_rows(guides, front_end.extract(guides, feed))


def given_in_bed(night: Night, epochs: int) -> list[InBed]:
    """Return the night's own ``in_bed_s``, each at the nearest starts of epochs."""
    edges = np.clip(np.floor(np.reshape(night.in_bed_s, (-1, 2)) / EPOCH_S + 0.5), 0, epochs)
    return [InBed(int(first), int(end), "file") for first, end in edges if first < end]


def times_in_bed(night: Night, wear: Wear) -> list[InBed]:
    """Return them in order. Nothing is estimated on a day for which the file has its own."""
    given = given_in_bed(night, len(wear.has_signal))
    estimated = [one for worn in _worn_stretches(wear) for one in _within(worn, night, wear)]
    return sorted(
        given + [one for one in estimated if not any(_is_same_day(one, own) for own in given)]
    )


def _is_same_day(one: InBed, other: InBed) -> bool:
    middles_apart = abs(one.first + one.end - other.first - other.end) / 2
    return one.overlaps(other) or middles_apart < 16 * _HOUR


def _worn_stretches(wear: Wear) -> list[InBed]:
    at = np.flatnonzero(wear.has_signal)
    runs = np.split(at, np.flatnonzero(np.diff(at) > _LONGEST_DROPOUT) + 1)
    return [InBed(int(run[0]), int(run[-1]) + 1, "recording") for run in runs if len(run)]


def _within(worn: InBed, night: Night, wear: Wear) -> list[InBed]:
    """Only movement can show that the wearer was up all the time, or for part of a night."""
    found = [_sourced(first, end, wear) for first, end in wear.found.periods]
    found = [one for one in found if worn.first <= one.first < worn.end]
    span = slice(worn.first, worn.end)
    if wear.has_movement[span].sum() >= wear.has_signal[span].sum() / 2:
        return found
    if (worn.end - worn.first) * EPOCH_S <= LONGEST_SLEEP_S:
        begins_in_bed = not found or found[0].first - worn.first < 4 * _HOUR
        is_one_night = begins_in_bed and (not found or worn.end - found[-1].end < 4 * _HOUR)
        return [worn] * (worn.end - worn.first >= _HOUR) if is_one_night else found
    return found or _usual_hours(night, worn)


def _sourced(first: int, end: int, wear: Wear) -> InBed:
    shown = {"movement": wear.has_movement, "pulse": wear.has_pulse}
    return InBed(first, end, "_and_".join(name for name in shown if shown[name][first:end].any()))


def _usual_hours(night: Night, worn: InBed) -> list[InBed]:
    hours = []
    for day in days_of(night.start, night.duration_s):
        first, end = (round((day.noon_s + at_s) / EPOCH_S) for at_s in USUAL_HOURS_S)
        one = InBed(max(first, worn.first), min(end, worn.end), "clock")
        hours += [one] * (day.noon is not None and one.end - one.first >= _HOUR)
    return hours
