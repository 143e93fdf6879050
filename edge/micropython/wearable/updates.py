"""Replaces the model or the settings. A draft takes the old one's place only once it is valid."""

import json
import os
import sys

import sleepwarp_core as core

from wearable import files, protocol, settings
from wearable.protocol import Refusal, require
from wearable.sensors.wiring import checked as checked_wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_PATHS = {core.PUT_MODEL: files.MODEL, core.PUT_SETTINGS: files.SETTINGS}
_LARGEST_BYTES = 65536
# Before this, each garbage collection costs ECG samples: enough to spoil every epoch.
_HARD_TIMERS = (1, 26)


def put(payload: bytes) -> None:
    draft = _path(payload) + ".put"
    offset = protocol.unpack("<BI", payload)[1]
    if offset == 0:
        files.remove(draft)
    require(offset == max(files.length(draft), 0), core.ERR_ORDER)
    require(offset < _LARGEST_BYTES, core.ERR_MEMORY)
    files.append(draft, [payload[5:]])


def commit(payload: bytes, has_memory_for: "Callable[[bytes], bool]") -> bool:
    """True if the settings have changed."""
    path = _path(payload)
    require(files.exists(path + ".put"), core.ERR_ORDER)
    try:
        if path == files.MODEL:
            _check_model(files.read(path + ".put"), has_memory_for)
        elif "ecg" in read_settings(path + ".put") and sys.implementation.version < _HARD_TIMERS:
            raise Refusal(core.ERR_FAULT, b"an ECG needs MicroPython 1.26 or later; install that")
        os.rename(path + ".put", path)
    finally:
        files.remove(path + ".put")
    return path == files.SETTINGS


def read_settings(path: str) -> "settings.Settings":
    try:
        given = json.loads(files.read(path) or b"{}")
        chosen = settings.checked(given if isinstance(given, dict) else {"version": 0})
        checked_wiring(settings.wiring(chosen), [chosen["button_pin"]])
    except ValueError as error:
        raise Refusal(core.ERR_FAULT, f"settings: {error}".encode())
    return chosen


def _path(payload: bytes) -> str:
    require(payload)
    require(payload[0] in _PATHS, core.ERR_VERSION)
    return _PATHS[payload[0]]


def _check_model(blob: bytes, has_memory_for: "Callable[[bytes], bool]") -> None:
    """Too little RAM shows now, and not at bedtime."""
    status = core.model_status(blob)
    require(status == core.OK, status)
    require(core.model_facts(blob)[0])
    require(has_memory_for(blob), core.ERR_MEMORY)
