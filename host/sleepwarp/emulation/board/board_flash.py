"""A Pico's flash in a file, for MicroPython's own littlefs. The power can fail in any write."""

import struct

import board_rig
import board_time

BLOCK_BYTES = 4096
_BLANK = b"\xff" * BLOCK_BYTES  # made once, since the app shares this heap
_ERASE_US = 45_000
_COUNT, _SIZE, _ERASE = 4, 5, 6


class Flash:
    """A journal gets each change: its time in microseconds, address and size, and the new bytes."""

    def __init__(self, path: str, journal: "str | None") -> None:
        self._journal = open(journal, "ab") if journal else None  # noqa: SIM115
        self._file = open(path, "r+b")  # noqa: SIM115
        self._blocks = self._file.seek(0, 2) // BLOCK_BYTES
        self._old = bytearray(BLOCK_BYTES)
        self.changes = 0  # writes and erases
        self._cut_at, self._torn_share = -1, 0.0

    def cut_after(self, changes: int, torn_share: float) -> None:
        """The change after so many more gets only this share of the way."""
        self._cut_at, self._torn_share = self.changes + changes, torn_share
        board_rig.report("answer", None)

    def readblocks(self, block: int, buffer: "bytearray | memoryview", offset: int = 0) -> None:
        self._file.seek(block * BLOCK_BYTES + offset)
        self._file.readinto(buffer)

    def writeblocks(self, block: int, content: bytes, offset: int = 0) -> None:
        old = memoryview(self._old)[: len(content)]
        self.readblocks(block, old, offset)
        if old != memoryview(_BLANK)[: len(old)]:  # a write can only clear bits
            content = bytes(old[at] & content[at] for at in range(len(old)))
        self._change(block * BLOCK_BYTES + offset, content)

    def ioctl(self, request: int, block: int) -> int:
        if request == _ERASE:
            self._change(block * BLOCK_BYTES, _BLANK)
            board_time.stall(_ERASE_US)
        return {_COUNT: self._blocks, _SIZE: BLOCK_BYTES}.get(request, 0)

    def _change(self, address: int, content: bytes) -> None:
        is_cut = self.changes == self._cut_at
        self._file.seek(address)
        self._file.write(content[: int(len(content) * self._torn_share)] if is_cut else content)
        if is_cut:
            board_rig.halt("power cut")
        if self._journal:
            header = struct.pack("<QII", board_time.now_us(), address, len(content))
            self._journal.write(header + content)
        self.changes += 1
