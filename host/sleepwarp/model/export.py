"""Writes a model for a device."""

import os
from pathlib import Path

from sleepwarp.arguments import check_types
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.atomic import write_files
from sleepwarp.model.catalogue import ModelSource, check_runs_on_device, load_model
from sleepwarp.model.source_code import c_source, micropython_source


@check_types
def export_model(model: ModelSource, path: str | os.PathLike[str], format: str = "blob") -> None:
    """Write a model in a form that firmware can load.

    Parameters
    ----------
    model : Model, str or path
        Anything that `load_model` takes.
    path : path
        The file to write.
    format : {"blob", "c", "micropython"}, optional
        ``"c"`` gives a header if the path ends in ``.h``, and else a source file.

    Raises
    ------
    SleepwarpError
        If the format is unknown, the model has features that the core lacks, or the file cannot
        be written.

    Examples
    --------
    >>> sleepwarp.export_model("breathing", "model.h", "c")
    >>> sleepwarp.export_model("breathing", "model.bin")
    >>> sleepwarp.load_model("model.bin").blob == sleepwarp.load_model("breathing").blob
    True
    """
    loaded, out = load_model(model), Path(path)
    check_runs_on_device(loaded)
    content: str | bytes
    if format == "blob":
        content = loaded.blob
    elif format == "c":
        content = c_source(loaded, out.stem, header=out.suffix.lower() in (".h", ".hpp"))
    elif format == "micropython":
        content = micropython_source(loaded)
    else:
        raise SleepwarpError(f"the format {format!r} is unknown; choose blob, c or micropython")
    write_files({out: content})
