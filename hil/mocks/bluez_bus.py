"""The D-Bus side of the BlueZ simulator: a tree of objects, and signals of its changes."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dbus_fast import DBusError, Message, MessageType, Variant
from dbus_fast.aio import MessageBus

TIMEOUT_S = 30
_DAEMON = "org.freedesktop.DBus"
_OBJECT_MANAGER = f"{_DAEMON}.ObjectManager"
_MESSAGES_AT_ONCE = 64
_SIGNATURES = {
    **dict.fromkeys(["Address", "AddressType", "Alias", "Name", "UUID"], "s"),
    **dict.fromkeys(["Connected", "Paired", "Powered", "Primary", "ServicesResolved"], "b"),
    **dict.fromkeys(["Adapter", "Device", "Service"], "o"),
    **dict.fromkeys(["Flags", "Roles", "UUIDs"], "as"),
    "MTU": "q",
    "RSSI": "n",
    "Value": "ay",
}


def refusal(name: str, text: str) -> DBusError:
    return DBusError(f"org.bluez.Error.{name}", text)


class Bus:
    """Only ``soon`` and ``wait_for`` may be called from outside the loop's thread."""

    def __init__(self, address: str, loop: asyncio.AbstractEventLoop) -> None:
        self.address, self.loop = address, loop
        self.objects: dict[str, dict[str, dict[str, Variant]]] = {}
        self.faults: list[Exception] = []
        self._outbox: asyncio.Queue[Message] = asyncio.Queue()

    async def open(self, receive: Callable[[Message], None]) -> None:
        """``receive`` gets each call, and the signal that a client has left."""
        self._receive = receive
        self._bus = await MessageBus(bus_address=self.address).connect()
        self._bus.add_message_handler(self._on_message)
        await self._ask_daemon("AddMatch", "s", f"sender='{_DAEMON}',member='NameOwnerChanged'")
        await self._bus.request_name("org.bluez")
        self._sender = asyncio.create_task(self._send_forever())

    async def close(self) -> None:
        self._sender.cancel()
        await asyncio.gather(self._sender, return_exceptions=True)
        self._bus.disconnect()
        with suppress(OSError, EOFError):  # Ctrl-C also ends the daemon
            await self._bus.wait_for_disconnect()  # type: ignore[no-untyped-call]

    def soon(self, action: Callable[..., None], *arguments: Any) -> None:
        with suppress(RuntimeError):  # a peripheral's thread may outlive the loop
            self.loop.call_soon_threadsafe(self.guarded, action, *arguments)

    def wait_for(self, action: Callable[[], None]) -> None:
        """Returns when the action is done and the daemon has passed on its signals."""

        async def run() -> None:
            action()
            await self._outbox.join()
            await self._ask_daemon("GetId")

        asyncio.run_coroutine_threadsafe(run(), self.loop).result(TIMEOUT_S)

    def guarded(self, action: Callable[..., None], *arguments: Any) -> None:
        try:
            action(*arguments)
        except Exception as fault:
            self.faults.append(fault)

    def add(self, path: str, interface: str, **properties: Any) -> None:
        self.objects[path] = {interface: _variants(properties)}
        body = [path, {interface: _variants(properties)}]
        self._signal("/", _OBJECT_MANAGER, "InterfacesAdded", "oa{sa{sv}}", body)

    def change(self, path: str, **properties: Any) -> None:
        ((interface, known),) = self.objects[path].items()
        known.update(changed := _variants(properties))
        body = [interface, changed, []]
        self._signal(path, f"{_DAEMON}.Properties", "PropertiesChanged", "sa{sv}as", body)

    def remove(self, prefix: str) -> None:
        """Every object whose path starts so, children first."""
        for path in sorted((one for one in self.objects if one.startswith(prefix)), reverse=True):
            body = [path, list(self.objects.pop(path))]
            self._signal("/", _OBJECT_MANAGER, "InterfacesRemoved", "oas", body)

    def reply(self, call: Message, error: DBusError | None = None) -> None:
        self._outbox.put_nowait(
            Message.new_error(call, error.type, error.text)
            if error
            else Message.new_method_return(call)
        )

    def _signal(self, path: str, interface: str, name: str, types: str, body: list[Any]) -> None:
        self._outbox.put_nowait(Message.new_signal(path, interface, name, types, body))

    def _on_message(self, message: Message) -> bool:
        if message.message_type != MessageType.METHOD_CALL:
            if message.member == "NameOwnerChanged":
                self.guarded(self._receive, message)
            return False
        if message.member == "GetManagedObjects":
            tree = Message.new_method_return(message, "a{oa{sa{sv}}}", [dict(self.objects)])
            self._outbox.put_nowait(tree)
        elif message.path not in self.objects:
            self.reply(message, DBusError(f"{_DAEMON}.Error.UnknownObject", "No such object"))
        else:
            self.guarded(self._answer, message)
        return True

    def _answer(self, call: Message) -> None:
        try:
            self._receive(call)
        except DBusError as error:
            self.reply(call, error)

    async def _send_forever(self) -> None:
        """dbus-fast drops its connection when the socket is full, so let the daemon catch up."""
        while True:
            for _ in range(_MESSAGES_AT_ONCE):
                await self._bus.send(await self._outbox.get())
                self._outbox.task_done()
            await self._ask_daemon("GetId")

    async def _ask_daemon(self, member: str, signature: str = "", *body: str) -> None:
        path = "/org/freedesktop/DBus"
        await self._bus.call(
            Message(_DAEMON, path, _DAEMON, member, signature=signature, body=list(body))
        )


def _variants(properties: dict[str, Any]) -> dict[str, Variant]:
    return {name: Variant(_SIGNATURES[name], value) for name, value in properties.items()}
