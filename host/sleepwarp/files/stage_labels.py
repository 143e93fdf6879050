"""The names that scorers give to stages."""

from sleepwarp.errors import SleepwarpError
from sleepwarp.files.labels import words

_SPELLINGS = {
    "wake": ["w", "wake", "awake", "wk", "s 0"],
    "n1": ["n 1", "s 1", "nrem 1"],
    "n2": ["n 2", "s 2", "nrem 2"],
    "n3": ["n 3", "n 4", "s 3", "s 4", "nrem 3", "nrem 4"],
    "rem": ["r", "rem"],
    "light": ["light"],
    "deep": ["deep", "sws"],
    "nrem": ["nrem"],
    "sleep": ["sleep", "asleep"],
    "unscored": ["", "unscored", "unknown", "u", "m", "mt", "movement", "artefact", "artifact"],
}
_LABELS = {spelling: label for label, spellings in _SPELLINGS.items() for spelling in spellings}


def stage_label(text: str) -> str:
    name = words(text).removeprefix("sleep stage").strip()
    if name[:1].isdigit():
        raise SleepwarpError(
            f"the stage {text!r} is a number, and labs number stages differently; "
            "write W, N1, N2, N3, REM or ?"
        )
    if name not in _LABELS:
        raise SleepwarpError(f"the stage {text[:40]!r} is unknown; write W, N1, N2, N3, REM or ?")
    return _LABELS[name]
