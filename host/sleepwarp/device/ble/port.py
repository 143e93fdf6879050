"""Finds BLE devices, and gives the link a byte stream to one."""

import re
import threading
from typing import NamedTuple, Self

from sleepwarp.device.ble.connection import TIMEOUT_S, Connection, already_connected, scanning
from sleepwarp.device.ble.event_loop import run

SERVICE = "7a1c0001-5d2e-4b6f-9c3a-8e51f0b4d9a7"
TO_DEVICE = "7a1c0002-5d2e-4b6f-9c3a-8e51f0b4d9a7"
FROM_DEVICE = "7a1c0003-5d2e-4b6f-9c3a-8e51f0b4d9a7"
HEART_RATE_SERVICE = "0000180d-0000-1000-8000-00805f9b34fb"
HEART_RATE_MEASUREMENT = "00002a37-0000-1000-8000-00805f9b34fb"

_ADDRESS = re.compile(r"(?i)[0-9a-f]{2}(:[0-9a-f]{2}){5}|[0-9a-f]{8}(-[0-9a-f]{4}){4}[0-9a-f]{8}")
_READ_WAIT_S = 0.05


class Advertisement(NamedTuple):
    """A BLE device in range, as `record_strap` offers it to its ``choose`` function.

    Attributes
    ----------
    address : str
        Its BLE address.
    name : str
        Empty if it gives none.
    rssi_dbm : int or None
        Its signal strength, in dBm; None if it is connected to this computer already.
    services : tuple of str
        The UUIDs that it advertises.

    Examples
    --------
    >>> def strongest(straps):
    ...     return max(straps, key=lambda strap: strap.rssi_dbm or 0)
    >>> far = sleepwarp.Advertisement("02:00:00:00:00:01", "far", -80, ())
    >>> strongest([far, far._replace(name="near", rssi_dbm=-50)]).name
    'near'
    """

    address: str
    name: str
    rssi_dbm: int | None
    services: tuple[str, ...]


def is_ble_address(text: str) -> bool:
    """Six bytes with colons, or the UUID that macOS gives in their place."""
    return bool(_ADDRESS.fullmatch(text))


def scan(seconds: float) -> list[Advertisement]:
    """All that advertise, strongest first, then our devices and straps that are connected."""
    return run(lambda: _scan(seconds), "scanning", seconds + TIMEOUT_S)


async def _scan(seconds: float) -> list[Advertisement]:
    from bleak import BleakScanner

    async with scanning:
        heard = await BleakScanner.discover(seconds, return_adv=True)
    found = {
        device.address: Advertisement(
            device.address, data.local_name or device.name or "", data.rssi, (*data.service_uuids,)
        )
        for device, data in sorted(heard.values(), key=lambda pair: -pair[1].rssi)
    }
    for service in (SERVICE, HEART_RATE_SERVICE):
        for device in await already_connected([service]):
            silent = Advertisement(device.address, device.name or "", None, (service,))
            found.setdefault(device.address, silent)
    return list(found.values())


class BlePort:
    """One connection, used like a pyserial port. After ``LinkLostError``, make a new one.

    ``timeout_s`` bounds the search for the device, and the wait for it to confirm a write.
    """

    def __init__(self, address: str, timeout_s: float = TIMEOUT_S) -> None:
        self._received = bytearray()
        self._arrival = threading.Condition()
        self._connection = Connection(
            address,
            SERVICE,
            FROM_DEVICE,
            self._receive,
            role="a sleepwarp device",
            timeout_s=timeout_s,
        )

    @property
    def in_waiting(self) -> int:
        return len(self._received)

    def read(self, size: int = 1) -> bytes:
        """Waits up to 50 ms for a first byte. What came before a break is still handed over."""
        with self._arrival:
            if not self._arrival.wait_for(lambda: self._received, _READ_WAIT_S):
                self._connection.check()
            data = bytes(self._received[:size])
            del self._received[:size]
        return data

    def write(self, data: bytes) -> int:
        self._connection.write(TO_DEVICE, bytes(data))
        return len(data)

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _receive(self, data: bytes) -> None:
        with self._arrival:
            self._received += data
            self._arrival.notify()
