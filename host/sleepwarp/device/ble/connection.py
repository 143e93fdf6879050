"""One BLE connection, subscribed to one characteristic."""

import asyncio
import logging
import threading
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from sleepwarp.device.ble.event_loop import run
from sleepwarp.errors import LinkLostError, SleepwarpError

if TYPE_CHECKING:
    from bleak import BleakClient
    from bleak.backends.device import BLEDevice

log = logging.getLogger(__name__)

TIMEOUT_S = 15.0
_PIECE_BYTES = 20  # what every link carries, whatever MTU it reports
_PIECES_IN_FLIGHT = 8
_CLOSE_TIMEOUT_S = 5

scanning = asyncio.Lock()  # BlueZ allows a program one scan at a time


async def already_connected(services: Sequence[str]) -> list["BLEDevice"]:
    """These do not advertise. BlueZ keeps the link of a program that was killed, for one."""
    from bleak import BleakAdapter

    return await (await BleakAdapter.get()).get_connected_devices(list(services))


class SubscriptionError(LinkLostError):
    """The device connected, but would not notify."""


class Connection:
    """``on_data`` is called from another thread. ``role`` says what has such a service.

    Finding, connecting and each few writes may take ``timeout_s``. With ``pair`` it tries to pair
    before it subscribes. A refused subscription raises `SubscriptionError`.
    """

    def __init__(
        self,
        address: str,
        service: str,
        source: str,
        on_data: Callable[[bytes], None],
        *,
        role: str,
        timeout_s: float = TIMEOUT_S,
        pair: bool = False,
    ) -> None:
        self.lost = threading.Event()
        self._address, self._service, self._role = address, service, role
        self._on_data, self._timeout_s = on_data, timeout_s
        self._client: BleakClient | None = None
        try:
            device = run(self._find, "scanning", timeout_s + TIMEOUT_S)
            step_s = max(timeout_s, TIMEOUT_S)
            client, subscribe = run(lambda: self._connect(device, source), "connecting", step_s)
            if pair:
                try:
                    run(client.pair, "pairing", step_s)
                except SleepwarpError as error:  # macOS has no such call, and pairs by itself
                    log.info("going on without pairing: %s", error)
            try:
                run(subscribe, "connecting", step_s)
            except LinkLostError as error:
                raise SubscriptionError(str(error)) from error
        except BaseException:
            self.close()
            raise

    def check(self) -> None:
        if self.lost.is_set():
            raise LinkLostError("the connection broke; check that the device is on and in range")

    def write(self, target: str, data: bytes) -> None:
        step = _PIECE_BYTES * _PIECES_IN_FLIGHT
        for at in range(0, len(data), step):
            self.check()
            try:
                run(partial(self._write, target, data[at : at + step]), "writing", self._timeout_s)
            except SleepwarpError:
                self.lost.set()  # nobody knows how much arrived
                raise

    def close(self) -> None:
        self.lost.set()
        client, self._client = self._client, None
        if client is not None:
            with suppress(SleepwarpError):
                run(client.disconnect, "disconnecting", _CLOSE_TIMEOUT_S)

    async def _find(self) -> "BLEDevice":
        from bleak import BleakScanner

        for known in await already_connected([self._service]):
            if known.address.upper() == self._address.upper():
                return known
        async with scanning:
            device = await BleakScanner.find_device_by_address(self._address, self._timeout_s)
        if device is None:
            raise LinkLostError(
                "it was not found; check that it is on, in range and connected to nothing else"
            )
        return device

    async def _connect(
        self, device: "BLEDevice", source: str
    ) -> tuple["BleakClient", Callable[[], Awaitable[None]]]:
        """Return the connected client, and the call that subscribes."""
        from bleak import BleakClient

        # A client that has been used before may fail to subscribe again.
        self._client = client = BleakClient(device, lambda _: self.lost.set())
        await client.connect()
        self.lost.clear()  # bleak also reports the failed attempts that it repeats by itself
        service = client.services.get_service(self._service)
        if service is None or (characteristic := service.get_characteristic(source)) is None:
            raise SleepwarpError(f"it is not {self._role}; check the address")
        return client, partial(
            client.start_notify, characteristic, lambda _, data: self._on_data(bytes(data))
        )

    async def _write(self, target: str, data: bytes) -> None:
        """Only the last piece is confirmed, which paces the rest: they arrive in order."""
        if (client := self._client) is not None:
            for at in range(0, len(data), _PIECE_BYTES):
                end = at + _PIECE_BYTES
                await client.write_gatt_char(target, data[at:end], response=end >= len(data))
