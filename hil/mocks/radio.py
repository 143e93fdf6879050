"""Carries a simulated board's `bluetooth` to the BlueZ simulator."""

import threading
from collections.abc import Callable
from typing import Any
from uuid import UUID

from hil.mocks.bluez import Handle, Radio
from sleepwarp.emulation.simulated_board import SimulatedBoard
from sleepwarp.errors import SleepwarpError

_FLAGS = {0x02: "read", 0x04: "write-without-response", 0x08: "write", 0x10: "notify"}
_NAME, _SERVICES = 0x09, 0x07
_TIMEOUT_S = 60


def _uuid(on_air: bytes) -> str:
    return str(UUID(bytes=on_air[::-1]))


class BoardOnAir:
    """Resets the board, with its radio on. A central sees only what the app there has set up.

    ``spoil`` turns each packet into those that arrive: either way, or else ``spoil_writes``
    does on the way to the board.
    """

    def __init__(self, board: SimulatedBoard, radio: Radio, mtu: int = 23) -> None:
        self.address = bytes.fromhex(board.plan["id"])[-6:].hex(":").upper()
        self.name, self.mtu = "", mtu
        self.services: dict[str, dict[str, list[str]]] = {}
        self.spoil: Callable[[bytes], list[bytes]] = lambda packet: [packet]
        self.spoil_writes: Callable[[bytes], list[bytes]] | None = None
        self._board = board
        self._offered: dict[str, dict[str, list[str]]] = {}
        self._handles: dict[str, int] = {}
        self._advertised = threading.Event()
        self._air: Handle | None = None
        board.listeners.append(self._hear)
        board.plan["radio"] = True
        board.reset()
        self.await_advertising()
        self.handle = self._air = radio.add(self)
        self.handle.payload_bytes = mtu - 3

    def await_advertising(self) -> None:
        if not self._advertised.wait(_TIMEOUT_S):
            raise SleepwarpError("the simulated board does not advertise; flash it first")

    def on_connect(self) -> None:
        self._advertised.clear()
        self.handle.advertising = False
        self._board.order("connect", self.mtu)

    def on_disconnect(self) -> None:
        self._board.order("disconnect")

    def on_subscribe(self, uuid: str) -> None:
        pass

    def on_write(self, uuid: str, data: bytes) -> None:
        for packet in (self.spoil_writes or self.spoil)(data):
            self._board.order("write", self._handles[uuid], packet.hex())

    def _hear(self, name: str, *items: Any) -> None:
        if name == "characteristic":
            service, uuid = (_uuid(bytes.fromhex(one)) for one in items[:2])
            flags = [word for bit, word in _FLAGS.items() if items[2] & bit]
            self._offered.setdefault(service, {})[uuid] = flags
            self._handles[uuid] = items[3]
        elif name == "advertise":
            self._advertise(bytes.fromhex(items[0]))
        elif name == "notify" and self._air:
            uuid = next(uuid for uuid, handle in self._handles.items() if handle == items[0])
            for packet in self.spoil(bytes.fromhex(items[1])):
                self._air.notify(uuid, packet)
        elif name in ("off", "hang up") and self._air:
            self._advertised.clear()
            self._air.advertising = False
            self._air.disconnect()

    def _advertise(self, fields: bytes) -> None:
        while fields:
            kind, content, fields = fields[1], fields[2 : fields[0] + 1], fields[fields[0] + 1 :]
            if kind == _NAME:
                self.name = content.decode()
            elif kind == _SERVICES:
                self.services = {_uuid(content): self._offered[_uuid(content)]}
        if self._air:
            self._air.advertising = True
        self._advertised.set()
