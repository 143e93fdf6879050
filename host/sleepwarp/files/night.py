"""Joins the files of one night on one time axis."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from sleepwarp.data.night import Night, check_duration
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.files.contents import Channel, Contents
from sleepwarp.files.edf import is_edf, read_edf
from sleepwarp.files.labels import choose_resp
from sleepwarp.files.timed_table import read_timed_table

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Source:
    path: Path
    contents: Contents
    offset_s: float  # of its time zero from the night's


@dataclass(frozen=True)
class Survey:
    """What the files of a night hold."""

    sources: tuple[Source, ...]
    start: datetime | None

    @property
    def duration_s(self) -> float:
        return max(source.offset_s + source.contents.duration_s for source in self.sources)

    @property
    def channels(self) -> list[Channel]:
        return [channel for source in self.sources for channel in source.contents.channels]

    def __str__(self) -> str:
        return ", ".join(str(source.path) for source in self.sources)


def survey(paths: Sequence[str | os.PathLike[str]]) -> Survey:
    """Time zero is the earliest clock time. A file without a clock starts there."""
    if not paths:
        raise SleepwarpError("no file was given")
    unique = {os.path.realpath(path): Path(path) for path in paths}
    found = {path: _read_file(path) for path in unique.values()}
    starts = [contents.start for contents in found.values() if contents.start]
    with about(", ".join(map(str, found))):
        if len({start.tzinfo is None for start in starts}) > 1:
            raise SleepwarpError("only some of these give a time zone; use local time in all")
        zero = min(starts, default=None)
        sources = tuple(
            Source(path, c, (c.start - zero).total_seconds() if c.start and zero else 0.0)
            for path, c in found.items()
        )
        result = Survey(sources, zero)
        check_duration(result.duration_s)
    return result


def read_night(*paths: str | os.PathLike[str], resp: str | None = None) -> Night:
    """Reads one night's breathing, and its reference stages if a file has them.

    A file's content says what it holds; its name does not matter. ``resp`` picks the breathing
    channel by its label or part of it, or as ``"belt"`` or ``"airflow"``. By default a belt is
    preferred. EDF samples are the converter's counts.
    """
    found = survey(paths)
    with about(found):
        channel = choose_resp(found.channels, resp)
        source = next(s for s in found.sources if any(c is channel for c in s.contents.channels))
        hypnogram = _only_hypnogram(found, zero_s=source.offset_s)
    with about(source.path):
        if channel.samples == 0 or channel.load is None:
            raise SleepwarpError(f"{channel.label!r} holds no samples")
        signal = channel.load()
        night = Night(
            signals=(replace(signal, kind="resp"),),
            name=source.path.name,
            start=source.contents.start or found.start,
            duration_s=source.contents.duration_s,
            hypnogram=hypnogram,
            simulated=source.contents.simulated,
        )
    if hypnogram and not any(-EPOCH_S < at_s < night.duration_s for at_s in hypnogram.start_s):
        warn(f"{found}: all the stages lie outside the recording; check the dates and times")
    _tell_what_is_unused(found, source, channel)
    return night


def _read_file(path: Path) -> Contents:
    with about(path):
        if path.exists() and not path.is_file():
            raise SleepwarpError("this is not a regular file; name the night's files one by one")
        with path.open("rb") as file:
            first_bytes = file.read(8)
        return read_edf(path, first_bytes) if is_edf(first_bytes) else read_timed_table(path)


def _only_hypnogram(found: Survey, zero_s: float) -> Hypnogram | None:
    """On the signal's time axis, so that adding stages cannot move the epochs."""
    scored = [(s, hypnogram) for s in found.sources if (hypnogram := s.contents.hypnogram)]
    if len(scored) > 1:
        raise SleepwarpError("more than one of these files holds stages; give one")
    if not scored:
        return None
    source, hypnogram = scored[0]
    shift_s = source.offset_s - zero_s if source.contents.start else 0.0
    return replace(hypnogram, start_s=hypnogram.start_s + shift_s)


def _tell_what_is_unused(found: Survey, used: Source, channel: Channel) -> None:
    for source in found.sources:
        others = [
            c.label for c in source.contents.channels if c.kind == "resp" and c is not channel
        ]
        if others and source is used:
            labels = ", ".join(map(repr, others))
            log.info("%s: using %r; --resp can pick %s", used.path, channel.label, labels)
        elif others:
            warn(f"{source.path}: its breathing is not used; the files of one call are one night")
