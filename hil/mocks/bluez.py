"""A simulator of BlueZ on a private D-Bus, so that unmodified bleak reaches simulated devices."""

import asyncio
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from hil.mocks.bluez_adapter import Radio
from hil.mocks.bluez_bus import TIMEOUT_S, Bus
from hil.mocks.bluez_device import Handle, Peripheral
from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware.tools import find_tool

__all__ = ["Handle", "Peripheral", "Radio", "bluez", "private_bus"]

_CONFIG = """<busconfig>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow own="*"/> <allow send_destination="*"/> <allow receive_sender="*"/>
  </policy>
</busconfig>
"""


@contextmanager
def bluez() -> Iterator[Radio]:
    """Set ``DBUS_SYSTEM_BUS_ADDRESS`` to the radio's ``address`` for bleak to find it.

    An exception in a peripheral's method is raised again on leaving.
    """
    with private_bus() as address, _running_loop() as loop:
        bus = Bus(address, loop)
        radio = Radio(bus)
        asyncio.run_coroutine_threadsafe(bus.open(radio.receive), loop).result(TIMEOUT_S)
        try:
            yield radio
        finally:
            asyncio.run_coroutine_threadsafe(bus.close(), loop).result(TIMEOUT_S)
            if bus.faults:
                raise bus.faults[0]


@contextmanager
def private_bus() -> Iterator[str]:
    """Yields the address of a bus that nobody is on."""
    if (daemon := find_tool("dbus-daemon")) is None:
        raise SleepwarpError("dbus-daemon is not installed; sudo apt install dbus-daemon")
    # A socket's path is limited to about 100 bytes, which a test's own folder may exceed.
    with tempfile.TemporaryDirectory(prefix="bus") as name:
        config, log = Path(name, "config"), Path(name, "log")
        address = f"unix:path={quote(name)}/socket"
        config.write_text(_CONFIG.format(address=address))
        with log.open("wb") as file:
            process = subprocess.Popen(
                [daemon, "--nofork", "--nosyslog", "--print-address", f"--config-file={config}"],
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )
        try:
            _wait_until_listening(process, log)
            yield address
        finally:
            process.kill()
            process.wait()


def _wait_until_listening(process: subprocess.Popen[bytes], log: Path) -> None:
    deadline = time.monotonic() + TIMEOUT_S
    while b",guid=" not in log.read_bytes():
        if process.poll() is not None or time.monotonic() > deadline:
            said = " ".join(log.read_text(errors="replace").split())
            raise SleepwarpError(f"dbus-daemon did not start: {said or 'it said nothing'}")
        time.sleep(0.005)


@contextmanager
def _running_loop() -> Iterator[asyncio.AbstractEventLoop]:
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, name="bluez", daemon=True)
    thread.start()
    try:
        yield loop
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join(TIMEOUT_S)
        if not thread.is_alive():
            loop.close()
