"""A wearer, played to a simulated board's sensors from files of little-endian int16."""

import struct

import board_rig
import machine
from lis3dh_chip import Lis3dhChip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PAUSE_US = 10_000_000
_AHEAD = 64  # samples that are read at once


class _Recording:
    """It starts anew when a sensor is read after a pause, and repeats at its end."""

    def __init__(self, path: str, rate_hz: int, layout: str) -> None:
        self._file = open(path, "rb")  # noqa: SIM115
        self._rate_hz, self._layout, self._size = rate_hz, layout, struct.calcsize(layout)
        self._count = self._file.seek(0, 2) // self._size
        self._start_us = self._read_us = -2 * _PAUSE_US
        self._ahead, self._first = bytearray(_AHEAD * self._size), -_AHEAD

    def at(self, now_us: int) -> "Any":
        if now_us - self._read_us > _PAUSE_US:
            self._start_us = now_us
        self._read_us = now_us
        index = (now_us - self._start_us) * self._rate_hz // 1_000_000 % self._count
        if not 0 <= index - self._first < _AHEAD:
            self._first = index
            self._file.seek(index * self._size)
            self._file.readinto(self._ahead)
        return struct.unpack_from(self._layout, self._ahead, (index - self._first) * self._size)

    def count_at(self, now_us: int) -> int:
        return 2048 + int(self.at(now_us)[0])


def wear(recordings: "dict[str, tuple[str, int]]", clock_error: float) -> None:
    """Wired as docs/wiring.md says. The error is that of the accelerometer's own clock."""
    machine.levels.update({20: 0, 21: 0})
    for kind, pin in (("resp", 26), ("ecg", 27)):
        if kind in recordings:
            path, rate_hz = recordings[kind]
            machine.voltages[pin] = _Recording(path, rate_hz, "<h").count_at
    if "accel" in recordings:
        path, rate_hz = recordings["accel"]
        chip = Lis3dhChip(_Recording(path, rate_hz, "<3h").at, clock_error)
        machine.i2c_devices[24] = chip
        board_rig.orders["clock error"] = lambda error: setattr(chip, "clock_error", error)
