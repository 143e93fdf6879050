"""When each record of an EDF file was taken. edfio reads EDF+D as if it had no gaps."""

import math
import re
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import check_duration
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.clocks.dates import time_of_day
from sleepwarp.io.clocks.time_of_day import clock_at, seconds_of
from sleepwarp.io.edf.header import Header
from sleepwarp.io.edf.records import Records
from sleepwarp.io.limits import is_within_limits

_ONSET = re.compile(rb"([+-]\d+(?:\.\d*)?)\x14")
_LONGEST_ONSET_BYTES = 64
_JITTER_S = 0.002


@dataclass(frozen=True)
class Timeline:
    start: datetime | None
    time_of_day: time | None  # where the date was removed
    zero_s: float  # the start, as the file's annotations count
    records: Records
    record_s: float
    runs: tuple[tuple[float, int], ...]  # start_s and first record of each unbroken stretch

    @property
    def duration_s(self) -> float:
        start_s, first = self.runs[-1]
        return round(start_s + (self.records.count - first) * self.record_s, 6)


def read_timeline(path: Path, header: Header) -> Timeline:
    record_s, discontinuous = header.record_s, header.is_discontinuous
    widths = tuple(header.sample_bytes * one.samples_a_record for one in header.signals)
    annotation_signals = tuple(at for at, one in enumerate(header.signals) if one.holds_annotations)
    count = _count_records(path, header, sum(widths))
    records = Records(
        path, header.size_bytes, count, header.sample_bytes, annotation_signals, widths
    )
    if discontinuous and not records.annotation_signals:
        raise SleepwarpError("it is EDF+D but has no annotation signal to time its records")
    onsets = _read_onsets(
        records if discontinuous else replace(records, count=min(records.count, 1))
    )
    if discontinuous and np.isnan(onsets).any():
        record = int(np.argmax(np.isnan(onsets))) + 1
        raise SleepwarpError(f"record {record} has no time, so its gaps cannot be placed")
    # A first onset under a second completes the header's start time. A later one is a gap.
    first_s = float(np.nan_to_num(onsets[0])) if len(onsets) else 0.0
    zero_s = first_s if first_s < 1 else 0.0
    check_duration(abs(zero_s))
    is_timed = discontinuous and records.count
    runs = _runs(onsets - zero_s, record_s) if is_timed else ((first_s - zero_s, 0),)
    if re.match(r"Startdate X( |$)", header.recording):  # made anonymous on purpose
        clock = time_of_day(header.start_time)
        clock = clock_at(seconds_of(clock) + zero_s) if clock and clock != time() else None
        return Timeline(None, clock, zero_s, records, record_s, runs)
    start = _read_start(path, header)
    start = start and start + timedelta(seconds=zero_s)
    return Timeline(start, None, zero_s, records, record_s, runs)


def _count_records(path: Path, header: Header, record_bytes: int) -> int:
    claimed, record_s = header.claimed_records, header.record_s
    records, spare = divmod(path.stat().st_size - header.size_bytes, record_bytes)
    check_duration(records * record_s)
    if claimed > records and not (
        records and is_within_limits(claimed * record_s, claimed * record_bytes)
    ):
        raise SleepwarpError(
            f"its header claims {claimed} records of {record_bytes} bytes, and it holds "
            f"{records}; copy or export it again"
        )
    if claimed == -1:
        warn(f"{path}: it was never closed (record count -1); reading its {records} whole records")
    elif records < claimed:
        warn(f"{path}: it is cut short; reading the {records} whole records of {claimed}")
    elif records > claimed:
        warn(f"{path}: its header counts {claimed} records; reading all {records}")
    elif spare:
        warn(f"{path}: ignoring {spare} bytes after the last record")
    return records


def _read_onsets(records: Records) -> Floats:
    """NaN for a record without one. A file without annotations has none."""
    matches = (
        _ONSET.match(row[:_LONGEST_ONSET_BYTES].tobytes())
        for signal in records.annotation_signals[:1]
        for block in records.blocks(signal)
        for row in block
    )
    return np.fromiter((float(match[1]) if match else math.nan for match in matches), np.float64)


def _runs(onsets: Floats, record_s: float) -> tuple[tuple[float, int], ...]:
    runs = [(float(onsets[0]), 0)]
    for record, onset in enumerate(onsets.tolist()):
        # Measured from the start of the run, so that small lags cannot add up unseen.
        lag_s = onset - (runs[-1][0] + (record - runs[-1][1]) * record_s)
        if lag_s < -max(record_s / 2, _JITTER_S):
            raise SleepwarpError(f"record {record + 1} goes back in time; export the file again")
        if abs(lag_s) > _JITTER_S:
            runs.append((onset, record))
    return tuple(runs)


def _read_start(path: Path, header: Header) -> datetime | None:
    try:
        day, month, year = map(int, re.findall(r"[0-9]+", header.start_date))
        hour, minute, second = map(int, re.findall(r"[0-9]+", header.start_time))
        stated = re.match(r"Startdate \d\d-\w{3}-(\d{4})", header.recording)
        year = int(stated[1]) if stated else year + (1900 if year >= 85 else 2000)
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        text = f"{header.start_date} {header.start_time}"
        warn(f"{path}: its start, {text!r}, is no valid time; going on without a clock")
        return None
