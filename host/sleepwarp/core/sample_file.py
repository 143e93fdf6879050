"""The sample file (docs/formats.md): a feed, as edge/packages/common/player.c plays it."""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from sleepwarp.core.native import lib
from sleepwarp.core.stream import Feed, Piece, Stream, piece_length, words_ms
from sleepwarp.data.arrays import Integers
from sleepwarp.data.signals import KINDS, SIGNALS
from sleepwarp.errors import SleepwarpError

MAGIC = b"SLWV"
_VERSION = 1
_HEADER = struct.Struct("<4sI4sI8I")  # magic, version, the model's checksum, milliseconds, rates
_LOST = 8
_LONGEST_WAIT_MS = 5000

Span = Sequence[tuple[int, Piece]]


def seconds_of(feed: Feed) -> list[Span]:
    """Cut a feed into seconds, in which no signal is more than a few seconds ahead."""
    streams = tuple(_with_short_waits(one) if one.is_timed else one for one in feed.streams)
    return list(Feed(streams, feed.duration_s).by_epoch(span_s=1))


def encode_samples(
    rates_mhz: Sequence[int], seconds: Sequence[Span], duration_s: float, blob: bytes
) -> bytes:
    rates = [*rates_mhz, *[0] * (lib.SLW_MAX_SIGNALS - len(rates_mhz))]
    header = _HEADER.pack(MAGIC, _VERSION, blob[-4:], round(1000 * duration_s), *rates)
    minutes = (seconds[first : first + 600] for first in range(0, len(seconds), 600))
    return header + b"".join(
        _varints(_runs(run for one in part for run in one)) for part in minutes
    )


def decode_samples(content: bytes) -> tuple[Feed, int]:
    """Return the feed, and the checksum of the model that it was written for."""
    if len(content) < _HEADER.size or not content.startswith(MAGIC):
        raise SleepwarpError("it is no sample file of sleepwarp export")
    _, version, checksum, duration_ms, *rates_mhz = _HEADER.unpack_from(content)
    if version != _VERSION:
        raise SleepwarpError(f"it is a sample file of version {version}; upgrade sleepwarp")
    pieces: dict[int, list[Piece]] = {at: [] for at, rate in enumerate(rates_mhz) if rate}
    numbers, at = _numbers(content[_HEADER.size :]), 0
    try:
        while at < len(numbers):
            tag, count = map(int, numbers[at : at + 2])
            signal, at = tag & ~_LOST, at + 2
            if tag & _LOST:
                pieces[signal].append(count)
                continue
            zigzag = numbers[at : at + count].reshape(count)
            steps = ((zigzag >> 1) ^ -(zigzag & 1)).reshape(-1, SIGNALS[KINDS[signal]].axes)
            pieces[signal].append(np.cumsum(steps, axis=0).astype(np.int32).ravel())
            at += count
    except (ValueError, LookupError):
        pieces = {}
    if not pieces:
        raise SleepwarpError("the sample file is damaged; export it again")
    streams = tuple(Stream(KINDS[at], rates_mhz[at], tuple(some)) for at, some in pieces.items())
    return Feed(streams, duration_ms / 1000), int.from_bytes(checksum, "little")


def _with_short_waits(stream: Stream) -> Stream:
    """End a wait at every fifth second, as a device that tells the time would."""
    words = np.concatenate([np.asarray(piece) for piece in stream.pieces])
    ends_ms = np.cumsum(words_ms(words))
    is_reading = words_ms(words) == 0
    ticks_ms = np.append(np.arange(0, ends_ms[-1], _LONGEST_WAIT_MS), ends_ms[-1])
    stops_ms = np.union1d(ticks_ms, ends_ms[is_reading])
    waits = lib.SLW_NO_READING - np.diff(stops_ms)
    places = np.searchsorted(stops_ms, ends_ms[is_reading])
    return replace(stream, pieces=(np.insert(waits, places, words[is_reading]).astype(np.int32),))


def _runs(pieces: Iterable[tuple[int, Piece]]) -> Integers:
    numbers = [np.zeros(0, np.int64)]
    for signal, piece in pieces:
        numbers.append(np.array([signal | _LOST * isinstance(piece, int), piece_length(piece)]))
        if not isinstance(piece, int):
            axes, steps = SIGNALS[KINDS[signal]].axes, piece.astype(np.int64)
            steps[axes:] -= piece[:-axes]
            numbers.append((steps << 1) ^ (steps >> 63))
    return np.concatenate(numbers)


def _varints(numbers: Integers) -> bytes:
    groups = numbers[:, None] >> 7 * np.arange(5)
    is_written = groups > 0
    is_written[:, 0] = True
    return ((groups & 127) | 128 * (groups > 127))[is_written].astype(np.uint8).tobytes()


def _numbers(content: bytes) -> Integers:
    data = np.frombuffer(content, np.uint8).astype(np.int64)
    ends = np.flatnonzero(data < 128)
    if not len(ends):
        return ends
    starts = np.append(0, ends[:-1] + 1)
    places = np.arange(ends[-1] + 1) - np.repeat(starts, ends - starts + 1)
    return np.add.reduceat((data[: len(places)] & 127) << 7 * np.minimum(places, 4), starts)
