"""The sleep profile that Somnomedics' DOMINO exports as text."""

import re
from pathlib import Path

from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.clocks.dates import possible_dates
from sleepwarp.io.contents import HypnogramFile
from sleepwarp.io.hypnograms.stage_rows import StageRow, hypnogram_from_rows
from sleepwarp.io.stage_labels import known_stage

_PROFILE = re.compile(r"(schlaf|sleep) ?profile?(\\+profile?)?", re.IGNORECASE)
_ROW = re.compile(r"(\d[\d./: -]{6,24}(?:[.,]\d{1,3})?(?: ?[AP]M)?) *; *([^;]*);?")
_RATE = re.compile(r"(\d{1,3}) ?s")


def is_domino(opening: str) -> bool:
    return opening.startswith("Signal ID:")


def read_domino(path: Path, text: str) -> HypnogramFile:
    lines = [(at, line.strip("\0\x1a \t")) for at, line in enumerate(text.splitlines(), start=1)]
    first = next((at for at, (_, line) in enumerate(lines) if line[:1].isdigit()), len(lines))
    pairs = (line.partition(":") for _, line in lines[:first])
    header = {name: value.strip() for name, _, value in pairs}
    if not _PROFILE.fullmatch(signal := header["Signal ID"]):
        raise SleepwarpError(
            f"it is DOMINO's export of {signal[:40]!r}; give its sleep profile, and export the "
            "signals as EDF"
        )
    rate = _RATE.fullmatch(header.get("Rate", ""))
    rows = []
    for at, line in filter(lambda numbered: numbered[1], lines[first:]):
        match = _ROW.fullmatch(line)
        if at == len(lines) and not text.endswith("\n") and not (match and _is_whole(match[2])):
            warn(f"{path}: leaving out the last line, {at}, which is cut short")
        elif match:
            time = match[1].replace(",", ".")
            rows.append(StageRow(at, time, _stage(match[2]), rate[1] if rate else ""))
        else:
            raise SleepwarpError(f"line {at} has {line[:40]!r}; expected a time, ';' and a stage")
    dates = possible_dates(header.get("Start Time", "").partition(" ")[0])
    return hypnogram_from_rows(path, rows, "Sleep profile", dates=dates)


def _stage(text: str) -> str:
    """DOMINO writes A for an artefact."""
    text = re.sub(r"(?i)^stadium", "stage", text.strip())
    return "?" if text.casefold() in ("a", "artefakt", "bewegung") else text


def _is_whole(text: str) -> bool:
    return bool(text.strip()) and known_stage(_stage(text)) is not None
