"""The `os` of a virtual board. Its root is one folder, so that `mpremote rm -r :/` spares yours."""

import io
import os
import posixpath
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_BLOCK_BYTES = 4096


class BoardFiles:
    urandom = staticmethod(os.urandom)

    def __init__(self, root: Path, size_bytes: int) -> None:
        self._root, self._blocks = root, size_bytes // _BLOCK_BYTES

    def open(self, path: Any, mode: str = "r", *_: Any, **__: Any) -> Any:
        return io.open(self._real(path), mode)  # noqa: UP020 (this replaces open)

    def getcwd(self) -> str:
        return "/"

    def stat(self, path: str) -> tuple[float, ...]:
        return tuple(self._real(path).stat())

    def listdir(self, path: str = "") -> list[str]:
        return [one.name for one in self._real(path).iterdir()]

    def ilistdir(self, path: str = "") -> Iterator[tuple[str, int, int, int]]:
        for one in self._real(path).iterdir():
            yield one.name, 0x4000 if one.is_dir() else 0x8000, 0, one.stat().st_size

    def mkdir(self, path: str) -> None:
        self._real(path).mkdir()

    def rmdir(self, path: str) -> None:
        if self._real(path) != self._root:
            self._real(path).rmdir()

    def remove(self, path: str) -> None:
        self._real(path).unlink()

    def rename(self, old: str, new: str) -> None:
        self._real(old).replace(self._real(new))

    def statvfs(self, _: str) -> tuple[int, ...]:
        used = sum(-(-one.stat().st_size // _BLOCK_BYTES) for one in self._root.rglob("*"))
        free = max(self._blocks - used, 0)
        return _BLOCK_BYTES, _BLOCK_BYTES, self._blocks, free, free, 0, 0, 0, 0, 255

    def _real(self, path: str) -> Path:
        return self._root / posixpath.normpath(f"/{path}").lstrip("/")
