"""Joins the files into which a PAP machine or an oximeter splits one recording."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from sleepwarp.data.night import Signal, with_readings
from sleepwarp.data.readings import READINGS
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.alignment.shifting import moved
from sleepwarp.io.clocks.time_of_day import HOUR_S
from sleepwarp.io.survey import Source, Survey

_LONGEST_PAUSE_S = 4 * HOUR_S  # a file that starts later is of another sleep
_LONGEST_OVERLAP_S = 5  # starts are rounded, and a last reading lasts for a step


def with_sessions_joined(found: Survey, across_days: bool) -> Survey:
    """Files with the same channels that follow one another by the clock become one.

    ``across_days`` joins those of several nights too, so that one can be chosen.
    """
    alike: defaultdict[Hashable, list[Source]] = defaultdict(list)
    for source in sorted(filter(_may_be_session, found.sources), key=lambda one: one.offset_s):
        channels = source.contents.channels
        alike[tuple((c.kind, c.label, c.rate_hz, c.unit, c.scale) for c in channels)].append(source)
    wholes: dict[Source, Source] = {}
    longest_pause_s = np.inf if across_days else _LONGEST_PAUSE_S
    for group in alike.values():
        for sessions in (chain for chain in _chains(group, longest_pause_s) if len(chain) > 1):
            wholes |= dict.fromkeys(sessions, _joined(sessions))
    sources = dict.fromkeys(wholes.get(source, source) for source in found.sources)
    return replace(found, sources=tuple(sources))


def _may_be_session(source: Source) -> bool:
    """An uneven waveform gets a rate of its own in each file."""
    contents, timed = source.contents, (None, "beats", *READINGS)
    has_rates = all(channel.rate_hz or channel.kind in timed for channel in contents.channels)
    return bool(source.start and contents.duration_s and has_rates and not contents.hypnogram)


def _end_s(source: Source) -> float:
    return source.offset_s + source.contents.duration_s


def _chains(group: list[Source], longest_pause_s: float) -> list[list[Source]]:
    """None where two files hold the same time, since they are then not one device's."""
    chains = [group[:1]]
    for earlier, later in pairwise(group):
        pause_s = later.offset_s - _end_s(earlier)
        if pause_s < -min(_LONGEST_OVERLAP_S, earlier.contents.duration_s / 2):
            return []
        if pause_s > longest_pause_s:
            chains.append([])
        chains[-1].append(later)
    return chains


def _joined(sessions: list[Source]) -> Source:
    first = sessions[0]
    channels = tuple(
        replace(
            channel,
            samples=sum(one.contents.channels[at].samples for one in sessions),
            load=channel.load and partial(_load, sessions, at),
        )
        for at, channel in enumerate(first.contents.channels)
    )
    names = f"from {first.path.name} to {sessions[-1].path.name}"
    note = f"{len(sessions)} files, {names}, are joined by the clock."
    contents = replace(
        first.contents,
        channels=channels,
        duration_s=max(map(_end_s, sessions)) - first.offset_s,
        simulated=any(one.contents.simulated for one in sessions),
        notes=(*first.contents.notes, note),
        in_bed_s=_in_bed_s(sessions),
    )
    return replace(first, contents=contents)


def _in_bed_s(sessions: list[Source]) -> tuple[tuple[float, float], ...]:
    spans: list[tuple[float, float]] = []
    for one in sessions:
        for start_s, end_s in np.add(one.contents.in_bed_s, one.offset_s - sessions[0].offset_s):
            goes_on = spans and start_s <= spans[-1][1]
            spans.append((spans.pop()[0] if goes_on else float(start_s), float(end_s)))
    return tuple(spans)


def _load(sessions: Sequence[Source], at: int, kind: str) -> Signal:
    starts_s = [one.offset_s - sessions[0].offset_s for one in sessions]
    parts = []
    for source, start_s, end_s in zip(sessions, starts_s, [*starts_s[1:], np.inf], strict=True):
        if (channel := source.contents.channels[at]).samples and channel.load:
            with about(source.path.name):
                parts.append(moved(channel.load(kind), start_s, end_s))
    return _end_to_end(list(filter(None, parts)))


def _end_to_end(parts: list[Signal]) -> Signal:
    if len({part.rate_hz for part in parts}) != 1:
        raise SleepwarpError("the files that follow it are sampled at other rates; give one")
    values = np.concatenate([part.values for part in parts])
    if parts[0].kind == "beats":
        return replace(parts[0], values=np.unique(values))
    runs, count, end_s = [], 0, -np.inf
    for part in parts:
        is_unbroken = part.runs[0][0] - end_s < 0.5 / part.rate_hz
        runs += [(start_s, count + index) for start_s, index in part.runs[int(is_unbroken) :]]
        count += len(part.values)
        end_s = runs[-1][0] + (count - runs[-1][1]) / part.rate_hz
    joined = replace(parts[0], values=values, runs=tuple(runs))
    readings = list(filter(None, (part.readings for part in parts)))
    if len(readings) < len(parts):
        return joined
    time_s = np.concatenate([one.time_s for one in readings])
    return with_readings(joined, time_s, np.concatenate([one.values for one in readings]))
