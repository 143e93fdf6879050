"""The files below a folder that could be of a night, and what each holds."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sleepwarp.errors import SleepwarpError, SleepwarpWarning, silenced
from sleepwarp.io.hypnograms.codings import codes_in
from sleepwarp.io.survey import read_source
from sleepwarp.io.wearables.cwa_and_geneactiv import is_geneactiv
from sleepwarp.io.wfdb.header import files_named_by, segment_headers
from sleepwarp.io.wfdb.record import main_file
from sleepwarp.study.layouts import bids
from sleepwarp.study.layouts.file_names import named, night_name
from sleepwarp.study.study_file import open_study

_NO_DATA = frozenset(
    [
        ".md",
        ".rst",
        ".pdf",
        ".doc",
        ".docx",
        ".xls",
        ".xlsx",
        ".html",
        ".htm",
        ".shtml",
        ".json",
        ".toml",
        ".yaml",
        ".yml",
        ".png",
        ".jpg",
        ".svg",
        ".py",
        ".m",
        ".r",
        ".ipynb",
        ".log",
        ".xws",
        ".bak",
    ]
)
_NO_DATA_NAMES = frozenset(
    [
        "readme",
        "license",
        "licence",
        "source",
        "records",
        "annotators",
        "sha256sums",
        "sha1sums",
        "md5sums",
        "doi",
        "robots",
        "study",
        "records-v1",
    ]
)
UNKNOWN_SIGNALS = "it holds no signal of a known kind"
_RESULTS = ("epochs.csv", "model-stages.")
_RAW_MOVEMENT = (".gt3x", ".cwa", ".bin")  # slow to read, and never with stages
_HEADERS = (".edf", ".rec", ".hea")  # quick to read


@dataclass(frozen=True)
class Found:
    path: Path
    night: str
    has_signals: bool = False
    hypnogram_rank: int | None = None  # of a night's hypnograms, the lowest is used
    coding: str | None = None
    needs_coding: bool = False
    fault: str = ""


def files_in(folder: Path) -> list[Found]:
    with silenced(SleepwarpWarning):  # training will tell
        paths = list(_walk(folder))
        headers = (path for path in paths if path.suffix == ".hea" and path.is_file())
        parts = {one for path in headers if segment_headers(path) for one in files_named_by(path)}
        found = [one for path in paths if path not in parts and (one := _look_at(path))]
    # DREAMT has each night twice: from the wristband alone, and resampled beside the PSG.
    wrists = {one.night for one in found if "_whole_df." in one.path.name}
    return [one for one in found if not (one.night in wrists and "_PSG_df" in one.path.name)]


def _walk(folder: Path) -> Iterator[Path]:
    seen = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        seen.add(os.path.realpath(parent))
        skipped = bids.OTHER_FOLDERS if bids.DESCRIPTION in names else ()
        folders[:] = [
            name
            for name in sorted(folders)
            if name[0] != "."
            and name not in skipped
            and os.path.realpath(Path(parent, name)) not in seen
        ]
        # A model's stages must never pass for a scorer's.
        results = _RESULTS if {"epochs.csv", "summary.json"} <= set(names) else ()
        for path in (Path(parent, name) for name in sorted(names)):
            is_litter = path.name.startswith((".", "~$", *results)) or path.name.endswith(
                ("-", "~")
            )
            is_text = path.suffix.lower() in _NO_DATA or path.stem.lower() in _NO_DATA_NAMES
            if not (is_litter or is_text or bids.is_description(path) or _is_other_binary(path)):
                yield path


def _is_other_binary(path: Path) -> bool:
    if path.suffix.lower() != ".bin":
        return False
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return not is_geneactiv(file.read(64))
    return True


def _is_study(path: Path) -> bool:
    with suppress(SleepwarpError, OSError):
        return path.is_file() and bool(open_study(path))
    return False


def _look_at(path: Path) -> Found | None:
    name = named(path.name)
    stem = Path(path.stem).stem if path.suffix.lower() in (".gz", ".zip") else path.stem
    night = name.night if name else bids.night_of(path) or night_name(stem)
    if not str(path).isprintable():
        return Found(path, night, fault="its name has characters that a table cannot hold")
    if name and name.role == "other":
        return None
    if name and name.role == "both":
        return Found(path, night, has_signals=True, hypnogram_rank=2)
    if name and name.role != "signals":
        rank = int(name.role == "spare")
        return Found(path, night, hypnogram_rank=rank, coding=name.coding)
    if (name and path.suffix.lower() not in _HEADERS) or path.suffix.lower() in _RAW_MOVEMENT:
        return Found(path, night, has_signals=True)
    try:
        if main_file(path) != path:  # a record's samples, which its header stands for
            return None
        source = read_source(path)
    except (SleepwarpError, OSError) as error:
        fault = str(error).removeprefix(f"{path}: ")
        return None if _is_study(path) else Found(path, night, fault=fault)
    hypnogram, coding = source.contents.hypnogram, None
    if hypnogram and hypnogram.device:
        fault = "" if source.is_recording else "a watch's own stages are no reference"
        return Found(path, night, has_signals=source.is_recording, fault=fault)
    if hypnogram and codes_in(hypnogram) and bids.night_of(path):
        column = next(one.label for one in source.contents.channels if one.kind == "stages")
        coding = bids.coding_of(path, column)
    return Found(
        path,
        night,
        has_signals=source.is_recording,
        hypnogram_rank=None if hypnogram is None else 2 * source.is_recording,
        coding=coding,
        needs_coding=bool(hypnogram and codes_in(hypnogram)),
        fault="" if hypnogram or source.is_recording else UNKNOWN_SIGNALS,
    )
