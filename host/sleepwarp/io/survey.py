"""What the files of a night hold, before any samples are read."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from sleepwarp.data.night import LONGEST_NIGHT_S, check_duration
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.channel_labels import words
from sleepwarp.io.clocks.time_of_day import ClockChanges, true_seconds
from sleepwarp.io.clocks.undated import start_beside, surely_meets
from sleepwarp.io.clocks.zones import chosen_zone, in_zone
from sleepwarp.io.contents import NO_TIMING, Channel, Contents, Timing
from sleepwarp.io.device_files import read_or_unpack
from sleepwarp.io.edf.reader import is_edf
from sleepwarp.io.foreign import foreign_format
from sleepwarp.io.hypnograms.readers import read_hypnogram
from sleepwarp.io.options import reading_options
from sleepwarp.io.readers import read_file
from sleepwarp.io.wfdb import record as wfdb_record


@dataclass(frozen=True, eq=False)
class Source:
    path: Path
    contents: Contents
    offset_s: float = 0.0  # of its time zero from the earliest clock time
    is_edf: bool = False
    # The file's own, or as its time of day places it. Its date is void if the survey has none.
    start: datetime | None = None

    @property
    def timing(self) -> Timing:
        return self.contents.timing

    @property
    def is_recording(self) -> bool:
        """Whether it holds a signal of a known kind."""
        return any(channel.kind and channel.load for channel in self.contents.channels)


@dataclass(frozen=True)
class Survey:
    sources: tuple[Source, ...]
    start: datetime | None

    @property
    def duration_s(self) -> float:
        return max(source.offset_s + source.contents.duration_s for source in self.sources)

    @property
    def channels(self) -> list[Channel]:
        return [channel for source in self.sources for channel in source.contents.channels]

    @property
    def recordings(self) -> list[Source]:
        return [source for source in self.sources if source.is_recording]

    @property
    def clock_changes(self) -> ClockChanges:
        """Those that any file shows, from the earliest clock time."""
        return _clock_changes(self.sources)

    def source_of(self, channel: Channel) -> Source:
        return next(s for s in self.sources if any(c is channel for c in s.contents.channels))

    def start_of(self, source: Source) -> datetime | None:
        return self.start and (source.start or self.start)

    def __str__(self) -> str:
        return ", ".join(str(source.path) for source in self.sources)


def read_source(path: Path) -> Source:
    try:
        return _read_source(path)
    except SleepwarpError as error:
        with about(path):
            if named := foreign_format(path):
                raise SleepwarpError(named) from error
        raise


def _read_source(path: Path) -> Source:
    first_bytes = b""
    with about(path):
        found = read_or_unpack(path)
        if isinstance(found, Path) and found.is_file():
            with found.open("rb") as file:
                first_bytes = file.read(256)
    in_edf = is_edf(first_bytes[:8])
    if isinstance(found, Contents):
        contents = found
    elif first_bytes and not in_edf and (scored := read_hypnogram(found, first_bytes)):
        contents = scored.contents
    else:
        contents = read_file(found)
    start, zone = contents.start, chosen_zone()
    return Source(
        path, contents, is_edf=in_edf, start=in_zone(start, zone) if start and zone else start
    )


def survey(paths: Sequence[str | os.PathLike[str]]) -> Survey:
    """Time zero is the earliest clock time. A file without a clock starts there."""
    if not paths:
        raise SleepwarpError("no file was given")
    unique = {}
    for given in paths:
        with about(given):
            path = wfdb_record.main_file(Path(given))
        unique[os.path.realpath(path)] = path
    found = [read_source(path) for path in unique.values()]
    names = ", ".join(map(str, unique.values()))
    if len({source.start.tzinfo is None for source in found if source.start}) > 1:
        raise SleepwarpError(
            f"{names}: only some of these give a time zone; "
            "give that of the others, as in --timezone Europe/Berlin or a study's timezone column"
        )
    if (label := reading_options().stage_label) is not None:
        with about(names):
            found = _with_stages_of(label, found)
    is_dated = any(source.start for source in found)
    found = _by_time_of_day(found)
    starts = [source.start for source in found if source.start]
    with about(names):
        zero = min(starts, default=None)
        sources = tuple(
            replace(source, offset_s=(source.start - zero).total_seconds())
            if source.start and zero
            else source
            for source in found
        )
        result = Survey(_after_clock_changes(sources), zero if is_dated else None)
        if len(set(starts)) > 1 and result.duration_s > LONGEST_NIGHT_S:
            raise SleepwarpError(
                f"they start on {zero:%Y-%m-%d} and {max(starts):%Y-%m-%d} and span over the limit "
                "of 31 days; check their dates, and give the files of one night"
            )
        check_duration(result.duration_s)
    return result


def _with_stages_of(label: str, sources: list[Source]) -> list[Source]:
    """Keep only the hypnogram that the user named."""

    def is_named(channel: Channel) -> bool:
        return channel.kind == "stages" and words(channel.label) == words(label)

    named = [source for source in sources if any(map(is_named, source.contents.channels))]
    if not named:
        channels = [channel for source in sources for channel in source.contents.channels]
        labels = ", ".join(repr(c.label) for c in channels if c.is_column or c.kind == "stages")
        remedy = f"give --channel stages= one of {labels}" if labels else "add the file that has it"
        raise SleepwarpError(f"no column of stages is called {label!r}; {remedy}")
    return [
        one if one in named else replace(one, contents=replace(one.contents, hypnogram=None))
        for one in sources
    ]


def _clock_changes(sources: Sequence[Source]) -> ClockChanges:
    for source in sorted(sources, key=lambda one: one.offset_s):
        if changes := source.timing.clock_changes:
            return tuple((source.offset_s + at_s, by_s) for at_s, by_s in changes)
    return ()


def _after_clock_changes(sources: tuple[Source, ...]) -> tuple[Source, ...]:
    """A local start that follows another file's change of clock is on the changed clock."""
    changes = _clock_changes(sources)
    return tuple(
        replace(one, offset_s=true_seconds(one.offset_s, changes))
        if one.start and not one.start.tzinfo
        else one
        for one in sources
    )


def _by_time_of_day(sources: list[Source]) -> list[Source]:
    """Gives a start to each file of signals that has no date. Hypnograms are placed later."""
    sources = sources.copy()
    for at, source in enumerate(sources):
        if source.timing.time_of_day and any(one.load for one in source.contents.channels):
            others = [(one.start, one.contents.duration_s) for one in sources if one.start]
            if source.is_edf and others and not surely_meets(source.contents, others):
                warn(
                    f"{source.path}: it has no date, and its time of day does not place it among "
                    "the other files; taking it to start with them"
                )
                sources[at] = replace(source, contents=replace(source.contents, timing=NO_TIMING))
            else:
                with about(source.path):
                    start = start_beside(source.path, source.contents, others)
                sources[at] = replace(source, start=start)
    return sources
