"""Tells what a channel holds from its label."""

import re
from functools import lru_cache

from sleepwarp.data.signals import SIGNALS

_BELTS = (r"\bsum\b", r"\btho(r|\b)|chest|rib ?cage", r"\babd", r"belt|effort|\brip\b")
_UNSPECIFIED = r"\bre?sp(\b|irat)|\bbreath(ing)?\b"
_AIRFLOW = r"flow\b|nasal|cannula|\btherm(istor|ocouple)?\b|\b(new ?)?air\b"
_RESP_BY_PREFERENCE = (*_BELTS, _UNSPECIFIED, _AIRFLOW)
_PULSE_WAVE = (
    r"\b(ppg|bvp|pleth(wv|wave)?|photopleth\w*|plethysmogra\w+)\b|\bpulse ?wave|blood volume"
)
# What is derived from a pulse wave, or is a breathing belt's plethysmogram.
_FROM_PULSE_WAVE = (
    r"(\b(h ?r|pr|bpm|rate|rr|ibi|ppi|hrv|pi|pvi|index|amp\w*|gain|ambient|time\w*|peaks?|velocity"
    r"|s[ap] ?o ?2(?! pleth))\b|heart ?rate|induct|" + "|".join((*_BELTS, _UNSPECIFIED)) + ")"
)

# The first match decides, so "ECG chest" is no belt and "Resp rate" no waveform.
_KINDS = (
    (None, r"\b(eeg|eog|emg|temp|stat|status|quality)\b"),
    (None, r"\b(reminder|alarm)\b|^e[ck]g off$"),  # MESA's EKG_Off is the electrode's offset
    (None, r"\b(conf|confidence|valid|variability|type|class|zone)\b|oxygen flow|ecg rr"),
    ("ppg", rf"^(?!.*{_FROM_PULSE_WAVE}).*({_PULSE_WAVE})"),
    (None, r"\bpleth\b"),
    ("heart_rate", r"heart ?rate|\bh ?r\b|\bpr\b|^pulse( rate| bpm| \d+ ?s|$)"),
    ("ecg", r"\b(ecg|ekg|mlii)\b|^lead (i+|v [1-6])$"),
    ("spo2", r"\bs([ap] ?)?o ?2\b|oxygen"),
    ("accel", r"\bacc(el\w*|[xyz])?\b"),
    ("activity", r"\bactivity\b"),
    (None, r"batt|\b(pos|position|snor\w*|phase|rssi|[xyz]|rpm|per min\w*|count|index|id)\b"),
    (None, r"rate|\bbpm\b|\blim(it\w*)?\b|event"),
    ("resp", "|".join(_RESP_BY_PREFERENCE)),
)
# Whole labels, which say too little to be looked for inside others.
_RARE_KINDS = {
    "heart_rate": r"(hrate|pulserate|puls|pouls|pulso|herzfrequenz)( bpm)?",
    "ecg": r"e[ck]g([lr]|i{1,3})",
    "spo2": r"osat|o 2 sat|(o 2 )?saturation|sauerstoffsättigung",
    "activity": r"activitycounts?|aktivität|activité|activiteit|actividad|attività|atividade",
}
# Labels that only their unit makes sure of.
_KINDS_BY_UNIT = {
    "heart_rate": (r"bpm|(beats?|b)/min", r"heart|puls|card|^(hf|fc)$"),
    "spo2": (r"%", r"^(sat|ox|oxi|oximetry)\b"),
}
_FASTEST_READINGS_HZ = 50
_PER_MINUTE = r"(b|br|breaths?|resp|insp|r|c|1)? ?(/|per|p) ?m(in(ute)?)?|min-1"
_AXIS = r"(axis |gravity )?[xyz]( axis)?"
BREATHING_RATE = "it is a rate of breathing, and staging needs the waveform"
_STATISTIC = (
    r"\b(max|minimum|maximum|std|sd|var|drop|delta|baseline|resting)\b"
    r"|(?<!1 )(?<!b )(?<!per )(?<!beats )\bmin\b"
)


@lru_cache(256)  # a hypnogram asks for the same few in each row
def words(label: str) -> str:
    """Lower case, with single spaces for punctuation and between letters and a number."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", label.casefold()))


@lru_cache(256)
def kind_of(label: str, unit: str = "", rate_hz: float = 0) -> str | None:
    name, unit = words(label), unit.strip().casefold()
    if name == "pulse" and unit.endswith("v") and rate_hz > _FASTEST_READINGS_HZ:
        return "ppg"
    if re.fullmatch(_AXIS, name) and re.fullmatch(r"m?g|m/s\^?[2²]", unit):
        return "accel"
    for kind, pattern in _KINDS:
        if re.search(pattern, name):
            return None if _ruled_out(kind, unit, rate_hz) else kind or _rare_kind(name)
    return _rare_kind(name) or _kind_by_unit(name, unit)


def is_common(label: str) -> bool:
    """Whether it tells its kind in one of the common ways."""
    return any(kind and re.search(pattern, words(label)) for kind, pattern in _KINDS)


def is_statistic(label: str) -> bool:
    """Such as "HR max", which serves only where the signal itself is missing."""
    return re.search(_STATISTIC, words(label)) is not None


def why_no_kind(label: str, unit: str = "", rate_hz: float = 0) -> str:
    """Say why a label gives no kind. Empty if it is merely unknown."""
    name, unit = words(label), unit.strip().casefold()
    if re.search(rf"({_UNSPECIFIED}).*(rate|\b[br]pm\b|per min)", name):
        return BREATHING_RATE
    for kind, pattern in _KINDS:
        if match := re.search(pattern, name):
            if kind is None:
                return f"{match[0].strip()!r} in its label marks it as no signal for staging"
            return _ruled_out(kind, unit, rate_hz)
    return "it is a time" if re.search(r"time|date|clock", name) else ""


def _ruled_out(kind: str | None, unit: str, rate_hz: float) -> str:
    if kind == "resp" and re.fullmatch(_PER_MINUTE, unit):
        return BREATHING_RATE
    if kind == "ppg" and 0 < rate_hz < 0.99 * SIGNALS["ppg"].least_rate_hz:
        return f"a pulse wave needs {SIGNALS['ppg'].least_rate_hz} Hz or more"
    if kind == "activity" and unit in ("g", "g/s", "mg"):
        return f"it is in {unit}, and not in counts"
    return ""


def _rare_kind(name: str) -> str | None:
    return next((kind for kind, whole in _RARE_KINDS.items() if re.fullmatch(whole, name)), None)


def _kind_by_unit(name: str, unit: str) -> str | None:
    for kind, (units, pattern) in _KINDS_BY_UNIT.items():
        if re.fullmatch(units, unit) and re.search(pattern, name):
            return kind
    return None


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
    ranks = (i for i, kind in enumerate(_RESP_BY_PREFERENCE) if re.search(kind, words(label)))
    return next(ranks, len(_BELTS))  # a reader may know a belt by its maker's name for it
