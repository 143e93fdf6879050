"""What file names say of the night and the person, in published sets and in labs."""

import re
from pathlib import PurePath
from typing import NamedTuple

_HOLDS = (
    "stages?|staging|hypno(gram)?|scor(es?|ing)|sleepscoring|labels?|annot(ations?)?|events?|sleep"
    "|psg|edf|signals?|resp|breathing|flow|ecg|ekg|beats|rr|ibi|hr|heart|rate|heartrate|pulse"
    "|spo2|oxi(metry)?|activity|counts|acc(el(eration)?)?|motion|remlogic|nsrr|profusion"
    "|ppg|bvp|profile"
)
_WHAT_IT_HOLDS = re.compile(rf"(^|[-_. ]+)({_HOLDS})$", re.IGNORECASE)
_WHICH_NIGHT = re.compile(
    r"(^|[-_. ]+|(?<=\d))(night|visit|ses(sion)?|run|day)[-_ ]?\d+"
    r"|(?<=\d)[-_. ]*[nv]\d\d?$"
    r"|(?<=\d)[-_. ]\d\d?$"
    r"|(^|[-_. ]+)(19|20)\d\d-\d\d-\d\d([T_ ][\d.-]+)?"
    r"|(^|[-_. ]+)(19|20)\d\d[01]\d[0-3]\d([T_]\d{4,6})?(?!\d)",
    re.IGNORECASE,
)
_ANY_NIGHT = re.compile(r"night|recording|record|rec|data|study|export|raw|", re.IGNORECASE)


def night_name(name: str) -> str:
    """A stem, less the words that say what it holds: s01 for s01.stages or s01_hr."""
    while (shorter := _WHAT_IT_HOLDS.sub("", name)) != name:
        name = shorter
    return name


def plain_subject(night: str, folder: PurePath) -> str | None:
    """From the night's name or, if that names nobody, from the nearest folder that does."""
    for name in (night, *reversed(folder.parts)):
        subject = night_name(_WHICH_NIGHT.sub("", name).strip("-_. "))
        if not _ANY_NIGHT.fullmatch(subject):
            return subject
    return None


class Named(NamedTuple):
    """What a file's name says."""

    night: str
    role: str  # signals, hypnogram, both, spare (a second copy of a hypnogram) or other
    coding: str | None = None


_NAMES = (
    (r"(slp\d\d[a-z]?)\.(hea|ecg)", "signals", None),
    (r"(slp\d\d[a-z]?)\.st", "hypnogram", None),
    (r"(ucddb\d{3})\.rec", "signals", None),
    (r"(ucddb\d{3})_stage\.txt", "hypnogram", "ucddb"),
    # The Holter ECG was recorded apart, and its header does not tell when.
    (r"(ucddb\d{3})_(respevt\.txt|lifecard\.edf)", "other", None),
    (r"(S[CT][47]\d{3})\w\w-PSG\.edf", "signals", None),
    (r"(S[CT][47]\d{3})\w\w-Hypnogram\.edf", "hypnogram", None),
    (r"(\d+)_(heartrate|acceleration)\.txt", "signals", None),
    (r"(\d+)_labeled_sleep\.txt", "hypnogram", "sleep-accel"),
    (r"(\d+)_steps\.txt", "other", None),
    (r"(S\d{3})_(whole_df|PSG_df(_updated)?)\.csv(\.gz)?", "both", None),
    (r"(participant_info)\.csv", "other", None),
    (r"Sleep profile - (.+)\.txt", "hypnogram", None),
    (r"(.+)-nsrr\.xml", "hypnogram", None),
    (r"(.+)-profusion\.xml", "spare", None),
)
_SUBJECTS = (r"(slp\d\d)[a-z]?", r"(S[CT][47]\d\d)\d")
# Such as shhs2-200001, mros-visit1-aa0001 and chat-baseline-nonrandomized-300001.
_NSRR = re.compile(r"([a-z]{3,}(?:\d[a-z])?)\d?-(?:[a-z0-9]+-)*?([a-z]{0,3}\d{4,})(?:-.*)?", re.I)


def named(file_name: str) -> Named | None:
    for pattern, role, coding in _NAMES:
        if match := re.fullmatch(pattern, file_name, re.IGNORECASE):
            return Named(match[1], role, coding)
    return None


def published_subject(night: str, has_xml: bool) -> str | None:
    """The same for all the nights and visits of one person."""
    for pattern in _SUBJECTS:
        if match := re.fullmatch(pattern, night, re.IGNORECASE):
            return match[1]
    if has_xml and (match := _NSRR.fullmatch(night)):
        return f"{match[1]}-{match[2]}"
    return None
