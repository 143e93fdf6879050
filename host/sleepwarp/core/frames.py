"""Frames, packed samples and a log's digest, by the same C as on the device."""

from array import array
from collections.abc import Iterable

from sleepwarp.core.native import check, ffi, lib


def encode_frame(kind: int, sequence: int, payload: bytes) -> bytes:
    check(lib.SLW_OK if len(payload) <= lib.SLW_FRAME_MAX_PAYLOAD else lib.SLW_ERR_ARGUMENT)
    kept_alive = ffi.from_buffer("uint8_t[]", payload)
    frame = ffi.new("slw_frame_t *", (kind, sequence, len(payload), kept_alive))
    out = ffi.new("uint8_t[]", lib.SLW_FRAME_MAX_BYTES)
    return bytes(ffi.buffer(out, lib.slw_frame_encode(frame, out)))


class FrameReader:
    def __init__(self, state: bytearray | None = None) -> None:
        state = state or bytearray(ffi.sizeof("slw_frame_reader_t"))
        self._reader = ffi.from_buffer("slw_frame_reader_t *", state)
        self._frame = ffi.new("slw_frame_t *")

    def feed(self, received: bytes) -> list[tuple[int, int, bytes]]:
        """The type, sequence and payload of each valid frame that these bytes complete."""
        frame = self._frame
        return [
            (frame.type, frame.sequence, bytes(ffi.buffer(frame.payload, frame.size)))
            for byte in received
            if lib.slw_frame_read(self._reader, byte, frame)
        ]


def pack_samples(samples: Iterable[int], room_bytes: int) -> tuple[bytes, int]:
    """As many as fit, and how many those are."""
    out = ffi.new("uint8_t[]", room_bytes + lib.SLW_PACKED_SAMPLE_MAX_BYTES)
    size = count = previous = 0
    for sample in samples:
        end = size + lib.slw_sample_pack(previous, sample, out + size)
        if end > room_bytes:
            break
        size, count, previous = end, count + 1, sample
    return ffi.buffer(out, size)[:], count


def unpack_samples(packed: bytes) -> "array[int]":
    samples, source = array("i", bytes(4 * len(packed))), ffi.from_buffer("uint8_t[]", packed)
    reader = ffi.new("slw_sample_reader_t *", (source, len(packed)))
    count = lib.slw_samples_unpack(reader, ffi.from_buffer("int32_t[]", samples), len(samples))
    check(lib.SLW_ERR_ARGUMENT if reader.malformed else lib.SLW_OK)
    return samples[:count]


def log_digest(content: bytes, digest: int = 0) -> int:
    return int(lib.slw_log_digest(digest, content, len(content)))
