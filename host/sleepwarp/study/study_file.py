"""A study: a table of subject, night and file, and of how to read a night where that is needed."""

import os
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sleepwarp.data.night import Night
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.clocks.zones import parse_zone
from sleepwarp.io.days.choice import parse_choice
from sleepwarp.io.hypnograms.codings import stages_by_code
from sleepwarp.io.night import read_night
from sleepwarp.io.tables.table import Table, open_table
from sleepwarp.io.wfdb.record import main_file

COLUMNS = ("subject", "night", "file")
# With what checks each.
_OPTIONS: dict[str, Callable[[str], object]] = {
    "coding": stages_by_code,
    "chosen_night": parse_choice,
    "timezone": parse_zone,
}
_KEPT_AS_TEXT = re.compile(r"^'(?=\s*[=+@-])")  # so that a spreadsheet runs no formula


@dataclass(frozen=True)
class StudyNight:
    subject: str
    night: str
    files: tuple[Path, ...]
    coding: str | None = None
    chosen_night: str | None = None
    timezone: str | None = None


def open_study(path: Path) -> Table:
    if path.is_dir():
        raise SleepwarpError("this is a folder; 'sleepwarp study' writes a study.csv for it")
    expected = "a study: a table with the header subject,night,file"
    return open_table(path, lambda names: set(COLUMNS) <= set(names), expected)


def read_study(path: Path) -> list[StudyNight]:
    """Sorted, so that the order of the rows cannot change a model."""
    nights: dict[tuple[str, str], StudyNight] = {}
    listed: dict[str, dict[tuple[str, str], int]] = {}  # each file's nights, and on which line
    spellings: dict[str, str] = {}
    with about(path):
        table = open_study(path)
        columns = {name: table.column(name.replace("_", " ")) for name in (*COLUMNS, *_OPTIONS)}
        for line, cells in table.rows():
            row = {name: _text(cells[at]) for name, at in columns.items() if at is not None}
            with about(f"line {line}"):
                if empty := [name for name in COLUMNS if not row[name]]:
                    raise SleepwarpError(f"its {empty[0]} is empty")
                key = subject, _ = _composed(row["subject"]), _composed(row["night"])
                # One person under two spellings would sit on both sides of a fold.
                plain = " ".join(_folded(subject).split())
                if (other := spellings.setdefault(plain, subject)) != subject:
                    raise SleepwarpError(
                        f"is {subject!r} the same person as {other!r}? Use one name"
                    )
                entry = _with_options(nights.get(key, StudyNight(*key, ())), row)
                file = _locate(path.parent, row["file"])
                if listed.setdefault(os.path.realpath(file), {}).setdefault(key, line) == line:
                    entry = replace(entry, files=tuple(sorted([*entry.files, file])))
                nights[key] = entry
        if not nights:
            raise SleepwarpError("it lists no nights")
        for name, lines in listed.items():
            _check_owners(Path(name).name, [(nights[key], line) for key, line in lines.items()])
    return [nights[key] for key in sorted(nights)]


def read_entry(
    entry: StudyNight, channels: Mapping[str, str] | None, signals: Sequence[str] | None
) -> Night:
    """One night of a study, read with the options on its rows."""
    return read_night(
        *entry.files,
        channels=channels,
        signals=signals,
        coding=entry.coding,
        night=entry.chosen_night,
        timezone=entry.timezone,
    )


def study_files(path: Path) -> list[Path]:
    """The study, and every file that it lists."""
    return [path, *(file for night in read_study(path) for file in night.files)]


def _text(cell: str) -> str:
    return _KEPT_AS_TEXT.sub("", cell.strip().strip("\0\x1a\ufeff\u200b"))


def _composed(text: str) -> str:
    """macOS keeps an accent apart from its letter."""
    return unicodedata.normalize("NFC", text)


def _folded(text: str) -> str:
    return _composed(text).casefold()


def _with_options(entry: StudyNight, row: Mapping[str, str]) -> StudyNight:
    """An option on any of a night's rows holds for the night."""
    options = {name: getattr(entry, name) for name in _OPTIONS}
    for name, check in _OPTIONS.items():
        if given := row.get(name):
            meaning = check(given)
            if options[name] and check(options[name]) != meaning:
                raise SleepwarpError(f"its night already has the {name} {options[name]!r}")
            options[name] = options[name] or given
    return replace(entry, **options)


def _check_owners(name: str, owners: list[tuple[StudyNight, int]]) -> None:
    """Only one person's recording of several days may give several nights."""
    first, _ = owners[0]
    for count, (entry, line) in enumerate(owners[1:], start=2):
        chosen = {one.chosen_night for one, _ in owners[:count]} - {None}
        if entry.subject != first.subject or len(chosen) < count:
            raise SleepwarpError(
                f"line {line}: {name} already belongs to {first.subject}, night {first.night}"
            )


def _locate(folder: Path, name: str) -> Path:
    for spelling in (name, name.replace("\\", "/")):
        if (file := main_file(folder / spelling)).is_file():
            return file
    if (file := main_file(_in_any_case(folder, name.replace("\\", "/")))).is_file():
        return file
    if name.isascii():
        raise SleepwarpError(
            f"there is no file {folder / name}; paths count from the study's folder"
        )
    raise SleepwarpError(f"there is no file {folder / name}; check it, and save the study as UTF-8")


def _in_any_case(folder: Path, name: str) -> Path:
    """As Windows and macOS would find it, if only one name fits."""
    for part in Path(name).parts:
        entries = folder.iterdir() if folder.is_dir() and not (folder / part).exists() else ()
        alike = [entry for entry in entries if _folded(entry.name) == _folded(part)]
        folder = alike[0] if len(alike) == 1 else folder / part
    return folder
