"""The records of log.bin in a .gt3x file, after ActiGraph's GT3X-File-Format."""

import struct
from dataclasses import dataclass, field

import numpy as np

from sleepwarp.data.arrays import Array
from sleepwarp.errors import SleepwarpError

PACKED_YXZ, SHORTS_XYZ, PACKED_XYZ = 0x00, 0x1A, 0x1B  # the types of record with a second's samples
EVENT_SLACK_S = 2  # between an event and the samples next to it

_HEADER = struct.Struct("<BBIH")  # separator, type, local time in Unix seconds, payload's size
_SEPARATOR = 0x1E
_EVENT, _PARAMETERS = 0x03, 0x15
_IDLE_BEGINS, _IDLE_ENDS = b"\x08", b"\x09"
_ACCEL_SCALE = (0, 55)  # address space and identifier
_LONGEST_STEP_BACK_S = 60  # as when a dock sets the clock
_MOST_DAMAGED = 10_000


@dataclass
class Log:
    seconds: list[int] = field(default_factory=list)  # that have samples; rising
    offsets: list[int] = field(default_factory=list)  # of their payloads
    types: list[int] = field(default_factory=list)
    # By the index of the second after which the device idled: when it woke, or None if unknown.
    idle_until: dict[int, int | None] = field(default_factory=dict)
    idle_since: int = 0
    last_time: int = 0
    steps_a_g: float | None = None
    damaged: int = 0  # stretches of bytes that are no record
    repeated_s: int = 0


def payload_bytes(record_type: int, rate_hz: int) -> int:
    return 6 * rate_hz if record_type == SHORTS_XYZ else (9 * rate_hz + 1) // 2


def scan(data: bytes, rate_hz: int) -> Log:
    """Find every valid record, and pass over the zeros and the damage between them."""
    log, octets = Log(), np.frombuffer(data, np.uint8)
    at = valid_end = failures = 0
    while 0 <= (at := data.find(_SEPARATOR, at)) < len(data) - _HEADER.size:
        _, record_type, time, size = _HEADER.unpack_from(data, at)
        end = at + _HEADER.size + size + 1
        is_valid = end <= len(data) and np.bitwise_xor.reduce(octets[at:end]) == 0xFF
        if is_valid and at > valid_end and data.count(0, valid_end, at) < at - valid_end:
            # One false start in 256 passes the checksum, but no record follows it.
            is_valid = data[end : end + 1] in (b"", b"\x1e") and record_type < 0x40
            log.damaged += is_valid
        if not is_valid:
            at, failures = at + 1, failures + 1
            if failures > _MOST_DAMAGED:
                raise SleepwarpError("its log.bin is damaged throughout; download the device again")
            continue
        _take(log, record_type, time, data, at + _HEADER.size, size, rate_hz)
        at = valid_end = end
    log.damaged += data.count(0, valid_end) < len(data) - valid_end
    return log


def _take(
    log: Log, record_type: int, time: int, data: bytes, at: int, size: int, rate_hz: int
) -> None:
    log.last_time, latest = time, len(log.seconds) - 1
    if record_type in (PACKED_YXZ, SHORTS_XYZ, PACKED_XYZ):
        if size < (whole := payload_bytes(record_type, rate_hz)):
            return  # docking leaves a record of one byte
        if size > whole + 6:
            raise SleepwarpError(f"its records hold more than the {rate_hz} Hz that it states")
        if not log.seconds or time > log.seconds[-1]:
            log.seconds.append(time)
            log.offsets.append(at)
            log.types.append(record_type)
        elif (back_s := log.seconds[-1] - time) > _LONGEST_STEP_BACK_S:
            raise SleepwarpError(f"its clock steps back by {back_s} s; export it as raw CSV")
        else:
            log.repeated_s += 1
    elif record_type == _EVENT and size == 1 and log.seconds:
        if data[at : at + 1] == _IDLE_BEGINS:
            log.idle_until[latest], log.idle_since = None, time
        elif data[at : at + 1] == _IDLE_ENDS and log.seconds[-1] <= log.idle_since + EVENT_SLACK_S:
            log.idle_until[latest] = time  # also if its last samples were written after the event
    elif record_type == _PARAMETERS:
        for *key, value in struct.iter_unpack("<HH4s", data[at : at + size - size % 8]):
            if tuple(key) == _ACCEL_SCALE:  # a fraction of 24 bits, and a power of two
                fraction = int.from_bytes(value[:3], "little", signed=True) / (1 << 23)
                log.steps_a_g = fraction * 2.0 ** int.from_bytes(value[3:], signed=True)


def samples_in(payloads: Array, record_type: int, count: int) -> Array:
    """Decode rows of bytes, each into ``count`` samples of x, y and z."""
    if record_type == SHORTS_XYZ:
        return np.ascontiguousarray(payloads).view("<i2").reshape(-1, count, 3)
    padded = np.pad(payloads, ((0, 0), (0, -payloads.shape[1] % 3))).astype(np.uint16)
    first, middle, last = padded[:, 0::3], padded[:, 1::3], padded[:, 2::3]
    # Two values of 12 bits share three bytes. Put at the top of 16 bits, each has its sign.
    pairs = np.stack([first << 8 | middle & 0xF0, middle << 12 | last << 4], axis=2)
    values = pairs.view(np.int16).reshape(len(payloads), -1)[:, : 3 * count] >> 4
    samples = values.reshape(-1, count, 3)
    return samples[:, :, [1, 0, 2]] if record_type == PACKED_YXZ else samples
