"""What sensors hand the core: integer samples, and counted gaps."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from sleepwarp.core.native import lib
from sleepwarp.data.arrays import Array, Integers
from sleepwarp.data.signals import KINDS, SIGNALS
from sleepwarp.data.stages import EPOCH_S

Samples = NDArray[np.int32]
Piece = Samples | int  # an int is so many lost samples

_UNEVEN_AT_ONCE = 256


def piece_length(piece: Piece) -> int:
    return piece if isinstance(piece, int) else len(piece)


def words_ms(words: Array) -> Integers:
    """Return how much time each word of a timed signal lets pass, as slw_word_ms does."""
    return np.asarray(np.maximum(lib.SLW_NO_READING - words.astype(np.int64), 0))


@dataclass(frozen=True, eq=False)
class Stream:
    """As slw_night_push takes them: beats as ticks, readings as words, and axes in turn."""

    kind: str
    rate_mhz: int
    pieces: tuple[Piece, ...]
    unit_per_count: float = 1.0

    @property
    def is_timed(self) -> bool:
        return bool(self.rate_mhz == lib.SLW_RATE_TIMED)

    def by_epoch(self, span_s: int = EPOCH_S) -> Iterator[list[Piece]]:
        """The pieces cut at the end of each epoch, or other span. The last may be short."""
        values_a_sample = SIGNALS[self.kind].axes
        clock_mhz = lib.SLW_TIMED_CLOCK_MHZ if self.is_timed else self.rate_mhz
        span: list[Piece] = []
        position, epochs = 0, 0
        for piece in self.pieces:
            while piece_length(piece) > 0:
                end = values_a_sample * math.ceil((epochs + 1) * span_s * clock_mhz / 1000)
                if position < end:
                    part, piece, lasts = self._cut(piece, end - position)
                    span.append(part)
                    position += lasts
                if position >= end:
                    yield span
                    span, epochs = [], epochs + 1
        if span:
            yield span

    def _cut(self, piece: Piece, ticks: int) -> tuple[Piece, Piece, int]:
        """The start of a piece, its rest, and how long the start lasts. Its last may overshoot."""
        if isinstance(piece, int):
            return min(piece, ticks), max(piece - ticks, 0), min(piece, ticks)
        if self.kind != "beats" and not self.is_timed:
            return piece[:ticks], piece[ticks:], min(len(piece), ticks)
        first = piece[:_UNEVEN_AT_ONCE]
        ends = np.cumsum(words_ms(first) if self.is_timed else first, dtype=np.int64)
        count = min(int(np.searchsorted(ends, ticks)) + 1, len(ends))
        return piece[:count], piece[count:], int(ends[count - 1])


@dataclass(frozen=True, eq=False)
class Feed:
    streams: tuple[Stream, ...]
    duration_s: float

    @property
    def rates_mhz(self) -> list[int]:
        """For each slw_signal_t up to the last that it has."""
        rates = {KINDS.index(stream.kind): stream.rate_mhz for stream in self.streams}
        return [rates.get(signal, 0) for signal in range(max(rates) + 1)]

    def whole(self) -> list[list[tuple[int, Piece]]]:
        """As ``by_epoch``, but in one span, for a reader that keeps the signals abreast itself."""
        return [[(KINDS.index(one.kind), piece) for one in self.streams for piece in one.pieces]]

    def by_epoch(self, span_s: int = EPOCH_S) -> Iterator[list[tuple[int, Piece]]]:
        """Each epoch's pieces with their slw_signal_t, so that no signal runs far ahead."""
        signals = [KINDS.index(stream.kind) for stream in self.streams]
        for spans in zip_longest(*(one.by_epoch(span_s) for one in self.streams), fillvalue=()):
            yield [(at, piece) for at, span in zip(signals, spans, strict=True) for piece in span]
