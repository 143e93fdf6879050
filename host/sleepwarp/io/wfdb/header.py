"""A WFDB header, as the wfdb package can be brought to read it."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sleepwarp.errors import SleepwarpError, silenced

_LARGEST_HEADER_BYTES = 1 << 20
_RATE = re.compile(r"\d+\.?\d*(/\S+)?")


@contextmanager
def wfdb_package() -> Iterator[Any]:
    import wfdb  # slow, and most files do not need it

    try:
        with silenced():
            yield wfdb
    except FileNotFoundError as error:
        raise SleepwarpError(f"its file {Path(error.filename or '').name} is missing") from error
    except (MemoryError, OSError, SleepwarpError):
        raise
    except Exception as error:  # wfdb raises all kinds, and plain Exception too
        raise SleepwarpError(f"it is not a valid WFDB record ({error}); copy it again") from error


def record_name(path: Path) -> str:
    if "::" in (name := str(path.absolute().with_suffix(""))):  # wfdb would take it for a URL
        raise SleepwarpError("a WFDB record's path cannot hold '::'; rename it")
    return name


def _header_lines(path: Path, encoding: str = "ascii") -> list[str]:
    """Without comments."""
    with path.with_suffix(".hea").open(encoding=encoding, errors="ignore") as file:
        lines = file.read(_LARGEST_HEADER_BYTES).splitlines()
    return [line for line in lines if line.strip() and not line.lstrip().startswith("#")] or [""]


def segment_headers(path: Path) -> list[Path]:
    """List the headers that a record of several segments names; for any other record, none."""
    record_line, *others = _header_lines(path)
    if not re.match(r"\s*[\w-]+/\d", record_line):
        return []
    names = dict.fromkeys(Path(line.split()[0]).name for line in others)
    return [one for name in names if os.path.isfile(one := path.with_name(f"{name}.hea"))]  # noqa: PTH113


def files_named_by(path: Path) -> list[Path]:
    """List the files beside a header that it names, and those that its segments name."""
    segments = segment_headers(path)
    lines = (line for header in (path, *segments) for line in _header_lines(header, "utf-8"))
    names = sorted({Path(word).name for line in lines for word in line.split()[:1]})
    return [*segments, *filter(os.path.isfile, (path.parent / name for name in names))]


@contextmanager
def readable_record(path: Path, frames: int = 0) -> Iterator[str]:
    """The name for wfdb, which refuses the length 0 and the date 0/0/0 that stand for unknown.

    Such a record is read through a mended header. With ``frames``, its samples are beside that.
    """
    name, (record_line, *signal_lines) = record_name(path), _header_lines(path)
    fields = record_line.split()
    mended = fields[:4] if re.fullmatch(r"0+/0+/0+", "".join(fields[5:6])) else fields.copy()
    if frames and fields[3:4] == ["0"]:
        mended[3] = str(frames)
    if mended == fields:
        yield name
        return
    with TemporaryDirectory() as folder:
        Path(folder, "record.hea").write_text("\n".join([" ".join(mended), *signal_lines, ""]))
        for file in {Path(line.split()[0]).name for line in signal_lines if frames}:
            try:
                Path(folder, file).symlink_to(path.with_name(file).absolute())
            except OSError:  # Windows keeps links for administrators
                shutil.copyfile(path.with_name(file), Path(folder, file))
        yield str(Path(folder, "record"))


def read_header(path: Path) -> Any:
    with wfdb_package() as wfdb, readable_record(path) as name:
        header = wfdb.rdheader(name)
    # wfdb takes a rate that it cannot parse for the default, 250 Hz.
    fields = _header_lines(path)[0].split()
    if not header.fs > 0 or (len(fields) > 2 and not _RATE.fullmatch(fields[2])):
        raise SleepwarpError("its WFDB header gives no valid sampling rate")
    return header
