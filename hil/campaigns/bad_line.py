"""Spoils the link's frames, on a serial port or in the air."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch

import serial

from hil.mocks.radio import BoardOnAir
from sleepwarp.emulation.simulated_board import SimulatedBoard

from .running import Counts

SPOILS = ("lost", "duplicated", "corrupted")

_PACKET_BYTES = 20


@dataclass(frozen=True)
class Weather:
    """Each way, a share of the frames meets one of the spoils. A break comes once in so many."""

    spoils: tuple[str, ...] = SPOILS
    share: float = 0.1
    breaks: str | None = None  # "disconnect" or "reset"
    frames_a_break: int = 150
    resets_on_open: bool = False
    bytes_a_second: float = float("inf")  # of a serial line, towards the host


class _Direction:
    def __init__(
        self, weather: Weather, chance: random.Random, counts: Counts, on_break: Callable[[], None]
    ) -> None:
        self._weather, self._chance, self._counts = weather, chance, counts
        self._on_break = on_break
        self._begun = b""
        self._late: list[tuple[int, bytes]] = []  # how many more frames overtake each

    def carry(self, sent: bytes) -> bytes:
        *bodies, self._begun = (self._begun + sent).split(b"\0")
        return b"".join(self._carry_frame(b"\0" + body + b"\0") for body in bodies if body)

    def _carry_frame(self, frame: bytes) -> bytes:
        weather, chance = self._weather, self._chance
        self._counts["frames"] += 1
        if weather.breaks and chance.randrange(weather.frames_a_break) == 0:
            self._counts[f"{weather.breaks}s"] += 1
            self._on_break()
            return b""
        overtaken = b"".join(late for left, late in self._late if left == 1)
        self._late = [(left - 1, late) for left, late in self._late if left > 1]
        if chance.random() >= weather.share:
            return frame + overtaken
        spoil = chance.choice(weather.spoils)
        self._counts[f"frames {spoil}"] += 1
        if spoil in ("delayed", "repeated later"):
            self._late.append((chance.randint(1, 4), frame))
        at = chance.randrange(len(frame))
        changed = frame[:at] + bytes([frame[at] ^ chance.randrange(1, 256)]) + frame[at + 1 :]
        noise = b"\r\nMicroPython v1.28\r\n>>> \x03\x04" + chance.randbytes(at)
        arriving = {
            "duplicated": frame * 2,
            "corrupted": changed,
            "repeated later": frame,
            "after noise": noise + frame,
        }
        return arriving.get(spoil, b"") + overtaken


class _BadPort:
    """Around pyserial's own."""

    def __init__(
        self,
        port: Any,
        board: SimulatedBoard,
        weather: Weather,
        chance: random.Random,
        counts: Counts,
    ) -> None:
        self._port, self._rate, self.close = port, weather.bytes_a_second, port.close
        on_break = board.reset if weather.breaks == "reset" else self._unplug
        self._out, self._in = (_Direction(weather, chance, counts, on_break) for _ in range(2))
        self._line_free_at = 0.0

    @property
    def in_waiting(self) -> int:
        return int(self._port.in_waiting)

    def read(self, size: int) -> bytes:
        received = self._port.read(size if self._rate == float("inf") else min(size, 256))
        # A little credit makes up for sleeping too long.
        self._line_free_at = max(self._line_free_at, time.monotonic() - 0.005)
        self._line_free_at += len(received) / self._rate
        if (left_s := self._line_free_at - time.monotonic()) > 0:
            time.sleep(left_s)
        return self._in.carry(received)

    def write(self, data: bytes) -> None:
        self._port.write(self._out.carry(data))

    def _unplug(self) -> None:
        raise serial.SerialException("device disconnected")


@contextmanager
def bad_serial(
    board: SimulatedBoard, weather: Weather, chance: random.Random, counts: Counts
) -> Iterator[str]:
    open_port = serial.serial_for_url

    def open_badly(*arguments: Any, **options: Any) -> _BadPort:
        port = open_port(*arguments, **options)
        if weather.resets_on_open:
            counts["resets on opening the port"] += 1
            board.reset()  # its boot text, with a zero in it, now comes before any frame
        return _BadPort(port, board, weather, chance, counts)

    with patch.object(serial, "serial_for_url", open_badly):
        yield board.port


@contextmanager
def bad_air(
    board: SimulatedBoard, air: BoardOnAir, weather: Weather, chance: random.Random, counts: Counts
) -> Iterator[str]:
    def spoiler() -> Callable[[bytes], list[bytes]]:
        on_break = board.reset if weather.breaks == "reset" else air.handle.disconnect
        direction = _Direction(weather, random.Random(chance.random()), counts, on_break)

        def spoil(packet: bytes) -> list[bytes]:
            stream = direction.carry(packet)
            return [stream[at : at + _PACKET_BYTES] for at in range(0, len(stream), _PACKET_BYTES)]

        return spoil

    air.spoil, air.spoil_writes = spoiler(), spoiler()
    try:
        yield air.address
    finally:
        air.spoil, air.spoil_writes = lambda packet: [packet], None
