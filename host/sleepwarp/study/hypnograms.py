"""Reads a folder of hypnograms that come without signals."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from sleepwarp.data.arrays import Integers
from sleepwarp.data.night import Night
from sleepwarp.data.stages import EPOCH_S, Hypnogram, class_indices
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.alignment.hypnogram import only_hypnogram
from sleepwarp.io.survey import survey
from sleepwarp.study.study_file import study_files

log = logging.getLogger(__name__)


def check_is_reference(hypnogram: Hypnogram) -> None:
    """Refuse a watch's own stages, from which a model would learn that watch's errors."""
    if hypnogram.device:
        raise SleepwarpError(
            f"its stages are {hypnogram.device}'s own estimate, which is no reference; "
            "add a hypnogram that was scored from polysomnography"
        )


def hypnogram_files(folder: Path) -> list[Path]:
    """List the folder's files, but for hidden ones."""
    with about(folder):
        if not folder.is_dir():
            raise SleepwarpError("this is no folder; give one that holds a hypnogram a file")
        return sorted(one for one in folder.iterdir() if one.is_file() and one.name[0] != ".")


def _unlisted_files(folder: Path, studies: Iterable[Path]) -> list[Path]:
    """A study's own hypnograms would reach every fold, also the one that tests their subject."""
    listed = {file.resolve() for study in studies for file in study_files(study)}
    files = hypnogram_files(folder)
    others = [one for one in files if one.resolve() not in listed]
    if files and not others:
        raise SleepwarpError(
            f"{folder}: it holds only the study's own files, whose stages are counted anyway; "
            "give a folder of other people's hypnograms, or none"
        )
    if own := len(files) - len(others):
        log.info("%s: leaving out %d of its files, which are the study's own", folder, own)
    return others


def read_hypnograms(
    folder: Path, classes: Sequence[str], studies: Iterable[Path]
) -> Iterator[Integers]:
    """Yield each hypnogram that no study lists, as a class index an epoch.

    Files that are no hypnograms are left out with a warning.
    """
    faults, files = [], _unlisted_files(folder, studies)
    for path in files:
        try:
            if not (found := only_hypnogram(survey([path]), None)):
                raise SleepwarpError(f"{path}: it holds no stages")
            with about(path):
                check_is_reference(found[1])
            night = Night((), hypnogram=found[1], duration_s=found[1].start_s.max() + EPOCH_S)
        except SleepwarpError as error:
            faults.append(str(error))
            continue
        yield class_indices(night.labelled_stages(round(night.duration_s / EPOCH_S)), classes)
    if len(faults) == len(files):
        raise SleepwarpError("; ".join([f"{folder}: no file in it is a hypnogram", *faults[:1]]))
    for fault in faults:
        warn(f"leaving out {fault}")
