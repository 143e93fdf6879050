"""Tells what a channel holds from its label, and which breathing channel to use."""

import re
from collections.abc import Sequence

from sleepwarp.errors import SleepwarpError
from sleepwarp.files.contents import Channel

_BELTS = (r"\bsum\b", r"\btho(r|\b)|chest|rib ?cage", r"\babd", r"belt|effort|\brip\b")
_UNSPECIFIED = r"\bre?sp(\b|irat)|\bbreath(ing)?\b"
_AIRFLOW = r"flow\b|nasal|cannula|\btherm(istor|ocouple)?\b|\b(new )?air\b"
_RESP_BY_PREFERENCE = (*_BELTS, _UNSPECIFIED, _AIRFLOW)

# The first match decides, so "ECG chest" is no belt and "Resp rate" no waveform.
_KINDS = (
    (None, r"\b(eeg|eog|emg|temp|stat|status|quality)\b"),
    ("heart_rate", r"heart ?rate|\bh ?r\b|\bpr\b|^pulse( rate| bpm| \d+ ?s|$)"),
    ("ecg", r"\b(ecg|ekg|mlii)\b"),
    ("spo2", r"\bs[ap]?o ?2\b|oxygen"),
    ("accel", r"\bacc(el\w*|[xyz])?\b"),
    ("activity", r"\bactivity\b"),
    (None, r"batt|\b(pos|position|snor\w*|phase|rssi|[xyz]|rpm|per min\w*|count|index|id)\b"),
    (None, r"rate|\bbpm\b|\blim(it\w*)?\b|event"),
    ("resp", "|".join(_RESP_BY_PREFERENCE)),
)


def words(label: str) -> str:
    """Lower case, with single spaces for punctuation and between letters and a number."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", label.casefold()))


def kind_of(label: str) -> str | None:
    return next((kind for kind, pattern in _KINDS if re.search(pattern, words(label))), None)


def choose_resp(channels: Sequence[Channel], wanted: str | None) -> Channel:
    """``wanted`` is a label, part of one, ``belt`` or ``airflow``. Belts come first by default."""
    signals = [channel for channel in channels if channel.load is not None]
    breathing = sorted((c for c in signals if c.kind == "resp"), key=_preference)
    if wanted is None:
        found = breathing
    else:
        family = {"belt": "|".join(_BELTS), "airflow": _AIRFLOW}.get(words(wanted))
        found = (
            [c for c in signals if c.label == wanted]
            or [c for c in signals if words(c.label) == words(wanted)]
            or [c for c in breathing if family and re.search(family, words(c.label))]
            or _by_part_of_label(signals, wanted)
        )
    if not found:
        labels = ", ".join(repr(channel.label) for channel in channels) or "no channels"
        cause = "no breathing signal" if wanted is None else f"no channel matches {wanted!r}"
        remedy = "; name one with --resp" if signals else ""
        raise SleepwarpError(f"{cause} (found {labels}){remedy}")
    return next((channel for channel in found if channel.samples > 0), found[0])


def _by_part_of_label(signals: list[Channel], part: str) -> list[Channel]:
    found = [channel for channel in signals if part.casefold() in channel.label.casefold()]
    if len(found) > 1:
        labels = " and ".join(repr(channel.label) for channel in found)
        raise SleepwarpError(f"{part!r} matches {labels}; give --resp the whole label")
    return found


def _preference(channel: Channel) -> int:
    label = words(channel.label)
    if re.search(_AIRFLOW, label) and not re.search("|".join(_BELTS), label):
        return len(_RESP_BY_PREFERENCE)  # "Resp (nasal)" is airflow, not unspecified
    return next(i for i, pattern in enumerate(_RESP_BY_PREFERENCE) if re.search(pattern, label))
