"""Tells what a channel holds from its label."""

import re

_BELTS = (r"\bsum\b", r"\btho(r|\b)|chest|rib ?cage", r"\babd", r"belt|effort|\brip\b")
_UNSPECIFIED = r"\bre?sp(\b|irat)|\bbreath(ing)?\b"
_AIRFLOW = r"flow\b|nasal|cannula|\btherm(istor|ocouple)?\b|\b(new )?air\b"
_RESP_BY_PREFERENCE = (*_BELTS, _UNSPECIFIED, _AIRFLOW)

# The first match decides, so "ECG chest" is no belt and "Resp rate" no waveform.
_KINDS = (
    (None, r"\b(eeg|eog|emg|temp|stat|status|quality)\b"),
    (None, r"\b(conf|confidence|valid|variability|type|class|zone|pleth)\b|oxygen flow|ecg rr"),
    ("heart_rate", r"heart ?rate|\bh ?r\b|\bpr\b|^pulse( rate| bpm| \d+ ?s|$)"),
    ("ecg", r"\b(ecg|ekg|mlii)\b|^lead (i+|v [1-6])$"),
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


def axis_of(label: str) -> str | None:
    """Of a channel of acceleration."""
    match = re.search(r"(?:\b|acc|accel)([xyz])\b", words(label))
    return match[1] if match else None


def is_of_family(label: str, family: str) -> bool:
    """Whether a breathing channel is a ``belt`` or ``airflow``."""
    pattern = {"belt": "|".join(_BELTS), "airflow": _AIRFLOW}.get(words(family))
    return bool(pattern and re.search(pattern, words(label)))


def resp_preference(label: str) -> int:
    """The lowest is best."""
    if is_of_family(label, "airflow") and not is_of_family(label, "belt"):
        return len(_RESP_BY_PREFERENCE)  # "Resp (nasal)" is airflow, not unspecified
    return next(i for i, kind in enumerate(_RESP_BY_PREFERENCE) if re.search(kind, words(label)))
