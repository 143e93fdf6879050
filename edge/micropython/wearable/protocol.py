"""Reads a request's fields, and refuses what does not fit. The numbers are the core's."""

import struct
from array import array

import sleepwarp_core as core

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

STEP_BUDGET = 2000  # under a millisecond, for which a soft timer may have to wait
_SIGNALS = 8
_samples = array("i", bytearray(4 * core.FRAME_MAX_PAYLOAD))


class Refusal(Exception):
    """Its arguments are a status, and the fields of the reply."""


def require(condition: object, status: int = core.ERR_ARGUMENT) -> None:
    if not condition:
        raise Refusal(status, b"")


def unpack(layout: str, payload: bytes) -> "tuple[Any, ...]":
    require(len(payload) >= struct.calcsize(layout))
    return struct.unpack_from(layout, payload)


def rates(payload: bytes) -> "list[int]":
    require(len(payload) % 4 == 0)
    given = list(struct.unpack_from("<8I", payload + bytes(4 * _SIGNALS)))
    require(max(given) < 1 << 30)
    return given


def pushed(payload: bytes) -> "tuple[int, memoryview]":
    """The signal, and its samples, which last until the next call."""
    require(payload and payload[0] < _SIGNALS)
    return payload[0], memoryview(_samples)[: core.unpack_samples(payload[1:], _samples)]


def skipped(payload: bytes) -> "tuple[int, int]":
    signal, count = unpack("<BI", payload)
    require(signal < _SIGNALS)
    return signal, min(count, 1 << 29)
