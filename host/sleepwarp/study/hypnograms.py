"""Reads a folder of hypnograms that come without signals."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from sleepwarp.data.arrays import Integers
from sleepwarp.data.night import Night
from sleepwarp.data.stages import EPOCH_S, Hypnogram, class_indices
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.alignment.hypnogram import only_hypnogram
from sleepwarp.io.survey import survey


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


def read_hypnograms(folder: Path, classes: Sequence[str]) -> Iterator[Integers]:
    """Yield each hypnogram as a class index an epoch. Other files are left out with a warning."""
    faults, files = [], hypnogram_files(folder)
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
