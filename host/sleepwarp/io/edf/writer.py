"""Writes continuous EDF+ from digital samples.

edfio checks the signals' durations in floats, and so refuses many valid files with long records.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from sleepwarp.data.arrays import Integers

_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"  # in any locale
_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)  # of a channel's fields in the header


class DigitalChannel(NamedTuple):
    label: str
    samples: Integers  # records by samples a record
    limits: tuple[int, int] = (-32768, 32767)
    steps_a_unit: int = 1
    unit: str = ""


class Annotation(NamedTuple):
    onset_s: float
    duration_s: float | None
    text: str


def edf_plus(
    channels: Sequence[DigitalChannel],
    annotations: Iterable[Annotation],
    record_s: int,
    start: datetime | None,
    equipment: str,
) -> bytes:
    """A start that EDF cannot hold is left anonymous. Annotations alone take ``record_s`` 0."""
    records = len(channels[0].samples) if channels else 1
    channels = [*channels, _annotation_channel(annotations, records, record_s)]
    start = start if start and 1985 <= start.year <= 2084 else None
    date = f"{start:%d}-{_MONTHS.split()[start.month - 1]}-{start.year}" if start else "X"
    header = [
        (0, 8),
        ("X X X X", 80),
        (f"Startdate {date} X X {equipment}", 80),
        (f"{start:%d.%m.%y%H.%M.%S}" if start else "01.01.8500.00.00", 16),
        (256 * (1 + len(channels)), 8),
        ("EDF+C", 44),
        (records, 8),
        (record_s, 8),
        (len(channels), 4),
    ]
    for column, width in zip(zip(*map(_fields, channels), strict=True), _WIDTHS, strict=True):
        header += [(value, width) for value in column]
    text = "".join(f"{value:<{width}}" for value, width in header)
    return text.encode("ascii") + np.hstack([c.samples.astype("<i2") for c in channels]).tobytes()


def _fields(channel: DigitalChannel) -> list[str | int]:
    physical = [f"{limit / channel.steps_a_unit:g}" for limit in channel.limits]
    count = channel.samples.shape[1]
    return [channel.label, "", channel.unit, *physical, *channel.limits, "", count, ""]


def _annotation_channel(
    annotations: Iterable[Annotation], records: int, record_s: int
) -> DigitalChannel:
    lists = [[f"+{record * record_s}\x14\x14\0"] for record in range(records)]
    for onset_s, duration_s, text in sorted(annotations, key=lambda one: one.onset_s):
        lasting = "" if duration_s is None else f"\x15{_seconds(duration_s)}"
        record = min(int(onset_s // record_s), records - 1) if record_s else 0
        lists[record].append(f"+{_seconds(onset_s)}{lasting}\x14{text}\x14\0")
    encoded = ["".join(one).encode() for one in lists]
    # Of 15 samples at a time, so that edfio's own check passes if a user saves the file again.
    width = 30 * -(-max(map(len, encoded)) // 30)
    samples = np.frombuffer(b"".join(one.ljust(width, b"\0") for one in encoded), "<i2")
    return DigitalChannel("EDF Annotations", samples.reshape(records, -1))


def _seconds(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")
