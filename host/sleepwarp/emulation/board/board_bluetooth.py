"""The `bluetooth` module of a simulated Pico W, for a GATT server alone. The rig is the air."""

import board_rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

_CONNECTION = 64
_ENOTCONN, _ENODEV = 107, 19


def UUID(text: str) -> bytes:
    """Its bytes are in the order of the air: the reverse of the text's."""
    return bytes(reversed(bytes.fromhex(text.replace("-", ""))))


class BLE:
    def __init__(self) -> None:
        self._is_active = self._is_connected = False
        self._handler: Callable[[int, tuple[Any, ...]], object] = lambda event, fields: None
        self._values: dict[int, bytes] = {}
        self._buffers: dict[int, tuple[int, bool]] = {}
        self._mtu = 23
        board_rig.orders.update(
            {"connect": self._connect, "disconnect": self._disconnect, "write": self._write}
        )

    def active(self, is_active: bool) -> None:
        self._is_active = is_active

    def config(self, *, gap_name: str) -> None:
        self._check_active()

    def irq(self, handler: "Callable[[int, tuple[Any, ...]], object]") -> None:
        self._handler = handler

    def gatts_register_services(
        self, services: "Sequence[tuple[bytes, Sequence[tuple[bytes, int]]]]"
    ) -> "list[list[int]]":
        self._check_active()
        handles = []
        for service, characteristics in services:
            handles.append([len(self._values) + 3 + at for at in range(len(characteristics))])
            for at, (uuid, flags) in enumerate(characteristics):
                self._values[handles[-1][at]] = b""
                board_rig.report(
                    "characteristic", service.hex(), uuid.hex(), flags, handles[-1][at]
                )
        return handles

    def gatts_set_buffer(self, handle: int, size: int, appends: bool = False) -> None:
        self._buffers[handle] = size, appends

    def gatts_read(self, handle: int) -> bytes:
        value = self._values[handle]
        if self._buffers.get(handle, (20, False))[1]:
            self._values[handle] = b""
        return value

    def gatts_notify(self, connection: int, handle: int, content: bytes) -> None:
        if not self._is_connected or connection != _CONNECTION:
            raise OSError(_ENOTCONN)
        board_rig.report("notify", handle, content[: self._mtu - 3].hex())

    def gap_advertise(self, interval_us: int, advertised: bytes, resp_data: bytes = b"") -> None:
        self._check_active()
        if max(len(advertised), len(resp_data)) > 31:
            raise OSError(22)
        board_rig.report("advertise", (advertised + resp_data).hex())

    def gap_disconnect(self, connection: int) -> None:
        board_rig.report("hang up")

    def _check_active(self) -> None:
        if not self._is_active:
            raise OSError(_ENODEV)

    def _connect(self, mtu: int) -> None:
        self._is_connected, self._mtu = True, mtu
        self._handler(1, (_CONNECTION, 0, bytes(6)))
        if mtu != 23:
            self._handler(21, (_CONNECTION, mtu))

    def _disconnect(self) -> None:
        self._is_connected = False
        self._handler(2, (_CONNECTION, 0, bytes(6)))

    def _write(self, handle: int, content: str) -> None:
        size, appends = self._buffers.get(handle, (20, False))
        kept = self._values[handle] if appends else b""
        self._values[handle] = (kept + bytes.fromhex(content))[:size]
        self._handler(3, (_CONNECTION, handle))
