"""Opens a serial port or a BLE connection as a stream of bytes."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Protocol

import serial

from sleepwarp.device.ble.port import BlePort, is_ble_address
from sleepwarp.errors import LinkLostError, SleepwarpError

_BAUD = 115200
_POLL_S = 0.02
_WRITE_TIMEOUT_S = 30.0


class Port(Protocol):
    @property
    def in_waiting(self) -> int: ...
    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...


@contextmanager
def open_port(address: str) -> Iterator[Port]:
    """A BLE address, a port's name, or a pyserial URL such as socket://localhost:5000."""
    if is_ble_address(address):
        with BlePort(address) as connection:
            yield connection
        return
    port = _open_serial(address)
    try:
        yield port
    finally:
        with suppress(OSError):
            port.close()


def _open_serial(address: str) -> serial.Serial:
    try:
        return serial.serial_for_url(
            address, _BAUD, timeout=_POLL_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
        )
    except (OSError, ValueError) as error:
        number = getattr(error, "errno", None)
        # On Windows a port in use is "access denied", which pyserial gives only as text.
        is_denied_on_windows = number is None and "PermissionError(13," in str(error)
        if number in (errno.EAGAIN, errno.EBUSY) or is_denied_on_windows:
            cause = "another program has it open, such as sleepwarp monitor or Thonny"
            raise SleepwarpError(f"{cause}; close that") from error
        if number == errno.EACCES:
            raise SleepwarpError("no permission; on Linux, join the group dialout") from error
        cause = os.strerror(number).lower() if number else str(error)
        raise LinkLostError(
            f"it cannot be opened as a serial port ({cause}); sleepwarp devices lists the ports, "
            "and sleepwarp hil --help the emulators"
        ) from error
