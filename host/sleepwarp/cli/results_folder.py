"""The folder that score writes to by default, in which another night's results must survive."""

import hashlib
import json
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from sleepwarp.errors import about, warn
from sleepwarp.io.atomic import write_files
from sleepwarp.io.wfdb.record import main_file

_MARK_FILE = ".recording"
_MARK_FORMAT = "sleepwarp-recording 1"
_RESULTS = ("summary.json", "epochs.csv", "nights.csv", _MARK_FILE)
_SAMPLE_BYTES = 1 << 20


def make_room(folder: Path, files: list[Path]) -> None:
    """Move another recording's results aside, and mark the folder as this recording's.

    The new results keep the folder's name, since scripts look for them there.
    """
    mark = _mark_of(main_file(files[0]))
    with about(folder):
        with suppress(OSError):
            if (folder / _MARK_FILE).read_bytes() == mark:
                return
        if any((folder / name).exists() for name in _RESULTS):
            folder.rename(aside := _free_name(folder))
            warn(f"{folder} held the results of another recording; they are now in {aside}")
    write_files({folder / _MARK_FILE: mark})


def _mark_of(path: Path) -> bytes:
    """Digest the file's size and both its ends, as it may hold gigabytes."""
    digest = hashlib.sha256()
    with about(path):
        for part in sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]:
            with part.open("rb") as file:
                digest.update(file.read(_SAMPLE_BYTES))
                file.seek(max((size := file.seek(0, 2)) - _SAMPLE_BYTES, 0))
                digest.update(file.read() + str(size).encode())
    return f"{_MARK_FORMAT} {digest.hexdigest()}\n".encode()


def _free_name(folder: Path) -> Path:
    """Name it after the date of its night, if that has one."""
    stem = folder.name
    with suppress(OSError, ValueError, KeyError, TypeError):
        start = json.loads((folder / "summary.json").read_bytes())["start"]
        stem += f"-{datetime.fromisoformat(start):%Y-%m-%d}"
    names = (f"{stem}-{number}" if number else stem for number in count())
    return next(path for path in map(folder.with_name, names) if not path.exists())
