"""The link on BLE, for one central at a time."""

import time

import bluetooth

from wearable.channel import Channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wearable.channel import Answer

_UUID = "7a1c000{}-5d2e-4b6f-9c3a-8e51f0b4d9a7"
_WRITE_WITHOUT_RESPONSE, _WRITE, _NOTIFY = 0x04, 0x08, 0x10
_CONNECTED, _DISCONNECTED, _WRITTEN, _MTU_EXCHANGED = 1, 2, 3, 21
_ADVERTISING_INTERVAL_US = 500_000
_MOST_WAITING_BYTES = 1280
_IDLE_MS = 60_000  # without an encrypted request, a central loses the one connection


class Radio:
    def __init__(self, name: str, answer: "Answer") -> None:
        self._name, self._answer = name.encode(), answer
        self._connection: int | None = None
        self._channel = Channel(self._send, answer, True)
        self._writes: list[bytes] = []
        self._packet_bytes = 20
        self._heard_ms = time.ticks_ms()
        self._is_advertising = self._is_welcome = False
        self._ble = bluetooth.BLE()
        self._ble.active(True)
        self._ble.config(gap_name=name)
        self._ble.irq(self._on_event)
        self._service, to_device, from_device = (bluetooth.UUID(_UUID.format(n)) for n in (1, 2, 3))
        characteristics = (to_device, _WRITE | _WRITE_WITHOUT_RESPONSE), (from_device, _NOTIFY)
        handles = self._ble.gatts_register_services(((self._service, characteristics),))
        self._in, self._out = handles[0]
        self._ble.gatts_set_buffer(self._in, 512, True)

    def serve(self) -> bool:
        """True if anything came."""
        if self._connection is None:
            self._advertise()
            return False
        channel, count = self._channel, len(self._writes)
        encrypted_requests = channel.encrypted_requests
        while count and self._writes and channel is self._channel:
            channel.receive(self._writes.pop(0))
            count -= 1
        if channel.encrypted_requests != encrypted_requests:
            self._heard_ms = time.ticks_ms()
            return True
        is_idle = time.ticks_diff(time.ticks_ms(), self._heard_ms) > _IDLE_MS
        if is_idle or (channel.is_flooded() and self._is_welcome):
            self._is_welcome = False
            self._heard_ms = time.ticks_ms()
            self._quietly(self._ble.gap_disconnect)
        return False

    def _advertise(self) -> None:
        if not self._is_advertising:
            self._is_advertising = True
            # Flags and the service fill most of the 31 bytes, so the name is in the response.
            advertised = b"\x02\x01\x06\x11\x07" + bytes(self._service)  # type: ignore[call-overload]
            response = bytes([1 + len(self._name), 0x09]) + self._name
            self._ble.gap_advertise(_ADVERTISING_INTERVAL_US, advertised, resp_data=response)

    def _on_event(self, event: int, fields: "Any") -> None:
        """Runs between any two bytecodes of the main loop."""
        if event == _CONNECTED:
            self._writes, self._channel = [], Channel(self._send, self._answer, True)
            self._packet_bytes, self._heard_ms = 20, time.ticks_ms()
            self._connection, self._is_advertising, self._is_welcome = fields[0], False, True
        elif event == _DISCONNECTED:
            self._connection = None
        elif event == _MTU_EXCHANGED:
            self._packet_bytes = fields[1] - 3
        elif event == _WRITTEN and fields[1] == self._in:
            written = self._ble.gatts_read(self._in)
            if sum(max(len(one), 20) for one in self._writes) < _MOST_WAITING_BYTES:
                self._writes.append(written)

    def _send(self, frame: bytes) -> None:
        size = self._packet_bytes
        for at in range(0, len(frame), size):
            self._quietly(self._ble.gatts_notify, self._out, frame[at : at + size])

    def _quietly(self, call: "Any", *arguments: object) -> None:
        """The connection can end at any moment. The host asks again for what it missed."""
        connection = self._connection
        if connection is not None:
            try:
                call(connection, *arguments)
            except OSError:
                pass
