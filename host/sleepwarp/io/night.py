"""Joins the files of one night on one time axis."""

import logging
import math
import os
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import tzinfo
from typing import NamedTuple

from sleepwarp.arguments import Paths, check_types
from sleepwarp.data.night import Night, Signal
from sleepwarp.data.signals import TITLES
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.acceleration import as_acceleration
from sleepwarp.io.alignment.file_offsets import Shifts, place
from sleepwarp.io.alignment.hypnogram import aligned, only_hypnogram, tell_what_is_left_out
from sleepwarp.io.alignment.sessions import with_sessions_joined
from sleepwarp.io.alignment.shifting import moved
from sleepwarp.io.channels import choose_channels, tell_what_is_unused
from sleepwarp.io.clocks.time_of_day import ClockChanges, counted_from
from sleepwarp.io.clocks.zones import changes_in, chosen_zone, parse_zone
from sleepwarp.io.contents import Channel
from sleepwarp.io.days.choice import ALL_NIGHTS, Choice, ChosenNight, Day, days_of, parse_choice
from sleepwarp.io.days.cutting import LongRecording, warn_of_several_nights
from sleepwarp.io.days.rest import GUIDES
from sleepwarp.io.hypnograms.codings import Coding, stages_by_code
from sleepwarp.io.options import ReadingOptions, reading_with, wanting_night
from sleepwarp.io.survey import Source, Survey, survey
from sleepwarp.io.tables.wave_likeness import is_pulse_wave

log = logging.getLogger(__name__)

_Chosen = dict[str, list[Channel]]


@check_types
def read_night(
    *paths: Paths,
    resp: str | None = None,
    channels: Mapping[str, str] | None = None,
    signals: Sequence[str] | None = None,
    coding: Coding | None = None,
    night: Choice | None = None,
    timezone: str | tzinfo | None = None,
) -> Night:
    """Read one night's signals, and its reference stages if a file has them.

    A file's content says what it holds; docs/files.md lists the formats. Breathing and ECG stay
    in ADC counts.

    Parameters
    ----------
    *paths : path or sequence of path
        The night's files. Several are aligned by their clock times.
    resp : str, optional
        Picks the breathing channel by its label or part of it, or as ``"belt"`` or ``"airflow"``.
        By default a belt is preferred.
    channels : dict of str to str, optional
        Picks other kinds' channels by label, such as ``{"ecg": "V5"}``. ``"accel"`` takes three
        labels with commas between, and ``"stages"`` the name of a table's column.
    signals : sequence of str, optional
        Reads only what gives these, such as ``["beats"]``, which an ECG also gives. By default
        every kind is read, and an invalid one is left out with a warning.
    coding : str or dict of int to str, optional
        What stages given as numbers mean: ``"aasm"``, ``"rk"``, ``"ucddb"``, ``"sleepecg"``, or a
        map such as ``{0: "W", 1: "REM"}``.
    night : int, str or date, optional
        Of a recording of several days: the night's number from 1, or the date of its evening. Its
        times may follow, as in ``"2025-01-31 22:30-07:00"``; otherwise they are estimated.
    timezone : str or tzinfo, optional
        Where the night was recorded, such as ``"Europe/Berlin"`` or ``"+01:00"``. Local times are
        taken to be in it, and others are converted to it. It settles any change of summer time.

    Returns
    -------
    Night
        The signals on one time axis, with their gaps.

    Raises
    ------
    SleepwarpError
        If a file is missing, damaged or of an unknown format, a channel is not found, or the files
        do not overlap in time.

    Examples
    --------
    >>> night = sleepwarp.read_night("night.edf", "night.stages.csv")
    >>> night.kinds, night.duration_s, len(night.hypnogram.labels)
    (('resp', 'ecg'), 1800.0, 60)
    """
    choice = None if night is None else parse_choice(night)
    labels = dict(channels or {}) | ({} if resp is None else {"resp": resp})
    with reading_with(options_of(labels, timezone)):
        read = _read(paths, labels, signals, coding, choice)
    whole = read.recording.whole
    if choice:
        with about(read.found):
            whole = read.recording.night(choice.among(read.days), choice)
    else:
        warn_of_several_nights(whole, read.found)
    if read.hypnogram_file:
        tell_what_is_left_out(whole, read.hypnogram_file)
    tell_what_is_unused(read.found, read.chosen)
    return whole


def read_nights(
    paths: Sequence[Paths],
    choice: ChosenNight,
    channels: Mapping[str, str],
    signals: Sequence[str] | None,
    coding: Coding | None,
    timezone: str | tzinfo | None = None,
) -> Iterator[tuple[Day, Night]]:
    """Read the files once, and yield every night as ``read_night`` would give it."""
    with reading_with(options_of(channels, timezone)):
        read = _read(paths, channels, signals, coding, choice)
    tell_what_is_unused(read.found, read.chosen)
    yield from read.recording.nights(read.days, choice)


def options_of(labels: Mapping[str, str], timezone: str | tzinfo | None) -> ReadingOptions:
    return ReadingOptions(parse_zone(timezone), labels.get("stages"))


def signal_labels(labels: Mapping[str, str]) -> dict[str, str]:
    return {kind: label for kind, label in labels.items() if kind != "stages"}


class _Read(NamedTuple):
    found: Survey
    chosen: _Chosen
    days: list[Day]
    recording: LongRecording
    hypnogram_file: Source | None


def _read(
    paths: Sequence[Paths],
    labels: Mapping[str, str],
    signals: Sequence[str] | None,
    coding: Coding | None,
    choice: ChosenNight | None,
) -> _Read:
    labels = signal_labels(labels)
    stages = None if coding is None else stages_by_code(coding)
    with wanting_night(choice.which if choice else None):
        found = survey(list(_flattened(paths)))
    found = with_sessions_joined(found, across_days=choice is not None)
    reference = only_hypnogram(found, stages)
    with about(found):
        chosen = choose_channels(found.channels, signals, labels)
        anchor = _anchor(found, chosen)
        days = _days(found, anchor) if choice else []
        noon = choice.among(days).noon if choice and choice.which != ALL_NIGHTS else None
    shifts = place(found, anchor, noon)
    needed = {*labels, *(chosen if signals is not None else ["resp"])}
    whole = _joined(found, chosen, anchor, shifts, needed, set(labels))
    whole = replace(whole, clock_changes=_clock_changes(found, anchor, whole))
    if reference:
        source, hypnogram = reference
        whole = replace(whole, hypnogram=aligned(hypnogram, source, shifts[source], whole))
    guides = tuple(_guides(found, anchor, shifts, whole)) if choice else ()
    return _Read(found, chosen, days, LongRecording(whole, guides), reference and reference[0])


def _clock_changes(found: Survey, anchor: Source, night: Night) -> ClockChanges:
    if night.start and (zone := chosen_zone()):
        return changes_in(zone, night.start, night.duration_s)
    return counted_from(found.clock_changes, anchor.offset_s, anchor.offset_s + night.duration_s)


def _flattened(paths: Sequence[Paths]) -> Iterator[str | os.PathLike[str]]:
    for given in paths:
        yield from [given] if isinstance(given, str | os.PathLike) else given


def nights_in(found: Survey) -> list[Day]:
    """Those that ``read_night`` would choose among."""
    if not found.recordings:
        return []
    found = with_sessions_joined(found, across_days=True)
    return _days(found, _anchor(found, {}))


def _days(found: Survey, anchor: Source) -> list[Day]:
    """The nights of part of a long export keep their numbers in the whole."""
    days = days_of(found.start_of(anchor), _recorded_s(found, anchor))
    first = next(filter(None, (source.contents.night_one for source in found.recordings)), None)
    return [
        replace(day, number=(day.noon.date() - first).days + 1) if first and day.noon else day
        for day in days
    ]


def _recorded_s(found: Survey, anchor: Source) -> float:
    if any(channel.kind == "resp" for channel in anchor.contents.channels):
        return anchor.contents.duration_s
    return max(
        max(source.offset_s - anchor.offset_s, 0) + source.contents.duration_s
        for source in (anchor, *found.recordings)
    )


def _anchor(found: Survey, chosen: _Chosen) -> Source:
    """Time zero is that of the breathing's file, or else of the earliest file with a signal.

    Which signals are read has no say, or it would move the epochs.
    """
    breathing = chosen.get("resp") or [c for c in found.channels if c.kind == "resp"]
    if breathing:
        return found.source_of(min(breathing, key=lambda channel: channel.samples == 0))
    recordings = found.recordings or [found.source_of(picked[0]) for picked in chosen.values()]
    return min(recordings, key=lambda source: source.offset_s)


def _joined(
    found: Survey,
    chosen: _Chosen,
    anchor: Source,
    shifts: Shifts,
    needed: set[str],
    named: set[str],
) -> Night:
    """A needed kind may be empty but not invalid; a named one may be neither."""
    sources = {kind: found.source_of(picked[0]) for kind, picked in chosen.items()}
    # Any signal's file makes the night longer, read or not, so that all recipes have its epochs.
    recordings = [*sources.values(), *found.recordings]
    ends_s = [shifts[source] + source.contents.duration_s for source in recordings]
    end_s = anchor.contents.duration_s if "resp" in chosen else math.inf
    loaded: list[Signal] = []
    failures = {}
    for kind, picked in chosen.items():
        try:
            with about(sources[kind].path):
                signal = _load(kind, picked, sources[kind], anchor, shifts, end_s)
                if kind == "heart_rate" and kind not in named:
                    _check_is_a_rate(signal)
                loaded.append(signal)
        except SleepwarpError as error:
            failures[kind] = error
    for kind, failure in failures.items():
        is_empty = all(channel.samples == 0 for channel in chosen[kind])
        if kind in named or (kind in needed and not is_empty) or not loaded:
            raise failure
        warn(f"leaving out the {TITLES[kind]} of {failure}")
    notes = [note for source in sources.values() for note in source.contents.notes]
    with about(found):
        return Night(
            signals=tuple(loaded),
            name=sources[loaded[0].kind].path.name,
            start=found.start_of(anchor),
            duration_s=end_s if "resp" in chosen else max(ends_s),
            simulated=any(source.contents.simulated for source in sources.values()),
            notes=tuple(dict.fromkeys([*notes, *_unplaced(sources.values(), found)])),
            in_bed_s=_in_bed_s(found, shifts),
        )


def _check_is_a_rate(signal: Signal) -> None:
    if is_pulse_wave(signal.values, signal.rate_hz):
        raise SleepwarpError(
            f"{signal.label!r} swings with each beat, so it is a pulse wave and no heart rate; "
            f"read it with --channel {shlex.quote(f'ppg={signal.label}')}"
        )


def _unplaced(sources: Iterable[Source], found: Survey) -> Iterator[str]:
    """Tell of each file of signals that has no clock, where another has one."""
    if any(source.start for source in found.recordings):
        for source in dict.fromkeys(sources):
            if not source.start:
                note = (
                    f"{source.path.name} has no clock, so it is taken to start with another file."
                )
                log.info("%s", note)
                yield note


def _load(
    kind: str, picked: list[Channel], source: Source, anchor: Source, shifts: Shifts, end_s: float
) -> Signal:
    parts = []
    for channel in picked:
        if channel.samples == 0 or channel.load is None:
            raise SleepwarpError(f"{channel.label!r} holds no samples")
        parts.append(channel.load("" if kind == "accel" else kind))
    signal = as_acceleration(parts, picked[0].unit) if kind == "accel" else parts[0]
    if source is anchor:
        return signal
    by_s = shifts[source]
    if (kept := moved(signal, by_s, end_s)) is None:
        raise SleepwarpError(f"it lies outside {anchor.path.name}; check the dates and times")
    if (cut_s := max(-by_s, 0) + max(signal.end_s + by_s - end_s, 0)) > 2 * EPOCH_S:
        warn(f"{source.path}: leaving out {cut_s / 60:.0f} min that lie outside {anchor.path.name}")
    return kept


def _in_bed_s(found: Survey, shifts: Shifts) -> tuple[tuple[float, float], ...]:
    """Those of the first file that has any, on the night's time axis."""
    for source in found.recordings:
        if given := source.contents.in_bed_s:
            by_s = shifts[source]
            return tuple((max(a + by_s, 0), b + by_s) for a, b in given if b + by_s > 0)
    return ()


def _guides(found: Survey, anchor: Source, shifts: Shifts, night: Night) -> Iterator[Signal]:
    """Movement and pulse, read whether wanted or not, so that all recipes have the same night."""
    for wanted in GUIDES:
        guides = night.inputs([wanted])
        with suppress(SleepwarpError):
            ((kind, picked),) = choose_channels(found.channels, [wanted], {}).items()
            if kind not in night.kinds:
                guides = [_load(kind, picked, found.source_of(picked[0]), anchor, shifts, math.inf)]
        yield from guides
