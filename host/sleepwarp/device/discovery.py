"""Finds devices on USB and BLE."""

import logging
from collections.abc import Iterator

from serial.tools import list_ports

from sleepwarp.arguments import check_types
from sleepwarp.data.device import VIRTUAL_BOARD, FoundDevice, device_name
from sleepwarp.device.ble import port as ble
from sleepwarp.device.home import virtual_port
from sleepwarp.device.keys import names_with_keys
from sleepwarp.device.link.client import open_link
from sleepwarp.errors import LinkLostError, SleepwarpError
from sleepwarp.io.locks import is_locked

log = logging.getLogger(__name__)

SCAN_S = 4.0
MICROBIT = "micro:bit"
_BOARDS = {(0x2E8A, 0x0005): "MicroPython board", (0x0D28, 0x0204): MICROBIT}
_GREETING_TIMEOUT_S = 2.0


@check_types
def find_devices(scan_s: float = SCAN_S) -> list[FoundDevice]:
    """Find wearables, boards and heart-rate straps on USB and BLE.

    Only the serial ports of boards that sleepwarp runs on are opened.

    Parameters
    ----------
    scan_s : float, optional
        How long to listen on BLE, in seconds; 0 looks only on USB.

    Returns
    -------
    list of FoundDevice
        Those on USB first. Without Bluetooth, only those.

    Raises
    ------
    SleepwarpError
        If ``scan_s`` is not a number.

    Examples
    --------
    >>> [device.kind for device in sleepwarp.find_devices(scan_s=0)]
    ['wearable']
    """
    found = [_greeted(address, description) for address, description in board_ports().items()]
    for port in list_ports.comports():
        if port.vid is not None and (port.vid, port.pid) not in _BOARDS:
            found.append(FoundDevice(port.device, "serial", "other", "", port.description))
    return [*found, *(_on_air(scan_s) if scan_s else ())]


def board_ports() -> dict[str, str]:
    """What each is, by its address."""
    ports = {
        port.device: _BOARDS[port.vid, port.pid]
        for port in sorted(list_ports.comports())
        if (port.vid, port.pid) in _BOARDS and port.vid and port.pid
    }
    # A link that a killed process left may by now lead to somebody's terminal.
    is_running = virtual_port().exists() and is_locked(virtual_port().parent)
    return ports | ({str(virtual_port()): VIRTUAL_BOARD} if is_running else {})


def your_wearables() -> list[str]:
    """Each one's address, by cable where it has both."""
    yours = [one for one in find_devices(SCAN_S if names_with_keys() else 0) if one.is_yours]
    if not yours:
        raise SleepwarpError(
            "none of your wearables is in reach; plug one in, or name its port or address "
            "(sleepwarp devices lists them, and sleepwarp virtual starts one)"
        )
    return list({one.name or one.address: one.address for one in reversed(yours)}.values())[::-1]


def only_device(by_cable: bool = False) -> str:
    return only_one(list(board_ports()) or ([] if by_cable else your_wearables()))


def only_one(addresses: list[str]) -> str:
    if not addresses:
        raise SleepwarpError(
            "no board is plugged in; a Pico needs MicroPython on it first, from micropython.org "
            "(to try without one, run sleepwarp virtual)"
        )
    if len(addresses) > 1:
        raise SleepwarpError(f"there are several devices; name one of {', '.join(addresses)}")
    return addresses[0]


def same_board(address: str) -> "Iterator[str]":
    """Its address, each time it is asked. A board that resets may come back as another port."""
    ports = list_ports.comports()
    number = next((port.serial_number for port in ports if port.device == address), None)
    while True:
        yield address
        ports = list_ports.comports() if number else []
        address = next((port.device for port in ports if port.serial_number == number), address)


def _greeted(address: str, description: str) -> FoundDevice:
    try:
        with open_link(address, _GREETING_TIMEOUT_S) as link:
            if link.identity:
                name = device_name(link.identity)
                return FoundDevice(address, "serial", "wearable", name, link.board, True)
    except LinkLostError:
        pass
    except SleepwarpError as error:
        log.info("%s: %s", address, error)
        return FoundDevice(address, "serial", "other", "", f"{description}, which cannot be opened")
    return FoundDevice(address, "serial", "board", "", description)


def _on_air(scan_s: float) -> Iterator[FoundDevice]:
    try:
        heard = ble.scan(scan_s)
    except SleepwarpError as error:
        log.info("not looking on BLE: %s", error)
        return
    known = names_with_keys()
    for one in heard:
        strength = "connected" if one.rssi_dbm is None else f"{one.rssi_dbm} dBm"
        if ble.SERVICE in one.services:
            yield FoundDevice(one.address, "ble", "wearable", one.name, strength, one.name in known)
        elif ble.HEART_RATE_SERVICE in one.services:
            yield FoundDevice(one.address, "ble", "strap", one.name, strength)
