"""What the names and descriptions in a BIDS data set say of its nights."""

import re
from contextlib import suppress
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.channel_labels import words
from sleepwarp.io.sidecars import sidecar_fields
from sleepwarp.io.stage_labels import known_stage, stage_code
from sleepwarp.io.tables.table import open_table

DESCRIPTION = "dataset_description.json"
OTHER_FOLDERS = frozenset(["derivatives", "sourcedata", "code", "stimuli", "phenotype"])

_NAME = re.compile(r"(sub-[a-zA-Z0-9]+(?:_[a-z]+-[a-zA-Z0-9+]+)*)_([a-z]+)\.[a-z.]+")
_OF_A_NIGHT = ("eeg", "ieeg", "emg", "physio", "events")
_NO_RECORDING = ("channels", "electrodes", "scans", "sessions")
_SLEEP_WORDS = re.compile(r"\b(sleep|stage|n?rem|n \d|wake\w*)\b")


def is_description(path: Path) -> bool:
    match = _NAME.fullmatch(path.name)
    return path.name == "participants.tsv" or bool(match and match[2] in _NO_RECORDING)


def night_of(path: Path) -> str | None:
    """The entities that a recording shares with its events. None for any other name."""
    if (match := _NAME.fullmatch(path.name)) and match[2] in _OF_A_NIGHT:
        return re.sub(r"_recording-[^_]+", "", match[1])
    return None


def subject_of(path: Path) -> str | None:
    """Where participants.tsv gives one person several labels, as BOAS does by pid, the first."""
    if not night_of(path):
        return None
    subject = path.name.partition("_")[0]
    root = next((one for one in path.absolute().parents if (one / DESCRIPTION).is_file()), None)
    if root:
        with suppress(SleepwarpError, OSError):
            names = {"participant id", "pid"}
            table = open_table(root / "participants.tsv", lambda found: names <= set(found), "")
            label, person = table.names.index("participant id"), table.names.index("pid")
            people = {cells[label]: cells[person].strip() for _, cells in table.rows()}
            if people.get(subject, "") not in ("", "n/a"):
                return min(one for one in people if people[one] == people[subject])
    return subject


def coding_of(events: Path, column: str) -> str | None:
    """From the column's Levels in its JSON file, if they leave no stage in doubt."""
    try:
        levels = dict(sidecar_fields(events)[column]["Levels"])
    except (SleepwarpError, OSError, KeyError, TypeError, ValueError):
        return None
    stages = {}
    for code, level in levels.items():
        text = str(level.get("Description", "?") if isinstance(level, dict) else level)
        stage = known_stage(text)
        if stage_code(code) is None or (not stage and _SLEEP_WORDS.search(words(text))):
            return None
        stages[code] = stage or "unscored"
    if not {"wake", "rem"} < set(stages.values()) - {"unscored"}:
        return None
    return " ".join(f"{code}={stage}" for code, stage in stages.items())
