"""Requests and replies over a serial port (docs/link.md)."""

import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import NamedTuple

import serial

from sleepwarp.core.frames import FrameReader, encode_frame
from sleepwarp.core.native import lib
from sleepwarp.errors import SleepwarpError

_BAUD = 115200
_REPLY_BIT = 0x80
_REPLY_HEADER = struct.Struct("<BI")
_POLL_S = 0.05
_RESEND_S = 0.5
_PATIENCE_S = 30.0  # an epoch at the paper profile takes a 16 MHz Cortex-M0 several seconds
_HELLO_PATIENCE_S = 5.0  # opening a port may reset the board


class Request(IntEnum):
    HELLO = 0x01
    MODEL = 0x10
    BEGIN = 0x11
    PUSH = 0x12
    SKIP = 0x13
    FINISH = 0x14
    RUN = 0x15
    SCORE_BEGIN = 0x16
    SCORE_NEXT = 0x17
    FOOTPRINT = 0x18
    LIVE_BEGIN = 0x19
    LIVE_NEXT = 0x1A


class Reply(NamedTuple):
    status: int
    ticks: int  # that the device spent in the core
    body: bytes

    def fields(self, layout: str, offset: int = 0) -> tuple[int, ...]:
        """Later versions may add fields at the end."""
        if len(self.body) < offset + struct.calcsize(layout):
            raise SleepwarpError("its reply is too short; check its firmware against docs/link.md")
        return struct.unpack_from(layout, self.body, offset)


class Link:
    """Greets the device, and then keeps one request under way at a time."""

    def __init__(self, port: serial.Serial) -> None:
        self._port = port
        self._reader = FrameReader()
        self._sequence = 0
        hello = self.ask(Request.HELLO)
        version, _, self.free_bytes = hello.fields("<BBI")
        if version != lib.SLW_LINK_VERSION:
            raise SleepwarpError(f"it speaks version {version} of the link; upgrade sleepwarp")
        self.board = hello.body[6:].partition(b"\0")[0].decode("ascii", "replace")

    def ask(self, request: Request, payload: bytes = b"") -> Reply:
        """Sends again until the reply comes. The device does a repeated request's work once."""
        self._sequence = (self._sequence + 1) % 256
        frame = encode_frame(request, self._sequence, payload)
        patience_s = _HELLO_PATIENCE_S if request == Request.HELLO else _PATIENCE_S
        deadline = time.monotonic() + patience_s
        while time.monotonic() < deadline:
            self._port.write(frame)
            if reply := self._await_reply(request):
                return reply
        raise SleepwarpError(
            f"no answer to {request.name} in {patience_s:g} s; "
            "check the cable, and that the board runs the sleepwarp firmware"
        )

    def _await_reply(self, request: Request) -> Reply | None:
        deadline = time.monotonic() + _RESEND_S
        while time.monotonic() < deadline:
            for kind, sequence, payload in self._reader.feed(self._port.read(self._waiting())):
                ours = (kind, sequence) == (request | _REPLY_BIT, self._sequence)
                if ours and len(payload) >= _REPLY_HEADER.size:
                    status, ticks = _REPLY_HEADER.unpack_from(payload)
                    return Reply(status, ticks, payload[_REPLY_HEADER.size :])
        return None

    def _waiting(self) -> int:
        return max(self._port.in_waiting, 1)


@contextmanager
def open_link(address: str) -> Iterator[Link]:
    """``address`` is a port's name, or a pyserial URL such as socket://localhost:5000."""
    try:
        port = serial.serial_for_url(address, _BAUD, timeout=_POLL_S, write_timeout=_PATIENCE_S)
    except (serial.SerialException, ValueError) as error:
        raise SleepwarpError(
            f"{error}; a target is qemu-m4, qemu-m0, micropython or a serial port"
        ) from error
    try:
        with port:
            yield Link(port)
    except serial.SerialException as error:
        raise SleepwarpError(f"the connection broke ({error})") from error
