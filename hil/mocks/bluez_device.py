"""A remote device as BlueZ shows it: its link and its GATT characteristics."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Protocol

from dbus_fast import Message

from hil.mocks.bluez_bus import Bus, refusal

ADAPTER_PATH = "/org/bluez/hci0"
_CLAIMED_MTU = 247
_LONGEST_WRITE_BYTES = 20
_FLAG_FOR_WRITE = {"request": "write", "command": "write-without-response"}


class Peripheral(Protocol):
    """Its methods are called from the simulator's thread, and must not block."""

    @property
    def address(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def services(self) -> Mapping[str, Mapping[str, Sequence[str]]]:
        """BlueZ's flags, by the UUIDs of service and characteristic."""

    def on_connect(self) -> None: ...
    def on_disconnect(self) -> None: ...
    def on_subscribe(self, uuid: str, /) -> None: ...
    def on_write(self, uuid: str, data: bytes, /) -> None: ...


@dataclass
class _Characteristic:
    uuid: str
    flags: Sequence[str]
    subscribers: set[str] = field(default_factory=set)


class Handle:
    """A peripheral's end of the air.

    Any thread may call ``notify``, ``disconnect`` and ``stall``, which act in the order of the
    calls, and set ``advertising``, ``payload_bytes`` and ``rssi_dbm``. The rest is the radio's.
    """

    def __init__(self, peripheral: Peripheral, bus: Bus) -> None:
        self.advertising = True
        self.payload_bytes = 20
        self.rssi_dbm = -60
        self.connected = False
        self.path = f"{ADAPTER_PATH}/dev_{peripheral.address.upper().replace(':', '_')}"
        self._peripheral, self._bus = peripheral, bus
        self._characteristics: dict[str, _Characteristic] = {}
        self._stalled = False
        self._unanswered: list[Message] = []

    def notify(self, uuid: str, data: bytes) -> None:
        """Cut to ``payload_bytes``, and lost if nobody has subscribed."""
        self._bus.soon(self._notify, uuid, bytes(data[: self.payload_bytes]))

    def disconnect(self) -> None:
        self._bus.soon(self.drop_link)

    def stall(self) -> None:
        """This connection carries nothing more, but seems alive until either end drops it."""
        self._bus.soon(self._stall)

    def advertise(self) -> None:
        if self.connected or not self.advertising:
            return
        if self.path in self._bus.objects:
            self._bus.change(self.path, RSSI=self.rssi_dbm)
            return
        address, name = self._peripheral.address.upper(), self._peripheral.name
        self._bus.add(
            self.path,
            "org.bluez.Device1",
            Adapter=ADAPTER_PATH,
            Address=address,
            AddressType="public",
            Alias=name or address.replace(":", "-"),
            Connected=False,
            Paired=False,
            RSSI=self.rssi_dbm,
            ServicesResolved=False,
            UUIDs=list(self._peripheral.services),
            **({"Name": name} if name else {}),
        )

    def answer(self, call: Message) -> None:
        if call.member == "Connect":
            self._connect()
        elif call.member == "Disconnect":
            self.drop_link()
        elif call.member == "StartNotify":
            self._subscribe(self._characteristics[call.path or ""], call.sender or "")
        elif call.member == "StopNotify":
            self._characteristics[call.path or ""].subscribers.discard(call.sender or "")
        elif call.member == "WriteValue":
            data, kind = bytes(call.body[0]), call.body[1]["type"].value
            self._write(self._characteristics[call.path or ""], data, kind)
            if self._stalled and kind == "request":
                self._unanswered.append(call)
                return
        else:
            raise refusal("NotSupported", f"The simulator lacks {call.member}")
        self._bus.reply(call)

    def forget_client(self, client: str) -> None:
        """BlueZ keeps the link of a program that has died, but not its subscriptions."""
        for characteristic in self._characteristics.values():
            characteristic.subscribers.discard(client)

    def drop_link(self) -> None:
        if not self.connected:
            return
        self.connected = self._stalled = False
        self._characteristics.clear()
        while self._unanswered:
            self._bus.reply(self._unanswered.pop(), refusal("Failed", "Not connected"))
        self._bus.change(self.path, ServicesResolved=False, Connected=False)
        self._bus.remove(f"{self.path}/")
        self._bus.guarded(self._peripheral.on_disconnect)

    def _connect(self) -> None:
        if self.connected:
            return
        if not self.advertising:
            raise refusal("Failed", "Software caused connection abort")
        self.connected = True
        self._bus.change(self.path, Connected=True)
        self._show_services()
        self._bus.change(self.path, ServicesResolved=True)
        self._bus.guarded(self._peripheral.on_connect)

    def _show_services(self) -> None:
        numbers = count(1)
        for service_uuid, characteristics in self._peripheral.services.items():
            service = f"{self.path}/service{next(numbers):04x}"
            self._bus.add(
                service, "org.bluez.GattService1", UUID=service_uuid, Device=self.path, Primary=True
            )
            for uuid, flags in characteristics.items():
                path = f"{service}/char{next(numbers):04x}"
                self._characteristics[path] = _Characteristic(uuid, flags)
                self._bus.add(
                    path,
                    "org.bluez.GattCharacteristic1",
                    UUID=uuid,
                    Service=service,
                    Flags=list(flags),
                    MTU=_CLAIMED_MTU,
                    Value=b"",
                )

    def _subscribe(self, characteristic: _Characteristic, client: str) -> None:
        if not {"notify", "indicate"} & set(characteristic.flags):
            raise refusal("NotSupported", "Operation is not supported")
        is_first = not characteristic.subscribers
        characteristic.subscribers.add(client)
        if is_first and not self._stalled:
            self._bus.guarded(self._peripheral.on_subscribe, characteristic.uuid)

    def _write(self, characteristic: _Characteristic, data: bytes, kind: str) -> None:
        if _FLAG_FOR_WRITE.get(kind) not in characteristic.flags:
            raise refusal("NotSupported", "Operation is not supported")
        if len(data) > _LONGEST_WRITE_BYTES:
            raise refusal("Failed", "Failed to initiate write")
        if not self._stalled:
            self._bus.guarded(self._peripheral.on_write, characteristic.uuid, data)

    def _stall(self) -> None:
        self._stalled = self.connected

    def _notify(self, uuid: str, data: bytes) -> None:
        for path, characteristic in self._characteristics.items():
            if characteristic.uuid == uuid and characteristic.subscribers and not self._stalled:
                self._bus.change(path, Value=data)
