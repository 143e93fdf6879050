"""One signal's share of an EDF file's records.

edfio maps the whole file, or for BDF reads it, so that one channel costs the memory of all.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sleepwarp.errors import SleepwarpError

Annotation = tuple[float, float | None, str]  # onset_s, duration_s and text

_BLOCK_BYTES = 1 << 22
_LEAST_SKIP_BYTES = 4096  # less is cheaper to read than to seek over
_TIMED_TEXTS = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15(\d+(?:\.\d*)?))?\x14([^\0]*)")
_MOST_ANNOTATIONS = 4_000_000  # a beat each, for a month


@dataclass(frozen=True)
class Records:
    path: Path
    header_bytes: int
    count: int
    sample_bytes: int
    annotation_signals: tuple[int, ...]
    widths: tuple[int, ...]  # each signal's bytes in a record

    def blocks(self, signal: int) -> Iterator[NDArray[np.uint8]]:
        """The signal's bytes, with a row for each record."""
        offset, width, stride = sum(self.widths[:signal]), self.widths[signal], sum(self.widths)
        skips = stride - width >= _LEAST_SKIP_BYTES
        at_once = max(_BLOCK_BYTES // (width if skips else stride), 1)
        with self.path.open("rb", buffering=0) as file:
            for first in range(0, self.count, at_once):
                rows = min(at_once, self.count - first)
                block = np.empty((rows, width if skips else stride), np.uint8)
                place = self.header_bytes + first * stride + offset * skips
                for part in block if skips else [block]:
                    file.seek(place)
                    if file.readinto(part.data) != part.size:
                        raise SleepwarpError("it changed while it was being read; try again")
                    place += stride
                yield block if skips else np.ascontiguousarray(block[:, offset : offset + width])

    def samples(self, signal: int) -> NDArray[np.int32]:
        values = np.empty(self.count * self.widths[signal] // self.sample_bytes, np.int32)
        filled = 0
        for block in self.blocks(signal):
            part = block.view("<i2").ravel() if self.sample_bytes == 2 else _from_24_bits(block)
            values[filled : filled + len(part)] = part
            filled += len(part)
        return values

    def annotations(self, zero_s: float, strict: bool = False) -> list[Annotation]:
        """Return the valid ones, in the file's order. If strict, raise ValueError for any other."""
        found: list[Annotation] = []
        for signal in self.annotation_signals:
            for block in self.blocks(signal):
                ended = np.pad(block, ((0, 0), (0, 1)))  # a full record has no 0 of its own
                if strict and _TIMED_TEXTS.sub(b"", ended.tobytes()).strip(b"\0"):
                    raise ValueError("one has no time")
                found += [
                    (round(float(onset) - zero_s, 9), float(span) if span else None, _text(text))
                    for onset, span, texts in _TIMED_TEXTS.findall(ended.tobytes())
                    for text in filter(None, texts.split(b"\x14"))
                ]
                if len(found) > _MOST_ANNOTATIONS:
                    raise SleepwarpError("it has over 4 million annotations; export it without")
        return found


def _from_24_bits(block: NDArray[np.uint8]) -> NDArray[np.int32]:
    words = np.zeros((block.size // 3, 4), np.uint8)
    words[:, 1:] = block.reshape(-1, 3)
    return np.asarray(words.view("<i4").ravel() >> 8, np.int32)


def _text(raw: bytes) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")
