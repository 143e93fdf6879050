"""Writes a model for a device."""

import os
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.atomic import write_files
from sleepwarp.model.catalogue import ModelSource, check_runs_on_device, load_model
from sleepwarp.model.source_code import c_source, micropython_source


def export_model(model: ModelSource, path: str | os.PathLike[str], format: str = "blob") -> None:
    """``format`` is ``blob``, ``c`` (a header if the path ends in .h) or ``micropython``."""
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
