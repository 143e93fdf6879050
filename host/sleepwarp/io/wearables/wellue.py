"""The binary files of Wellue's and Viatom's oximeters."""

import struct
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from sleepwarp.data.night import Signal, check_duration
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.contents import Channel, Contents

_HEADER = struct.Struct("<HH5BIH25x")  # version, the start from year to second, size, duration
_LONG = np.dtype([("spo2", "u1"), ("pulse", "<u2"), ("motion", "u1"), ("flags", "u1")])
_SHORT = np.dtype([("spo2", "u1"), ("pulse", "u1"), ("motion", "u1")])
_RECORDS = {3: _LONG, 5: _LONG, 6: _SHORT}
_STEPS_S = (1, 2, 4)
# The O2Ring S has a short header, and its start, count and step after the records.
_RING_S_MARK, _RING_S_HEADER_BYTES = b"\x01\x03\0\0\0\0\0\0", 10
_RING_S_TRAILER = struct.Struct("<8xIIB31x")
_LARGEST_BYTES = 1 << 24
_AGAIN = "copy it again, or export it from the app as CSV"


def _start(opening: bytes) -> datetime | None:
    with suppress(ValueError, struct.error):
        version, year, month, day, hour, minute, second = struct.unpack_from("<HH5B", opening)
        if version in _RECORDS and 2010 <= year < 2100:
            return datetime(year, month, day, hour, minute, second)
    return None


def is_wellue(opening: bytes) -> bool:
    return opening.startswith(_RING_S_MARK) or _start(opening) is not None


def read_wellue(path: Path) -> Contents:
    if not _HEADER.size < path.stat().st_size < _LARGEST_BYTES:
        raise SleepwarpError(f"this oximeter file is cut short or damaged; {_AGAIN}")
    data = path.read_bytes()
    if not (start := _start(data)):
        return _of_ring_s(data)
    version, *_, size, duration_s = _HEADER.unpack_from(data)
    record = _RECORDS[version]
    stated, held = ((one - _HEADER.size) // record.itemsize for one in (size, len(data)))
    records = np.frombuffer(data, record, held, _HEADER.size)
    if held == 2 * stated and (records[::2] == records[1::2]).all():  # one app doubles each
        records = records[::2]
    # The duration has 16 bits, so it wraps after 18 hours.
    steps_s = [s for s in _STEPS_S if (stated * s - duration_s + s) % (1 << 16) <= 2 * s]
    if len(steps_s) != 1 or len(records) > stated:
        raise SleepwarpError(
            f"its oximeter header gives {duration_s} s and {max(stated, 0)} readings, which do "
            f"not fit each other or the {held} that it holds; {_AGAIN}"
        )
    if held < stated:
        warn(f"{path}: it is cut short; reading {held} of {stated} readings")
    return _contents(records, steps_s[0], start)


def _of_ring_s(data: bytes) -> Contents:
    room = len(data) - _RING_S_HEADER_BYTES - _RING_S_TRAILER.size
    local_s, count, step_s = _RING_S_TRAILER.unpack(data[-48:]) if room > 0 else (0, 0, 0)
    if count * _SHORT.itemsize != room or step_s not in (0, *_STEPS_S):
        raise SleepwarpError(f"this O2Ring S file lacks its ending, which has its times; {_AGAIN}")
    start = datetime(1970, 1, 1) + timedelta(seconds=local_s) if local_s else None
    return _contents(np.frombuffer(data, _SHORT, count, _RING_S_HEADER_BYTES), step_s or 1, start)


def _contents(records: np.ndarray, step_s: int, start: datetime | None) -> Contents:
    check_duration(duration_s := float(len(records) * step_s))

    def load(field: str, highest: int, label: str, kind: str) -> Signal:
        values = np.where(records[field] <= highest, records[field], np.nan)
        return Signal.of_readings(kind, np.arange(len(records)) * step_s, values, label)

    channels = tuple(
        Channel(kind, label, 1 / step_s, len(records), partial(load, field, highest, label))
        for kind, label, field, highest in (
            ("spo2", "SpO2", "spo2", 100),
            ("heart_rate", "Pulse Rate", "pulse", 254),
        )
    )
    return Contents(channels, duration_s, start)
