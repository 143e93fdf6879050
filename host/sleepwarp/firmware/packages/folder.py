"""Writes a package into a folder, and never over work of the user's."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.firmware.packages.layouts import Package
from sleepwarp.io.atomic import write_files

RECORD = ".sleepwarp-export.json"  # the digest of each file, as export last wrote it


def write_package(package: Package, folder: Path, force: bool = False) -> None:
    """Replace only what an export wrote and nobody has changed since, unless forced."""
    if folder.exists() and not folder.is_dir():
        raise SleepwarpError(f"{folder}: this is a file; a package needs a folder")
    digests = _recorded(folder)
    changed = [
        path
        for path, content in package.files.items()
        if not force
        and _digest_of(folder / path) not in (None, _digest(content), digests.get(path.as_posix()))
    ]
    kept = [path for path in changed if path in package.examples and path.as_posix() in digests]
    if in_the_way := [path.as_posix() for path in changed if path not in kept]:
        raise SleepwarpError(
            f"{folder}: export did not write, or you have since edited, {', '.join(in_the_way)}; "
            "nothing was written. Choose another folder, or overwrite with --force"
        )
    files = {path: content for path, content in package.files.items() if path not in kept}
    digests |= {path.as_posix(): _digest(content) for path, content in files.items()}
    record = {"format": "sleepwarp-export", "version": 1, "sha256": dict(sorted(digests.items()))}
    files[Path(RECORD)] = (json.dumps(record, indent=2) + "\n").encode()
    write_files({folder / path: content for path, content in files.items()})
    if kept:
        warn(f"{folder}: kept your edits of {', '.join(path.as_posix() for path in kept)}")


def _recorded(folder: Path) -> dict[str, str]:
    """Without a readable record, every file counts as the user's."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        return dict(json.loads((folder / RECORD).read_bytes())["sha256"])
    return {}


def _digest_of(path: Path) -> str | None:
    with about(path):
        return _digest(path.read_bytes()) if path.is_file() else None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()  # git may change line ends
