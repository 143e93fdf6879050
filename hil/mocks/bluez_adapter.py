"""The adapter of the BlueZ simulator: power and discovery."""

import asyncio

from dbus_fast import Message

from hil.mocks.bluez_bus import Bus, refusal
from hil.mocks.bluez_device import ADAPTER_PATH, Handle, Peripheral

_ADVERTISING_PERIOD_S = 0.02


class Radio:
    """``powered`` and ``present`` may be set from any thread but the simulator's own."""

    def __init__(self, bus: Bus) -> None:
        self.address = bus.address
        self._bus = bus
        self._handles: list[Handle] = []
        self._scanners: set[str] = set()
        self._next_round: asyncio.TimerHandle | None = None
        self._powered = self._present = True
        bus.soon(self._show_adapter)

    def add(self, peripheral: Peripheral) -> Handle:
        handle = Handle(peripheral, self._bus)
        self._handles.append(handle)
        return handle

    @property
    def powered(self) -> bool:
        return self._powered

    @powered.setter
    def powered(self, value: bool) -> None:
        self._powered = value
        self._bus.wait_for(self._show_adapter)

    @property
    def present(self) -> bool:
        return self._present

    @present.setter
    def present(self, value: bool) -> None:
        self._present = value
        self._bus.wait_for(self._show_adapter)

    def receive(self, message: Message) -> None:
        if message.member == "NameOwnerChanged":
            client, _, new_owner = message.body
            if not new_owner:
                self._scanners.discard(client)
                for handle in self._handles:
                    handle.forget_client(client)
        elif not self._powered:
            raise refusal("NotReady", "Resource Not Ready")
        elif message.path == ADAPTER_PATH:
            self._answer(message)
        else:
            path = message.path or ""
            next(one for one in self._handles if path.startswith(one.path)).answer(message)

    def _answer(self, call: Message) -> None:
        client = call.sender or ""
        if call.member == "StartDiscovery":
            if client in self._scanners:
                raise refusal("InProgress", "Operation already in progress")
            self._scanners.add(client)
            self._advertise_later()
        elif call.member == "StopDiscovery":
            self._scanners.discard(client)
        elif call.member != "SetDiscoveryFilter":
            raise refusal("NotSupported", f"The simulator lacks {call.member}")
        self._bus.reply(call)

    def _advertise_later(self) -> None:
        if self._next_round is None:
            self._next_round = self._bus.loop.call_later(_ADVERTISING_PERIOD_S, self._advertise)

    def _advertise(self) -> None:
        self._next_round = None
        if self._scanners:
            for handle in self._handles:
                self._bus.guarded(handle.advertise)
            self._advertise_later()

    def _show_adapter(self) -> None:
        if not (self._powered and self._present):
            self._scanners.clear()
            for handle in self._handles:
                handle.drop_link()
        if not self._present:
            self._bus.remove(ADAPTER_PATH)
        elif ADAPTER_PATH in self._bus.objects:
            self._bus.change(ADAPTER_PATH, Powered=self._powered)
        else:
            self._bus.add(
                ADAPTER_PATH, "org.bluez.Adapter1", Powered=self._powered, Roles=["central"]
            )
