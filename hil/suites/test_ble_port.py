"""The host's BLE side, through real bleak and a private D-Bus."""

import asyncio
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from bleak import BleakClient
from bleak.exc import BleakError

from hil.mocks.bluez import bluez, private_bus
from sleepwarp import SleepwarpError
from sleepwarp.device.ble.port import (
    FROM_DEVICE,
    HEART_RATE_SERVICE,
    SERVICE,
    TO_DEVICE,
    BlePort,
    is_ble_address,
    scan,
)
from sleepwarp.errors import LinkLostError

pytestmark = pytest.mark.needs("dbus")

ADDRESS = "02:00:00:00:00:0A"
VARIABLE = "DBUS_SYSTEM_BUS_ADDRESS"


class Echo:
    def __init__(self, radio, address=ADDRESS, name="echo", service=SERVICE):
        self.address, self.name = address, name
        self.services = {
            service: {TO_DEVICE: ["write", "write-without-response"], FROM_DEVICE: ["notify"]}
        }
        self.events = []
        self.subscribed = threading.Event()
        self.handle = radio.add(self)

    def on_connect(self):
        self.events.append("connect")

    def on_disconnect(self):
        self.events.append("disconnect")

    def on_subscribe(self, uuid):
        self.events.append("subscribe")
        self.subscribed.set()

    def on_write(self, uuid, data):
        self.handle.notify(FROM_DEVICE, data)


@pytest.fixture(autouse=True)
def _no_system_bus(monkeypatch, tmp_path_factory):
    monkeypatch.setenv(VARIABLE, f"unix:path={tmp_path_factory.getbasetemp()}/none")


@pytest.fixture
def radio(monkeypatch, _no_system_bus):
    with bluez() as radio:
        monkeypatch.setenv(VARIABLE, radio.address)
        yield radio


def read(port, size):
    data, deadline = b"", time.monotonic() + 60
    while len(data) < size and time.monotonic() < deadline:
        data += port.read(size - len(data))
    return data


def echoes(port, data=b"hello"):
    port.write(data)
    return read(port, len(data)) == data


def scan_until(count):
    for seconds in (0.1, 1, 10):
        if len(found := scan(seconds)) >= count:
            break
    return found


def refusal(action):
    """Waits out the moment in which bleak has not yet heard of a change."""
    for _ in range(100):
        try:
            action()
        except LinkLostError:
            continue
        except SleepwarpError as error:
            return str(error)
    return ""


def test_addresses():
    assert is_ble_address("a0:9E:1a:00:11:22")
    assert is_ble_address("0F3B5C1E-7D2A-4B6F-9C3A-8E51F0B4D9A7")
    others = ["COM3", "/dev/ttyACM0", "socket://localhost:1", "A0:9E:1A:00:11", f"{ADDRESS}\n", ""]
    assert not any(map(is_ble_address, others))


def test_a_scan_lists_what_advertises_strongest_first(radio):
    Echo(radio).handle.rssi_dbm = -80
    Echo(radio, "02:00:00:00:00:02", "", HEART_RATE_SERVICE)
    Echo(radio, "02:00:00:00:00:03").handle.advertising = False
    assert scan_until(2) == [
        ("02:00:00:00:00:02", "", -60, (HEART_RATE_SERVICE,)),
        (ADDRESS, "echo", -80, (SERVICE,)),
    ]


def test_long_writes_pass_where_bleak_alone_is_misled_by_the_mtu(radio):
    async def write_as_much_as_claimed():
        async with BleakClient(ADDRESS) as client:
            size = client.services.get_characteristic(TO_DEVICE).max_write_without_response_size
            await client.write_gatt_char(TO_DEVICE, bytes(size), response=False)

    Echo(radio)
    with pytest.raises(BleakError, match="Failed to initiate write"):
        asyncio.run(write_as_much_as_claimed())
    with BlePort(ADDRESS.lower()) as port:
        assert echoes(port, random.Random(1).randbytes(1001))
        assert (port.in_waiting, port.read(10)) == (0, b"")


def test_long_notifications_are_cut(radio):
    handle = Echo(radio).handle
    with BlePort(ADDRESS) as port:
        handle.notify(FROM_DEVICE, b"a" * 30)
        handle.payload_bytes = 25
        handle.notify(FROM_DEVICE, b"b" * 30)
        assert read(port, 45) == b"a" * 20 + b"b" * 25


def test_a_flood_arrives_whole_before_the_break_that_follows_it(radio):
    handle, data = Echo(radio).handle, random.Random(2).randbytes(100_000)
    with BlePort(ADDRESS) as port:
        for at in range(0, len(data), 20):
            handle.notify(FROM_DEVICE, data[at : at + 20])
        handle.disconnect()
        assert read(port, len(data)) == data
        with pytest.raises(LinkLostError):
            read(port, 1)
        with pytest.raises(LinkLostError):
            port.write(b"x")


def test_every_connection_subscribes_afresh(radio):
    echo = Echo(radio)
    for dropped in (False, True, False):
        with BlePort(ADDRESS) as port:
            assert echoes(port)
            if dropped:
                echo.handle.disconnect()
    assert echo.events == ["connect", "subscribe", "disconnect"] * 3


def test_devices_are_reached_from_several_threads_at_once(radio):
    def visit(echo):
        with BlePort(echo.address) as port:
            return echoes(port, echo.address.encode())

    with ThreadPoolExecutor() as pool:
        assert all(pool.map(visit, [Echo(radio, f"02:00:00:00:00:0{n}") for n in range(3)]))


def test_a_stalled_link_is_given_up_and_a_new_one_works(radio):
    handle = Echo(radio).handle
    with BlePort(ADDRESS), BlePort(ADDRESS, timeout_s=0.1) as port:  # the second needs no search
        handle.stall()
        handle.notify(FROM_DEVICE, b"lost")
        assert port.read(4) == b""
        with pytest.raises(LinkLostError, match="no answer"):
            port.write(b"x")
    with BlePort(ADDRESS) as port:
        assert echoes(port)


def test_a_device_out_of_range_may_be_tried_again(radio):
    handle = Echo(radio).handle
    handle.advertising = False
    with pytest.raises(LinkLostError, match="not found"):
        BlePort(ADDRESS, timeout_s=0.1)
    handle.advertising = True
    with BlePort(ADDRESS) as port:
        assert echoes(port)


def test_another_kind_of_device_is_refused_and_let_go(radio):
    echo = Echo(radio, service=HEART_RATE_SERVICE)
    assert "not a sleepwarp device" in refusal(lambda: BlePort(ADDRESS))
    assert echo.events == ["connect", "disconnect"]


@pytest.mark.parametrize(("state", "remedy"), [("powered", "turn it on"), ("present", "plug one")])
def test_an_adapter_that_goes_and_comes_back(radio, state, remedy):
    Echo(radio)
    with BlePort(ADDRESS) as port:
        setattr(radio, state, False)
        with pytest.raises(LinkLostError):
            read(port, 1)
    assert remedy in refusal(lambda: BlePort(ADDRESS))
    assert remedy in refusal(lambda: scan(0.01))
    setattr(radio, state, True)
    for _ in range(100):
        try:
            port = BlePort(ADDRESS)
            break
        except SleepwarpError:
            time.sleep(0.05)
    with port:
        assert echoes(port)


def test_no_dbus_and_no_bluez(monkeypatch):
    assert "start dbus" in refusal(lambda: scan(0.01))
    with private_bus() as address:
        monkeypatch.setenv(VARIABLE, address)
        assert "BlueZ is not running" in refusal(lambda: BlePort(ADDRESS))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_program_leaves_the_device_within_reach(radio, stop):
    echo = Echo(radio)
    program = f"""
import signal
from sleepwarp.device.ble.port import BlePort
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    with BlePort({ADDRESS!r}) as port:
        while True:
            port.read(1)
except KeyboardInterrupt:
    pass
"""
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as process:
        try:
            assert echo.subscribed.wait(60)
            process.send_signal(stop)
            assert process.communicate(timeout=60)[1] == b""
        finally:
            process.kill()
    assert echo.handle.connected == (stop == signal.SIGKILL)
    assert [found.address for found in scan_until(1)] == [ADDRESS]
    with BlePort(ADDRESS) as port:
        assert echoes(port)
