"""Runs bleak's coroutines for synchronous callers, and puts its failures into our words."""

import asyncio
import sys
import threading
from collections.abc import Awaitable, Callable
from functools import cache
from typing import TypeVar

from sleepwarp.errors import LinkLostError, SleepwarpError

_Result = TypeVar("_Result")

_UNWIND_TIMEOUT_S = 3
_POLL_S = 0.1  # on Windows, Ctrl-C cannot end a wait
_NO_ADAPTER = "this computer has no Bluetooth LE adapter; plug one in"
_OFF = "Bluetooth is off; turn it on"
_NO_BLUEZ = "BlueZ is not running; install bluez, then: sudo systemctl start bluetooth"
_DENIED = "no permission to use Bluetooth; " + (
    "join the group bluetooth and log in again"
    if sys.platform == "linux"
    else "allow it for this terminal in the system's privacy settings"
)
_BY_REASON = {
    "NO_BLUETOOTH": _NO_ADAPTER,
    "NO_BLE_CENTRAL_ROLE": _NO_ADAPTER,
    "POWERED_OFF": _OFF,
    "DENIED_BY_USER": _DENIED,
    "DENIED_BY_SYSTEM": _DENIED,
    "DENIED_BY_UNKNOWN": _DENIED,
}
_BY_DBUS_ERROR = {
    "org.bluez.Error.NotReady": _OFF,
    "org.freedesktop.DBus.Error.AccessDenied": _DENIED,
    "org.freedesktop.DBus.Error.NameHasNoOwner": _NO_BLUEZ,
    "org.freedesktop.DBus.Error.ServiceUnknown": _NO_BLUEZ,
    "org.freedesktop.DBus.Error.TimedOut": _NO_BLUEZ,  # it could not be started on demand
    "org.freedesktop.systemd1.NoSuchUnit": _NO_BLUEZ,
    "org.freedesktop.systemd1.UnitMasked": _NO_BLUEZ,
}

_starting = threading.Lock()


@cache
def _loop() -> asyncio.AbstractEventLoop:
    """One for the process: bleak keeps state for each loop, and renews it if D-Bus restarts."""
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="ble", daemon=True).start()
    return loop


def run(job: Callable[[], Awaitable[_Result]], what: str, timeout_s: float) -> _Result:
    """``what`` names the job in an error. Ctrl-C cancels the job, and lets it tidy up."""
    done = threading.Event()

    async def bounded() -> _Result:
        try:
            async with asyncio.timeout(timeout_s):
                return await job()
        finally:
            done.set()

    with _starting:
        future = asyncio.run_coroutine_threadsafe(bounded(), _loop())
    try:
        # A cancelled job may hang in its own tidying, so the timeout above is not enough.
        for _ in range(round((timeout_s + _UNWIND_TIMEOUT_S) / _POLL_S)):
            if done.wait(_POLL_S):
                return future.result(_UNWIND_TIMEOUT_S)
        raise TimeoutError
    except SleepwarpError:
        raise
    except Exception as error:  # each of bleak's backends lets its system's own errors through
        raise _in_our_words(error, what) from error
    finally:
        if future.cancel():
            done.wait(_UNWIND_TIMEOUT_S)


def _in_our_words(error: Exception, what: str) -> SleepwarpError:
    if isinstance(error, ImportError):
        return SleepwarpError(f"Bluetooth cannot be used ({error}); pip install --upgrade bleak")
    from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError

    if isinstance(error, BleakBluetoothNotAvailableError):
        unknown = f"Bluetooth is not available ({error.args[0]}); turn it off and on"
        return SleepwarpError(_BY_REASON.get(error.reason.name, unknown))
    if isinstance(error, BleakDBusError) and error.dbus_error in _BY_DBUS_ERROR:
        return SleepwarpError(_BY_DBUS_ERROR[error.dbus_error])
    if isinstance(error, PermissionError):
        return SleepwarpError(_DENIED)
    if isinstance(error, FileNotFoundError | ConnectionRefusedError):
        return SleepwarpError(
            "Bluetooth needs the system's D-Bus; install and start dbus and bluez"
        )
    cause = "no answer" if isinstance(error, TimeoutError) else str(error) or type(error).__name__
    return LinkLostError(f"{what} failed ({cause}); check that the device is on and in range")
