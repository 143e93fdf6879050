"""Keeps built files in the user's cache, under a digest of all that went into them."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.atomic import write_files
from sleepwarp.io.locks import file_lock

KEPT_BUILDS = 8  # of each kind
_LOCK_TIMEOUT_S = 120
_ATTEMPTS = 3


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").resolve() / "sleepwarp"


def cached_build(
    kind: str, suffix: str, inputs: Callable[[], Iterable[Path]], build: Callable[[Path], Path]
) -> Path:
    """``build`` works in an empty folder, and is called only for inputs not seen before.

    The inputs include the Python files that hold the build's flags. The compiler is not among
    them, since reuse must not need one.
    """
    folder = cache_folder() / "builds" / kind
    try:
        for _ in range(_ATTEMPTS):
            kept = folder / (_digest(inputs()) + suffix)
            if _reuse(kept):
                return kept
            with _turn_to_build(folder), tempfile.TemporaryDirectory(prefix="sleepwarp-") as work:
                if _reuse(kept):
                    return kept
                content = build(Path(work)).read_bytes()
                if _digest(inputs()) + suffix == kept.name:  # or it may be of two versions
                    _make_room(folder, suffix)
                    write_files({kept: content})
                    return kept
    except OSError as error:
        raise SleepwarpError(
            f"building into {folder} failed: {error}; XDG_CACHE_HOME can name another folder"
        ) from error
    raise SleepwarpError(f"the sources of {kind} kept changing while it was built; try again")


def _digest(files: Iterable[Path]) -> str:
    """By name and content but not by place, so that checkouts and installations share builds."""
    digest = hashlib.sha256()
    for file in files:
        digest.update(os.fsencode(file.name) + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()[:32]


def _reuse(kept: Path) -> bool:
    with suppress(OSError):  # a read-only cache still serves
        os.utime(kept)
    return kept.is_file()


def _make_room(folder: Path, suffix: str) -> None:
    """Drops the builds that were used longest ago."""
    with suppress(FileNotFoundError):  # a process that did not wait its turn is doing the same
        latest_first = sorted(folder.glob(f"*{suffix}"), key=os.path.getmtime, reverse=True)
        for old in latest_first[KEPT_BUILDS - 1 :]:
            old.unlink()


@contextmanager
def _turn_to_build(folder: Path) -> Iterator[None]:
    """Only saves work: going ahead without the lock gives the same file, as atomically."""
    folder.mkdir(parents=True, exist_ok=True)
    with file_lock(folder / "lock", _LOCK_TIMEOUT_S):
        yield
