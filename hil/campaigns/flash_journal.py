"""Every write and erase of a simulated board's flash, and what a power cut in one would leave."""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

TEARS = ("not begun", "cut short", "some bits")

_HEADER = struct.Struct("<QII")


class Change(NamedTuple):
    time_s: float  # from the board's power-up
    address: int
    content: bytes


def read_journal(path: Path) -> list[Change]:
    changes, journal, at = [], path.read_bytes(), 0
    while at < len(journal):
        time_us, address, size = _HEADER.unpack_from(journal, at)
        at += _HEADER.size + size
        changes.append(Change(time_us / 1e6, address, journal[at - size : at]))
    return changes


def after_cut(flash: bytes, changes: list[Change], tear: str, seed: list[int]) -> bytes:
    """The power fails in the last change: before it, at a seeded byte, or with each bit by chance.

    Nothing runs after a cut, so this is what the flash would hold.
    """
    cells, chance = np.frombuffer(flash, np.uint8).copy(), np.random.default_rng(seed)
    for count, (_, address, content) in enumerate(changes, 1):
        done = np.full(len(content), 0xFF, np.uint8)
        if count == len(changes) and tear == "some bits":
            done = chance.integers(0, 256, len(content), np.uint8)
        elif count == len(changes):
            done[chance.integers(1, len(content)) if tear == "cut short" else 0 :] = 0
        old = cells[address : address + len(content)]
        old ^= (old ^ np.frombuffer(content, np.uint8)) & done
    return cells.tobytes()
