"""Writes the study of a folder of nights."""

import logging
import os
from contextlib import suppress
from pathlib import Path

from sleepwarp.arguments import check_types
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.atomic import check_outputs, write_files
from sleepwarp.io.hypnograms.codings import CHOICES, stages_by_code
from sleepwarp.io.writing import text_cell, to_csv
from sleepwarp.study.layouts.pairing import Pairing, pair
from sleepwarp.study.study_file import COLUMNS, StudyNight

log = logging.getLogger(__name__)

_MOST_NAMED = 10


@check_types
def make_study(
    folder: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    coding: str | None = None,
    force: bool = False,
) -> Path:
    """Pair the recordings and hypnograms below a folder, and write the study that lists them.

    Whatever has no partner is left out, with a warning.

    Parameters
    ----------
    folder : path
        Holds the nights, in any of the layouts of docs/hypnograms.md.
    out : path, optional
        Where to write; by default ``study.csv`` in the folder.
    coding : str, optional
        What stages given as numbers mean, where the layout does not say; as for `read_night`.
    force : bool, optional
        Replaces a study that differs from the new one, and so may have been edited.

    Returns
    -------
    Path
        The study, for `train` and `evaluate`.

    Raises
    ------
    SleepwarpError
        If no recording has a hypnogram, or a different study is in the way.

    Examples
    --------
    >>> sleepwarp.make_study("lab").read_text().splitlines()[:2]
    ['subject,night,file', 's0,s0,s0.edf']
    """
    folder = Path(folder)
    path = folder / "study.csv" if out is None else Path(out)
    path = path / "study.csv" if path.is_dir() else path
    if coding is not None:
        stages_by_code(coding)
    if not folder.is_dir():
        raise SleepwarpError(f"{folder}: it is no folder; give the one that holds the nights")
    check_outputs([path], [])
    with about(folder):
        pairing = pair(folder, coding)
    _warn_of_doubts(folder, pairing)
    if not pairing.nights:
        raise SleepwarpError(
            f"{folder}: found no signals with a hypnogram; name a night's files alike, "
            "as in s01.edf and s01.stages.csv"
        )
    check_outputs([path], [file for night in pairing.nights for file in night.files])
    text = _study_csv(pairing, path.absolute().parent)
    with about(path):
        if path.is_file() and not force and path.read_bytes() != text.encode():
            raise SleepwarpError(
                "it exists and differs, so it may have been edited; "
                "write elsewhere with --out, or replace it with --force"
            )
    write_files({path: text})
    subjects = {night.subject for night in pairing.nights}
    log.info(
        "nights: %d, subjects: %d; check that all nights of one person have the same subject",
        *(len(pairing.nights), len(subjects)),
    )
    return path


def _same(one: Path, other: Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)


def _warn_of_doubts(folder: Path, pairing: Pairing) -> None:
    by_reason: dict[str, list[Path]] = {}
    for path, reason in sorted(pairing.left_out.items()):
        by_reason.setdefault(reason, []).append(path)
    for reason, paths in by_reason.items():
        warn(f"leaving out {_listed(folder, paths)}: {reason}")
    if pairing.uncoded:
        warn(
            f"{_listed(folder, pairing.uncoded)}: the stages are numbers, and labs number stages "
            f"differently; give --coding, or fill in the study's coding column: {CHOICES}"
        )
    if pairing.nights and pairing.has_unknown_signals:
        warn("no channel has a known label; name one to train with --resp or --channel")


def _listed(folder: Path, paths: list[Path]) -> str:
    names = ", ".join(str(path.relative_to(folder)) for path in paths[:_MOST_NAMED])
    return names + (f" and {len(paths) - _MOST_NAMED} more" if len(paths) > _MOST_NAMED else "")


def _study_csv(pairing: Pairing, home: Path) -> str:
    has_coding = bool(pairing.uncoded) or any(night.coding for night in pairing.nights)
    header = [*COLUMNS, *["coding"] * has_coding]
    rows = [_row(night, file, home) for night in pairing.nights for file in night.files]
    return to_csv(header, [row[: len(header)] for row in rows])


def _row(night: StudyNight, file: Path, home: Path) -> list[str]:
    """A path stays a path, and no formula, behind "./"."""
    target = file.absolute()
    for origin, end in ((home, target), (home.resolve(), target.parent.resolve() / target.name)):
        with suppress(ValueError):  # on Windows, another drive
            if _same(home / (relative := os.path.relpath(end, origin)), file):
                target = Path(relative)
                break
    name = target.as_posix()
    name = f"./{name}" if name[0] in "=+-@' " else name
    return [text_cell(night.subject), text_cell(night.night), name, text_cell(night.coding or "")]
