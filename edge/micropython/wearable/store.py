"""The tracker's files (sleepwarp/files.h). N.open is in progress, and N.log finished."""

import os

import sleepwarp_core as core

from wearable import files

_NIGHTS = files.FOLDER + "nights"
_LAST_NUMBER = files.FOLDER + "last-night"
_TAIL = "tail."
_MOST_WAITING_BYTES = 2048
_LARGEST_NUMBER = (1 << 30) - 1


def _numbers(folder: str, prefix: str, suffix: str) -> "list[int]":
    names = os.listdir(folder) if files.exists(folder) else []
    stems = [
        name[len(prefix) : len(name) - len(suffix)]
        for name in names
        if name.startswith(prefix) and name.endswith(suffix)
    ]
    return [int(stem) for stem in stems if stem.isdigit() and int(stem) < core.FIRST_SCRATCH_FILE]


class Store:
    """Appended bytes wait in RAM until a sync, since each write erases a block of flash."""

    def __init__(self) -> None:
        self.reload()

    def reload(self) -> None:
        """Forget all that is not in the flash."""
        self.error: Exception | None = None  # that a call raised, and so cut short the core's work
        tails = _numbers(files.FOLDER[:-1], _TAIL, "")
        self._open = _numbers(_NIGHTS, "", ".open") + [core.FIRST_SCRATCH_FILE + n for n in tails]
        self._finished = _numbers(_NIGHTS, "", ".log")
        self._waiting: dict[int, list[bytes]] = {}  # in pieces: the heap may have no large gap
        self._waiting_bytes = 0

    def abandon(self) -> None:
        """Finish each open night as it stands. The host can score the rows that it has."""
        self.reload()
        for number in sorted(self._open, reverse=True):
            if number < core.FIRST_SCRATCH_FILE:
                self._finish(number)
            else:
                self._remove(number)

    def call(self, operation: int, number: int, offset: int, data: "bytes | int") -> "bytes | int":
        try:
            if isinstance(data, int):
                return self._read(number, offset, data)
            return self._do(operation, number, data) or 0
        except Exception as error:
            self.error = error
            raise

    def _do(self, operation: int, number: int, data: bytes) -> "int | None":
        if operation == core.FILE_APPEND:
            self._append(number, data)
        elif operation == core.FILE_SYNC:
            self._sync()
        elif operation == core.FILE_FINISH:
            self._finish(number)
        elif operation == core.FILE_REMOVE:
            self._remove(number)
        elif operation == core.FILE_CREATE:
            return self._create()
        elif operation == core.FILE_SIZE:
            waiting = sum(len(piece) for piece in self._waiting.get(number, ()))
            return max(files.length(self._path(number)), 0) + waiting
        elif operation in (core.FILE_NEXT_OPEN, core.FILE_NEXT_FINISHED):
            numbers = self._open if operation == core.FILE_NEXT_OPEN else self._finished
            return min([one for one in numbers if one > number] or [0])
        else:
            total, free = files.size_and_free_bytes()
            return min(free if operation == core.FILE_FREE_BYTES else total, _LARGEST_NUMBER)
        return None

    def _path(self, number: int) -> str:
        if number >= core.FIRST_SCRATCH_FILE:
            return files.FOLDER + _TAIL + str(number - core.FIRST_SCRATCH_FILE)
        return f"{_NIGHTS}/{number}" + (".open" if number in self._open else ".log")

    def _create(self) -> int:
        if not files.exists(_NIGHTS):
            os.mkdir(_NIGHTS)
        nights = [one for one in self._open + self._finished if one < core.FIRST_SCRATCH_FILE]
        number = 1 + max([int.from_bytes(files.read(_LAST_NUMBER), "little")] + nights)
        files.replace(_LAST_NUMBER, number.to_bytes(4, "little"))
        self._append(number, b"")
        return number

    def _append(self, number: int, data: bytes) -> None:
        if self._waiting_bytes > _MOST_WAITING_BYTES:
            self._sync()
        if number not in self._open and number not in self._finished:
            self._open.append(number)
        self._waiting.setdefault(number, []).append(data)
        self._waiting_bytes += len(data)

    def _sync(self) -> None:
        for number in sorted(self._waiting):
            files.append(self._path(number), self._waiting.pop(number))
        self._waiting_bytes = 0

    def _read(self, number: int, offset: int, least: int) -> bytes:
        content = files.read(self._path(number), offset, max(least, files.PIECE_BYTES))
        if len(content) < least and number in self._waiting:
            self._sync()
            return self._read(number, offset, least)
        return content

    def _finish(self, number: int) -> None:
        os.rename(self._path(number), f"{_NIGHTS}/{number}.log")
        self._open.remove(number)
        self._finished.append(number)

    def _remove(self, number: int) -> None:
        files.remove(self._path(number))
        (self._open if number in self._open else self._finished).remove(number)
