"""Keeps two processes out of one folder, on Unix and on Windows."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sleepwarp.errors import SleepwarpError

_POLL_S = 0.05


@contextmanager
def file_lock(path: Path, patience_s: float = 0.0) -> Iterator[bool]:
    """Yields False if another keeps it for longer than the patience.

    The lock ends with the process, however that ends. On a file system without locks, all get it.
    """
    with path.open("ab") as file:
        deadline = time.monotonic() + patience_s
        while not (is_ours := _take(file.fileno())) and time.monotonic() < deadline:
            time.sleep(_POLL_S)
        yield is_ours


@contextmanager
def locked(folder: Path, refusal: str) -> Iterator[None]:
    folder.mkdir(0o700, parents=True, exist_ok=True)
    with file_lock(folder / ".lock") as is_ours:
        if not is_ours:
            raise SleepwarpError(refusal)
        yield


def is_locked(folder: Path) -> bool:
    try:
        with locked(folder, ""):
            return False
    except SleepwarpError:
        return True


def _take(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # any other error is of a file system that has no locks
        return not isinstance(error, BlockingIOError | PermissionError)
    return True
