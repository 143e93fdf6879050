"""Devices that never let a command finish, on a clock that only waiting for them moves."""

import struct
import tempfile
import time
from collections.abc import Callable
from contextlib import nullcontext
from unittest.mock import patch

from sleepwarp import SleepwarpError
from sleepwarp.core.frames import FrameReader, encode_frame
from sleepwarp.device.link import client
from sleepwarp.device.link.client import Request

from .running import Violation

HABITS = (
    "is silent",
    "babbles text",
    "babbles frames",
    "sends one piece over and over",
    "sends a byte now and then",
    "sends wrong bytes and hangs up",
    "hangs up after each frame",
    "scores for ever",
    "lists one night for ever, slowly",
    "has rows for ever",
)

_LONGEST_WAIT_S = 900
_LOG_BYTES = 100_000


class _Device:
    """Its own port."""

    in_waiting = 0

    def __init__(self, habit: str) -> None:
        self.now_s, self._habit = 0.0, habit
        self._reader, self._reply = FrameReader(), b""
        self._served_bytes = 0

    def wait(self, seconds: float) -> None:
        self.now_s += seconds
        if self.now_s > _LONGEST_WAIT_S:
            raise Violation(f"it is still waiting after {_LONGEST_WAIT_S} s")

    def read(self, _: int) -> bytes:
        is_slow = self._habit.endswith(("now and then", "slowly"))
        self.wait(0.4 if is_slow else 0.02)
        reply = self._reply
        if not self._habit.endswith("over and over"):
            self._reply = b""
        babble = {
            "is silent": b"",
            "babbles text": b"$GPGGA,,,,,,0,00,,,M,,M,,*66\r\n",
            "babbles frames": encode_frame(Request.HELLO | 0x80, 200, bytes(40)),
        }
        return babble.get(self._habit, reply)

    def write(self, data: bytes) -> None:
        for kind, sequence, payload in self._reader.feed(data):
            replies = self._pieces(payload) if kind == Request.READ else [self._body(kind, payload)]
            frames = (encode_frame(kind | 0x80, sequence, bytes(5) + one) for one in replies)
            self._reply = b"".join(frames)

    def _body(self, kind: int, payload: bytes) -> bytes:
        has_more = payload == bytes(4) or self._habit.startswith("lists")
        bodies: dict[int, bytes] = {
            Request.HELLO: struct.pack("<BBI", 1, 1, 10**6) + b"mock\0identity\0",
            Request.STATUS: bytes([2 * (self._habit == "scores for ever")]) + bytes(60),
            Request.LIST: struct.pack("<II", 1, _LOG_BYTES) * has_more,
            Request.DIGEST: struct.pack("<II", _LOG_BYTES, 1),
            Request.RUN: b"\2" + bytes(40),
        }
        return bodies.get(kind, struct.pack("<I", self._habit == "has rows for ever"))

    def _pieces(self, payload: bytes) -> list[bytes]:
        _, offset, frames, size = struct.unpack("<IIBB", payload)
        stay_bytes = 1 if self._habit.endswith("each frame") else 0.7 * _LOG_BYTES
        if "hangs up" in self._habit and self._served_bytes >= stay_bytes:
            self._served_bytes = 0
            raise OSError("device disconnected")
        if self._habit.endswith(("now and then", "each frame")):
            frames = size = 1
        if self._habit.endswith("over and over"):
            offset, frames = 0, 1
        self._served_bytes += frames * size
        return [struct.pack("<I", offset + at * size) + bytes(size) for at in range(frames)]


def seconds_to_give_up(habit: str, command: Callable[[str, str], object]) -> float:
    """The command gets an address and a folder, and must fail with a message."""
    device = _Device(habit)
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.object(client, "open_port", lambda _: nullcontext(device)),
        patch.object(time, "monotonic", lambda: device.now_s),
        patch.object(time, "sleep", device.wait),
    ):
        try:
            command(f"{folder}/port", folder)
        except SleepwarpError:
            return device.now_s
    raise Violation("it reports success")
