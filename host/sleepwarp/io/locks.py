"""Keeps two processes out of one folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sleepwarp.errors import SleepwarpError

_NO_LOCKS_HERE = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EINVAL)


@contextmanager
def file_lock(path: Path, timeout_s: float = 0.0) -> Iterator[bool]:
    """Hold a lock, or yield False if another holder keeps it for longer than the timeout.

    The lock ends with the process, however that ends. On a file system without locks, all get it:
    a marker file would outlive a crash, and keep the user out.
    """
    from filelock import FileLock, Timeout  # slow to import

    lock = FileLock(path, timeout_s, thread_local=False, fallback_to_soft=False)
    try:
        lock.acquire()
        is_ours = True
    except Timeout:
        is_ours = False
    except OSError as error:
        if error.errno not in _NO_LOCKS_HERE:
            raise
        is_ours = True
    try:
        yield is_ours
    finally:
        lock.release()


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
