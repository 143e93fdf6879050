"""Writes a model for a device: alone, or in a package with the core."""

import os
from collections.abc import Sequence
from pathlib import Path

from sleepwarp.arguments import check_types
from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware.packages.folder import write_package
from sleepwarp.firmware.packages.layouts import LAYOUTS, build_package
from sleepwarp.io.atomic import write_files
from sleepwarp.io.night_source import NightSource, night_from
from sleepwarp.model.catalogue import ModelSource, check_runs_on_device, load_model
from sleepwarp.model.source_code import c_source, micropython_source


@check_types
def export_model(
    model: ModelSource,
    path: str | os.PathLike[str],
    format: str = "blob",
    *,
    sensors: Sequence[str] | None = None,
    without: Sequence[str] = (),
    vectors: NightSource | None = None,
    vector_minutes: float | None = None,
    force: bool = False,
) -> None:
    """Write a model in a form that firmware can load, or a package that also holds the core.

    Parameters
    ----------
    model : Model, str or path
        Anything that `load_model` takes.
    path : path
        The file to write, or a package's folder.
    format : {"blob", "c", "micropython", "single", "arduino", "zephyr", "esp-idf"}, optional
        ``"c"`` gives a header if the path ends in ``.h``, and else a source file. The last four
        are packages (docs/packages.md), and only they take the other arguments.
    sensors : sequence of str, optional
        The kinds of signal that the product has, such as ``["ppg", "accel"]``. By default, all
        that the model can read.
    without : sequence of str, optional
        Parts to leave out: ``blocks``, ``files``, ``readings``, ``rest`` or ``verdict``.
    vectors : Night, path or sequence of path, optional
        The night to cut the self-test's vectors from. By default it is simulated.
    vector_minutes : float, optional
        Their length. By default, what fits some 50 kB, from 6 to 30 minutes.
    force : bool, optional
        Overwrites files in the folder that are the user's own, or that the user has edited.

    Raises
    ------
    SleepwarpError
        If the format, a sensor or a part is unknown, the model has features that the core lacks,
        no epoch of the vectors can be scored, or a file cannot be written or is the user's.

    Examples
    --------
    >>> sleepwarp.export_model("breathing", "model.h", "c")
    >>> sleepwarp.export_model("breathing", "model.bin")
    >>> sleepwarp.load_model("model.bin").blob == sleepwarp.load_model("breathing").blob
    True
    >>> sleepwarp.export_model("wrist", "module", "zephyr", sensors=["ppg", "accel"])
    """
    loaded, out = load_model(model), Path(path)
    check_runs_on_device(loaded)
    if format in LAYOUTS:
        night = None if vectors is None else night_from(vectors)
        package = build_package(loaded, format, sensors, without, night, vector_minutes)
        write_package(package, out, force)
        return
    content: str | bytes
    if format == "blob":
        content = loaded.blob
    elif format == "c":
        content = c_source(loaded, out.stem, header=out.suffix.lower() in (".h", ".hpp"))
    elif format == "micropython":
        content = micropython_source(loaded)
    else:
        raise SleepwarpError(
            f"the format {format!r} is unknown; choose blob, c or micropython, "
            f"or a package: {', '.join(LAYOUTS)}"
        )
    if len(without) or any(one is not None for one in (sensors, vectors, vector_minutes)):
        raise SleepwarpError(
            f"the format {format} holds the model alone; sensors, parts and test vectors "
            f"belong to a package: {', '.join(LAYOUTS)}"
        )
    write_files({out: content})
