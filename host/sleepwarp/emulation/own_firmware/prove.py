"""The two ways to prove a firmware: by its log, and by its source."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from sleepwarp.arguments import Paths, check_types
from sleepwarp.core.stream import Feed
from sleepwarp.data.features import signals_of
from sleepwarp.data.hil import HilResult
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.emulation.own_firmware.build import built_sensors
from sleepwarp.emulation.own_firmware.compare import compare_output
from sleepwarp.emulation.own_firmware.output import read_output
from sleepwarp.emulation.own_firmware.program import run_program
from sleepwarp.emulation.own_firmware.same_samples import (
    firmware_model,
    rates_by_kind,
    read_sample_file,
)
from sleepwarp.emulation.own_firmware.source_tree import read_source_tree
from sleepwarp.io.night import read_night
from sleepwarp.io.night_source import NightSource
from sleepwarp.model.catalogue import AUTO, ModelSource
from sleepwarp.model.choice import classes_for
from sleepwarp.scoring.choice import with_model

# Reads the night's files, for these signals or for all.
Reader = Callable[[Sequence[str] | None], Night]


@check_types
def compare_log(
    night: NightSource, log: str | os.PathLike[str], model: ModelSource | None = None
) -> HilResult:
    """Compare what your own firmware wrote with the host's result from the same raw samples.

    Parameters
    ----------
    night : Night, path or sequence of path
        The samples that the firmware had, or a package's ``vectors.bin``.
    log : path
        A night log, a collected night's folder, or a capture of the lines that
        ``sleepwarp_test.h`` prints (docs/proving.md).
    model : Model, str or path, optional
        By default the log's own, or else the one that `pick_model` gives.

    Returns
    -------
    HilResult
        A mismatch raises nothing: look at ``mismatches`` and ``likely_cause``.

    Raises
    ------
    SleepwarpError
        If a file cannot be read, the log is of another model, or no epoch can be scored.

    Examples
    --------
    >>> stages = sleepwarp.score("night.edf", "breathing").stages
    >>> with open("capture.txt", "w") as capture:
    ...     capture.writelines(f"slw-final {at} {stage}\\n" for at, stage in enumerate(stages))
    >>> sleepwarp.compare_log("night.edf", "capture.txt", "breathing").mismatches
    0
    """
    return prove_by_log(night, Path(log), model)


def prove_by_log(
    night: NightSource,
    log: Path,
    model: ModelSource | None,
    stages: int | None = None,
    read: Reader | None = None,
) -> HilResult:
    output = read_output(log)
    kinds = list(rates_by_kind(output.rates_mhz))
    samples, loaded = _samples(night, firmware_model(output.blob, model), stages, kinds, read)
    return compare_output(samples, loaded, output, str(log))


def prove_by_source(
    night: NightSource,
    source: Paths,
    target: str,
    model: ModelSource | None,
    stages: int | None = None,
    read: Reader | None = None,
) -> HilResult:
    tree = read_source_tree(_paths(source))
    loaded = firmware_model(tree.blob, model)
    kinds = built_sensors(tree, loaded) if loaded else []
    return run_program(*_samples(night, loaded, stages, kinds, read), tree, target)


def _paths(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else list(map(Path, paths))


def _samples(
    night: NightSource,
    model: Model | None,
    stages: int | None,
    kinds: Sequence[str],
    read: Reader | None,
) -> tuple[Night | Feed, Model]:
    if not isinstance(night, Night):
        if played := read_sample_file(paths := _paths(night), model):
            return played
        # With the model's own too, a signal that the firmware forgot is noticed.
        signals = [*kinds, *signals_of(model.features)] if model else None
        night = read(signals) if read else read_night(*paths, signals=signals)
    night, model = with_model(night, model or AUTO, stages)
    classes_for(model, stages)
    return night, model
