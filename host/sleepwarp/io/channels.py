"""Picks the channels to read, and tells which were left out."""

import logging
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from sleepwarp.data.signals import KINDS, TITLES, any_source_in_words, choose_inputs, sources_of
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.channel_labels import (
    axis_of,
    is_common,
    is_of_family,
    is_statistic,
    resp_preference,
    why_no_kind,
    words,
)
from sleepwarp.io.contents import Channel
from sleepwarp.io.survey import Survey

log = logging.getLogger(__name__)


def choose_channels(
    channels: Sequence[Channel], signals: Sequence[str] | None, labels: Mapping[str, str]
) -> dict[str, list[Channel]]:
    """For each kind that gives one of the signals, or for every kind: one channel, or three axes.

    ``labels`` names a kind's channel, and that kind then goes before any substitute.
    """
    if unknown := [kind for kind in (*labels, *(signals or ())) if kind not in KINDS]:
        known = ", ".join([*KINDS, *["stages"] * (unknown[0] in labels)])
        raise SleepwarpError(f"no kind of signal is {unknown[0]!r}; choose from {known}")
    loadable = [channel for channel in channels if channel.load is not None]
    named = {
        kind: _named_axes(channels, label) if kind == "accel" else [_named(channels, kind, label)]
        for kind, label in labels.items()
    }
    free = [c for c in loadable if not any(c is taken for taken in chain(*named.values()))]
    found = {
        kind: picked
        for kind in KINDS
        if (picked := named.get(kind) or _default_channels(free, kind))
    }
    if "ppg" in named:  # it is otherwise the last choice for beats and heart rate
        rivals = set(sources_of("heart_rate")) - named.keys()
        found = {kind: picked for kind, picked in found.items() if kind not in rivals}
    elif "ecg" in found and "ecg" in (signals or ()):
        found.pop("ppg", None)
    if "accel" in named and "activity" not in named:
        found.pop("activity", None)
    if signals is not None:
        kinds = choose_inputs(signals, found) | choose_inputs(signals, named)
        found = {kind: picked for kind, picked in found.items() if kind in kinds.values()}
    if not found:
        wanted = (
            f"{any_source_in_words(signals)} " if signals else "breathing, heart, SpO2 or activity "
        )
        remedy = _remedy(channels, signals)
        raise SleepwarpError(f"no {wanted}signal (found {_listed(channels)}){remedy}")
    return found


def with_named_kinds(channels: Sequence[Channel], labels: Mapping[str, str]) -> list[Channel]:
    """Return the channels, those that the labels name as of that kind."""
    chosen = choose_channels(channels, None, labels) if labels else {}
    kinds = {id(channel): kind for kind in labels for channel in chosen[kind]}
    return [replace(channel, kind=kinds.get(id(channel), channel.kind)) for channel in channels]


def _remedy(channels: Sequence[Channel], signals: Sequence[str] | None) -> str:
    """Only a channel of no known kind, which could be a signal, is worth naming."""
    unknown = [c for c in channels if c.load and not c.kind and not _is_named_as_stages(c)]
    faults = {channel.label: _known_fault(channel) for channel in unknown}
    told = "".join(
        f"; {label!r} is ignored, as {why}" for label, why in [*faults.items()][:3] if why
    )
    if not all(faults.values()):
        flag = _flag(signals[0]) if signals and len(signals) == 1 else "--channel KIND=LABEL"
        kinds = f", where KIND is one of {', '.join(KINDS)}" * ("KIND" in flag)
        return f"{told}; name one with {flag}{kinds}"
    if signals and any(channel.kind and channel.load for channel in channels):
        return f"{told}; a model for the signals that it has would work"
    if channels and not unknown:
        return "; there are only stages, so give a file that has the night's signals"
    return told + "; give a file that has the night's signals" * bool(channels)


def _listed(channels: Sequence[Channel]) -> str:
    return ", ".join(repr(channel.label) for channel in channels) or "no channels"


def _of_kind(channels: Sequence[Channel], kind: str) -> list[Channel]:
    """The best first."""
    found = [channel for channel in channels if channel.kind == kind]
    if kind == "resp":
        found.sort(key=lambda channel: resp_preference(channel.label))
    return sorted(
        found, key=lambda c: (c.samples == 0, is_statistic(c.label), not is_common(c.label))
    )


def _default_channels(channels: Sequence[Channel], kind: str) -> list[Channel]:
    found = _of_kind(channels, kind)
    if kind != "accel":
        return found[:1]
    axes = {axis_of(channel.label): channel for channel in reversed(found)}
    if axes.keys() >= set("xyz"):
        return [axes[axis] for axis in "xyz"]
    return found if len(found) == 3 else []


def _named(channels: Sequence[Channel], kind: str, wanted: str) -> Channel:
    """``wanted`` is a label or part of one, or for breathing ``belt`` or ``airflow``."""
    if kind == "beats":
        signals = [c for c in channels if c.kind == "beats" or c.is_column]
    else:
        signals = [channel for channel in channels if channel.load and channel.kind != "beats"]
    flag = _flag(kind)
    found = (
        [c for c in signals if c.label == wanted]
        or [c for c in signals if words(c.label) == words(wanted)]
        or [c for c in _of_kind(signals, kind) if is_of_family(c.label, wanted)]
    )
    if not found:
        found = [c for c in signals if wanted.casefold() in c.label.casefold()]
        if len(found) > 1:
            labels = " and ".join(repr(channel.label) for channel in found)
            raise SleepwarpError(f"{wanted!r} matches {labels}; give {flag} the whole label")
    if not found:
        remedy = f"; name one with {flag}" if signals else ""
        if kind == "beats" and not signals:
            remedy = "; beats are a table's intervals, so name a waveform as ecg or ppg"
        raise SleepwarpError(f"no channel matches {wanted!r} (found {_listed(channels)}){remedy}")
    return next((channel for channel in found if channel.samples > 0), found[0])


def _named_axes(channels: Sequence[Channel], wanted: str) -> list[Channel]:
    """``wanted`` is three labels with commas between, or a part that only three labels share."""
    if len(labels := wanted.split(",")) == 3:
        axes = [_named(channels, "accel", label.strip()) for label in labels]
    else:
        axes = [c for c in channels if c.load and wanted.casefold() in c.label.casefold()]
    if len(axes) != 3 or len(set(map(id, axes))) != 3:
        raise SleepwarpError(
            f"{wanted!r} does not name three axes (found {_listed(channels)}); "
            "name them as in --channel accel=X,Y,Z"
        )
    return axes


def _flag(kind: str) -> str:
    return "--resp" if kind == "resp" else f"--channel {kind}=LABEL"


def why_ignored(channel: Channel) -> str:
    """Say why a channel has no kind."""
    if _may_hold_stages(channel):
        return f"if it holds the reference stages, give {_stages_flag(channel)}"
    return _known_fault(channel) or "its label is not known; --channel can pick it"


def _known_fault(channel: Channel) -> str:
    return channel.why_ignored or why_no_kind(channel.label, channel.unit, channel.rate_hz or 0)


def _is_named_as_stages(channel: Channel) -> bool:
    return bool(re.search(r"stag(e|ing)|hypno|scor(er|ing)", words(channel.label)))


def _may_hold_stages(channel: Channel) -> bool:
    return channel.is_column and _is_named_as_stages(channel)


def _stages_flag(channel: Channel) -> str:
    return f"--channel {shlex.quote(f'stages={channel.label}')}"


def tell_what_is_unused(found: Survey, chosen: Mapping[str, list[Channel]]) -> None:
    for kind, picked in chosen.items():
        _tell_of_others(found, kind, picked)
    used = {found.source_of(picked[0]) for picked in chosen.values()}
    for source in found.sources:
        staged = [channel for channel in source.contents.channels if _may_hold_stages(channel)]
        if staged and not any(one.contents.hypnogram for one in found.sources):
            flags = " or ".join(map(_stages_flag, staged))
            warn(f"{source.path}: no column is called stage; for reference stages, give {flags}")
        elif not (source in used or source.is_recording or source.contents.hypnogram):
            log.info("%s: found no stages and no signal of a known kind in it", source.path)


def _tell_of_others(found: Survey, kind: str, picked: list[Channel]) -> None:
    used, flag = found.source_of(picked[0]), _flag(kind)
    for source in found.sources:
        others = [
            channel.label
            for channel in source.contents.channels
            if channel.kind == kind
            and channel.samples
            and not any(channel is one for one in picked)
        ]
        if others and source is used and kind != "accel":
            labels = ", ".join(map(repr, others))
            log.info("%s: using %r; %s can pick %s", used.path, picked[0].label, flag, labels)
        elif others and source is not used:
            warn(
                f"{source.path}: its {TITLES[kind]} is not used; "
                "the files of one call are one night"
            )
