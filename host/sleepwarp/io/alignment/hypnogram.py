"""Picks a night's reference hypnogram, and checks it against the recording."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

import numpy as np

from sleepwarp.data.night import Night
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.alignment.shifting import covered_s
from sleepwarp.io.clocks.summer_time import is_day_of_change, is_hour_of_change
from sleepwarp.io.clocks.time_of_day import HOUR_S, seconds_of
from sleepwarp.io.hypnograms.codings import decoded
from sleepwarp.io.survey import Source, Survey

log = logging.getLogger(__name__)

_OTHER_EPOCHS_S = (1, 2, 4, 5, 10, 20, 60)
_TYPICAL_OVERHANG = 5  # epochs
_DEVICE_RANK = 3
_TELLING_LENGTH_S = 2 * HOUR_S


def only_hypnogram(
    found: Survey, stages: Mapping[str, str] | None
) -> tuple[Source, Hypnogram] | None:
    """A watch's own stages give way to any others, and an EDF file's to a file of stages alone."""
    ranks = {
        source: _DEVICE_RANK if stages_in.device else source.is_edf * (1 + source.is_recording)
        for source in found.sources
        if (stages_in := source.contents.hypnogram)
    }
    if not ranks:
        return None
    source, *others = sorted(ranks, key=ranks.__getitem__)
    if others and ranks[others[0]] == ranks[source] < 2:
        raise SleepwarpError(f"{found}: more than one of these files holds stages; give one")
    for other in others:
        warn(f"{other.path}: its stages are not used; those of {source.path.name} are")
    assert source.contents.hypnogram is not None
    with about(source.path):
        return source, decoded(source.contents.hypnogram, stages)


def aligned(hypnogram: Hypnogram, source: Source, shift_s: float, night: Night) -> Hypnogram:
    """On the signals' time axis, so that adding stages cannot move the epochs."""
    if not source.timing.states_epochs:
        with about(source.path):
            _check_epoch_length(hypnogram, source, night.duration_s - shift_s)
    hypnogram = replace(hypnogram, start_s=hypnogram.start_s + shift_s)
    if source.timing.time_of_day and source.timing.recording_s is None and not source.is_edf:
        return _without_skipped_hour(hypnogram, source, night)
    return hypnogram


def _check_epoch_length(hypnogram: Hypnogram, source: Source, recording_s: float) -> None:
    """A short recording may match by chance."""
    count = round(hypnogram.start_s[-1] / EPOCH_S) + 1
    if abs(count * EPOCH_S - recording_s) <= 2 * EPOCH_S:
        return
    for epoch_s in _OTHER_EPOCHS_S:
        if abs(count * epoch_s - recording_s) <= epoch_s:
            message = (
                f"its {count} stages would fill the recording at {epoch_s} s each, but a list is "
                "read as 30-s epochs; give each stage its time in seconds, as in '0 W'"
            )
            if recording_s >= _TELLING_LENGTH_S:
                raise SleepwarpError(message)
            warn(f"{source.path}: {message}")


def _without_skipped_hour(hypnogram: Hypnogram, source: Source, night: Night) -> Hypnogram:
    """When summer time begins, a scorer's clock skips an hour through which the samples run on."""
    start_s = hypnogram.start_s
    for at in np.flatnonzero(np.abs(np.diff(start_s) - EPOCH_S - HOUR_S) < 1).tolist():
        due_s = float(start_s[at]) + EPOCH_S
        if night.start is None or not _has_samples(night, due_s + 120, due_s + HOUR_S - 120):
            continue
        moment = night.start + timedelta(seconds=due_s)
        if not is_hour_of_change(seconds_of(moment.time())):
            continue
        days = [moment.date(), *(day + timedelta(days=1) for day in source.timing.dates)]
        skips = f"{source.path}: its stages skip exactly an hour at {moment:%H:%M}"
        if any(map(is_day_of_change, days)):
            warn(f"{skips}, as when summer time begins; closing that gap")
            return replace(hypnogram, start_s=start_s - HOUR_S * (start_s > due_s))
        warn(f"{skips}; if the clocks changed then, give their times in seconds from the start")
    return hypnogram


def _has_samples(night: Night, first_s: float, end_s: float) -> bool:
    return any(covered_s(signal, first_s, end_s) for signal in night.signals)


def tell_what_is_left_out(night: Night, source: Source) -> None:
    assert night.hypnogram is not None
    start_s = night.hypnogram.start_s
    if not ((start_s > -EPOCH_S) & (start_s < night.duration_s)).any():
        warn(f"{source.path}: all the stages lie outside the recording; check the dates and times")
        return
    scored_s = start_s[np.array(night.hypnogram.labels) != "unscored"]
    outside = {
        "before": int(np.sum(scored_s < -EPOCH_S / 2)),
        "after": int(np.sum(scored_s >= night.duration_s)),
    }
    if told := [f"{count} {side} it" for side, count in outside.items() if count]:
        tell = warn if sum(outside.values()) > _TYPICAL_OVERHANG else log.info
        tell(
            f"{source.path}: leaving out {sum(outside.values())} scored epochs outside the "
            f"recording ({', '.join(told)})"
        )
    lacking_s = {"first": start_s[0], "last": night.duration_s - start_s[-1] - EPOCH_S}
    if told := [f"{end} {s / 60:.3g} min" for end, s in lacking_s.items() if s >= 2 * EPOCH_S]:
        log.info("%s: it has no stages for the recording's %s", source.path, " and ".join(told))
