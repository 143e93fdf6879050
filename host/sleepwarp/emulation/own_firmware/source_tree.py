"""A user's source files, and the model and sensors that they were exported for."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sleepwarp.errors import SleepwarpError, about

_SOURCES, _HEADERS = (".c", ".cc", ".cpp", ".cxx"), (".h", ".hh", ".hpp")
_BLOB = re.compile(r"sleepwarp_\w+_blob\[\] = \{([^}]*)\}")


@dataclass(frozen=True)
class SourceTree:
    sources: tuple[Path, ...]
    headers: tuple[Path, ...]
    include_folders: tuple[Path, ...]
    blob: bytes | None  # of the one exported model among them
    left_out: frozenset[str]  # the parts that its sleepwarp.h says are not built

    def has(self, name: str) -> bool:
        return any(file.name == name for file in (*self.sources, *self.headers))


def read_source_tree(paths: Sequence[Path]) -> SourceTree:
    """Take every file of a folder, but for hidden folders and those that CMake has built in."""
    files, roots = list[Path](), list[Path]()
    for given in paths:
        if not (path := given.resolve()).exists():
            raise SleepwarpError(f"{given}: there is no such source file or folder")
        if path.is_file() and path.suffix not in (*_SOURCES, *_HEADERS):
            raise SleepwarpError(f"{given}: this is no C or C++ file")
        files += _files_in(path) if path.is_dir() else [path, *_headers_in(path.parent)]
        roots.append(path if path.is_dir() else path.parent)
    files = list(dict.fromkeys(files))
    sources = tuple(file for file in files if file.suffix in _SOURCES)
    headers = tuple(file for file in files if file.suffix in _HEADERS)
    if not sources:
        raise SleepwarpError("the source tree holds no C or C++ source file")
    # "drivers/imu.h" is found from the folder above its own.
    above = sorted({one for file in headers for one in file.parents}, key=lambda one: one.parts)
    above.sort(key=lambda one: len(one.parts))
    folders = [*roots, *(one for one in above if any(map(one.is_relative_to, roots)))]
    blobs, left_out = set[bytes](), set[str]()
    for file in (*sources, *headers):
        with about(file):
            text = file.read_text(encoding="utf-8", errors="replace")
        for array in _BLOB.findall(text):
            blobs.add(bytes.fromhex("".join(re.findall(r"0x([0-9a-fA-F]{2})", array))))
        if file.name == "sleepwarp.h":
            left_out |= set(re.findall(r"^#define SLW_NO_(\w+) 1$", text, re.MULTILINE))
    blob = blobs.pop() if len(blobs) == 1 else None
    return SourceTree(sources, headers, tuple(dict.fromkeys(folders)), blob, frozenset(left_out))


def _headers_in(folder: Path) -> list[Path]:
    return [file for file in sorted(folder.iterdir()) if file.suffix in _HEADERS]


def _files_in(root: Path) -> list[Path]:
    files: list[Path] = []
    for folder, folders, names in os.walk(root):
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith(".") and not Path(folder, name, "CMakeCache.txt").exists()
        )
        files += [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
    return files
