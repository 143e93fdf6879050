"""The Heart Rate Measurement characteristic of the Bluetooth Heart Rate service."""

import struct
from typing import NamedTuple

TICKS_PER_S = 1024

_WIDE_RATE = 0x01
_CONTACT_DETECTED = 0x02
_CONTACT_SUPPORTED = 0x04
_HAS_ENERGY = 0x08
_HAS_INTERVALS = 0x10


class Measurement(NamedTuple):
    rate_bpm: int
    contact: bool | None  # None if the strap cannot tell
    intervals_ticks: tuple[int, ...]  # oldest first


def parse_measurement(packet: bytes) -> Measurement | None:
    """None for a packet that ends within a field. Reserved flags are ignored."""
    flags = packet[0] if packet else 0
    rate_end = 3 if flags & _WIDE_RATE else 2
    fixed_end = rate_end + (2 if flags & _HAS_ENERGY else 0)
    intervals = packet[fixed_end:] if flags & _HAS_INTERVALS else b""
    if len(packet) < fixed_end or len(intervals) % 2:
        return None
    return Measurement(
        rate_bpm=int.from_bytes(packet[1:rate_end], "little"),
        contact=bool(flags & _CONTACT_DETECTED) if flags & _CONTACT_SUPPORTED else None,
        intervals_ticks=struct.unpack(f"<{len(intervals) // 2}H", intervals),
    )
