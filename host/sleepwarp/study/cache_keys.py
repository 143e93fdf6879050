"""Tells whether a night's files, or sleepwarp itself, have changed."""

import hashlib
import os
import time
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from sleepwarp.core import native
from sleepwarp.core.stream import Feed, piece_length
from sleepwarp.io.sidecars import sidecars_of
from sleepwarp.io.wearables.bids_physio import is_physio
from sleepwarp.io.wfdb.header import files_named_by

SETTLED_S = 3  # some file systems keep times to two seconds, so a quick change could share one


def stamp_of(paths: Iterable[Path]) -> list[tuple[object, ...]] | None:
    """None if a file is too fresh to vouch for.

    Except on Windows it includes the time of the last change of any kind, which no program can set.
    """
    stamp: list[tuple[object, ...]] = []
    for path in (one for given in paths for one in (given, *_read_with(given))):
        found = path.stat()
        if time.time() - max(found.st_mtime, found.st_ctime) < SETTLED_S:
            return None
        times = found.st_mtime_ns, found.st_ctime_ns
        stamp.append((os.path.realpath(path), found.st_ino, found.st_size, *times))
    return stamp


def _read_with(path: Path) -> list[Path]:
    """A WFDB record's header and the files that it names, or what describes a BIDS table."""
    if is_physio(path):
        return sidecars_of(path)
    if not (header := path.with_suffix(".hea")).is_file():
        return []
    return [header, *files_named_by(header)]


@cache
def source_digest() -> str:
    """Of the Python alone, so it is the same on any system and processor."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(package.rglob("*.py"), key=lambda path: path.parts):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@cache
def code_digest() -> bytes:
    """Digest all that turns a feed into rows, so that no other build's rows are taken for ours."""
    package = Path(__file__).parents[1]
    sources = [
        path for part in ("core", "data", "reference") for path in package.glob(f"{part}/*.py")
    ]
    paths = [native.LIBRARY, package / "scoring" / "features.py", *sorted(sources)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).digest()


def rows_digest(feed: Feed, blob: bytes, features: Sequence[str]) -> str:
    """Digest all that a feed's rows are computed from."""
    digest = hashlib.sha256(code_digest() + blob + repr(tuple(features)).encode())
    for stream in feed.streams:
        digest.update(f"{stream.kind} {stream.rate_mhz}".encode())
        for piece in stream.pieces:
            digest.update(f" {piece_length(piece)} ".encode())
            digest.update(b"lost" if isinstance(piece, int) else piece.data)
    return digest.hexdigest()
