"""The link's frames, coded by the same C as on the device."""

from sleepwarp.core.native import check, ffi, lib


def encode_frame(kind: int, sequence: int, payload: bytes) -> bytes:
    check(lib.SLW_OK if len(payload) <= lib.SLW_FRAME_MAX_PAYLOAD else lib.SLW_ERR_ARGUMENT)
    kept_alive = ffi.from_buffer("uint8_t[]", payload)
    frame = ffi.new("slw_frame_t *", (kind, sequence, len(payload), kept_alive))
    out = ffi.new("uint8_t[]", lib.SLW_FRAME_MAX_BYTES)
    return bytes(ffi.buffer(out, lib.slw_frame_encode(frame, out)))


class FrameReader:
    def __init__(self) -> None:
        self._reader = ffi.new("slw_frame_reader_t *")
        self._frame = ffi.new("slw_frame_t *")

    def feed(self, received: bytes) -> list[tuple[int, int, bytes]]:
        """The type, sequence and payload of each sound frame that these bytes complete."""
        frame = self._frame
        return [
            (frame.type, frame.sequence, bytes(ffi.buffer(frame.payload, frame.size)))
            for byte in received
            if lib.slw_frame_read(self._reader, byte, frame)
        ]
