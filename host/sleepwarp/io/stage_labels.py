"""The names that scorers give to stages."""

import re
from functools import lru_cache

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.channel_labels import words

_SPELLINGS = {
    "wake": ["w", "wake", "awake", "wk", "s 0", "wach"],
    "n1": ["n 1", "s 1", "nrem 1", "nonrem 1"],
    "n2": ["n 2", "s 2", "nrem 2", "nonrem 2"],
    "n3": ["n 3", "n 4", "s 3", "s 4", "nrem 3", "nrem 4", "nonrem 3", "nonrem 4"],
    "rem": ["r", "rem"],
    "light": ["light"],
    "deep": ["deep", "sws"],
    "nrem": ["nrem", "nonrem", "non rem"],
    "sleep": ["sleep", "asleep"],
    "unscored": [
        *("", "unscored", "unknown", "u", "uns", "not scored", "no stage"),
        *("m", "mt", "mvt", "movement", "movement time", "artefact", "artifact", "art"),
    ],
}
_LABELS = {spelling: label for label, spellings in _SPELLINGS.items() for spelling in spellings}
# After the word "stage", these numbers are Rechtschaffen and Kales's names and no lab's codes.
_AFTER_STAGE = _LABELS | {"1": "n1", "2": "n2", "3": "n3", "4": "n3", "n": "nrem"}
_STAGE = re.compile(r"(?:sleep ?stage|stage)\b ?(.*?)(?: sleep)?")
_CODE = re.compile(r"([+-]?\d{1,6})(?:[.,]0*)?(?:[eE][+-]?0+)?")
_REMLOGIC = re.compile(r"sleep (s [0-4]|n [1-3]|rem|mt|unscored)")


def _plain(text: str) -> str:
    """Less the code in NSRR's "Wake|0"."""
    return words(re.sub(r"(?<=\w)\|\d+$", "", text))


def known_stage(text: str) -> str | None:
    name = _plain(text)
    if match := _STAGE.fullmatch(name):
        return _AFTER_STAGE.get(match[1])
    if match := _REMLOGIC.fullmatch(name):
        return _LABELS[match[1]]
    return _LABELS.get(name.removesuffix(" sleep"))


def announces_stage(text: str) -> bool:
    """Whether it says that it is a stage, as "Sleep stage 2" does and "REM" does not."""
    name = _plain(text)
    if match := _STAGE.fullmatch(name):
        return match[1].isdigit() or match[1] in _AFTER_STAGE
    return _REMLOGIC.fullmatch(name) is not None


def stage_label(text: str) -> str:
    if label := known_stage(text):
        return label
    if words(text).removeprefix("sleep ").removeprefix("stage ")[:1].isdigit():
        raise SleepwarpError(
            f"the stage {text[:40]!r} is a number, and labs number stages differently; "
            "write W, N1, N2, N3, REM or ?"
        )
    raise SleepwarpError(f"the stage {text[:40]!r} is unknown; write W, N1, N2, N3, REM or ?")


def stage_code(text: str) -> str | None:
    """A whole number in its plain form, also where it is written 2.0 or 2.000e+00."""
    if match := _CODE.fullmatch(text.strip().replace("\u2212", "-")):
        return str(int(match[1]))
    return None


@lru_cache(256)
def label_or_code(text: str) -> str:
    """A number stays one, until the night is read and its coding is known."""
    return stage_code(text) or stage_label(text)
