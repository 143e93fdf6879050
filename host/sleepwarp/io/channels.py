"""Picks the channels to read, and tells which were left out."""

import logging
from collections.abc import Mapping, Sequence

from sleepwarp.data.signals import KINDS, TITLES, any_source_in_words, choose_inputs, sources_of
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.channel_labels import (
    axis_of,
    is_common,
    is_of_family,
    is_statistic,
    resp_preference,
    words,
)
from sleepwarp.io.contents import Channel
from sleepwarp.io.survey import Survey

_NAMEABLE = tuple(kind for kind in KINDS if kind not in ("beats", "accel"))


log = logging.getLogger(__name__)


def choose_channels(
    channels: Sequence[Channel], signals: Sequence[str] | None, labels: Mapping[str, str]
) -> dict[str, list[Channel]]:
    """For each kind that gives one of the signals, or for every kind: one channel, or three axes.

    ``labels`` names a kind's channel, and that kind then goes before any substitute.
    """
    if unknown := [kind for kind in (*labels, *(signals or ())) if kind not in KINDS]:
        raise SleepwarpError(f"no kind of signal is {unknown[0]!r}; choose from {', '.join(KINDS)}")
    if fixed := labels.keys() - set(_NAMEABLE):
        raise SleepwarpError(f"{min(fixed)} cannot be picked by label; {', '.join(_NAMEABLE)} can")
    loadable = [channel for channel in channels if channel.load is not None]
    named = {kind: [_named(channels, kind, label)] for kind, label in labels.items()}
    free = [c for c in loadable if not any(c is taken for (taken,) in named.values())]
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
    if signals is not None:
        kinds = choose_inputs(signals, found) | choose_inputs(signals, named)
        found = {kind: picked for kind, picked in found.items() if kind in kinds.values()}
    if not found:
        wanted = (
            f"{any_source_in_words(signals)} " if signals else "breathing, heart, SpO2 or activity "
        )
        flag = "--resp" if list(signals or ["resp"]) == ["resp"] else "--channel KIND=LABEL"
        remedy = _remedy(channels, flag)
        raise SleepwarpError(f"no {wanted}signal (found {_listed(channels)}){remedy}")
    return found


def _remedy(channels: Sequence[Channel], flag: str) -> str:
    """Only a channel of no known kind, which holds no stages, is worth naming."""
    unknown = [c for c in channels if c.load and not c.kind]
    if any("stage" not in words(channel.label).split() for channel in unknown):
        return f"; name one with {flag}"
    if channels and all(c.kind == "stages" or any(c is one for one in unknown) for c in channels):
        return "; there are only stages, so give a file that has the night's signals"
    return ""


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
    signals = [channel for channel in channels if channel.load and channel.kind != "beats"]
    flag = "--resp" if kind == "resp" else "--channel"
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
        raise SleepwarpError(f"no channel matches {wanted!r} (found {_listed(channels)}){remedy}")
    return next((channel for channel in found if channel.samples > 0), found[0])


def tell_what_is_unused(found: Survey, chosen: Mapping[str, list[Channel]]) -> None:
    for kind, picked in chosen.items():
        _tell_of_others(found, kind, picked)
    used = {found.source_of(picked[0]) for picked in chosen.values()}
    for source in found.sources:
        if not (source in used or source.is_recording or source.contents.hypnogram):
            log.info("%s: found no stages and no signal of a known kind in it", source.path)


def _tell_of_others(found: Survey, kind: str, picked: list[Channel]) -> None:
    used, flag = found.source_of(picked[0]), "--resp" if kind == "resp" else "--channel"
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
