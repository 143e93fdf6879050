"""Empatica's E4: a file for each sensor, whose first lines are its start and its rate."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal, check_duration
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.tables.cells import read_numbers
from sleepwarp.io.tables.interval_list import of_beats
from sleepwarp.io.tables.intervals import in_seconds, stamped_beats
from sleepwarp.io.tables.table import Table
from sleepwarp.io.wearables.axes import axis_channels

SESSION_FILES = ("ACC.csv", "BVP.csv", "HR.csv", "IBI.csv")
STEPS_A_G = 64

_SENSORS = {(3, 32.0): "ACC", (1, 64.0): "BVP", (1, 1.0): "HR", (1, 4.0): "EDA or TEMP"}
_UNIX_TIME = re.compile(r"[12][0-9]{9}(\.[0-9]*)?")


class Header(NamedTuple):
    sensor: str
    start: datetime
    columns: int
    rate_hz: float = 0.0


def e4_header(opening: bytes) -> Header | None:
    """None for any other file. The rate and the columns tell the sensor, whatever its name."""
    lines = opening[:400].decode("utf-8-sig", errors="replace").splitlines()
    first, second = ([cell.strip() for cell in line.split(",")] for line in [*lines, "", ""][:2])
    if not (start := _start(first[0])):
        return None
    if first[1:] == ["IBI"]:
        return Header("IBI", start, 2)
    with suppress(ValueError):
        is_even = len(set(first)) == len(set(second)) == 1 and len(first) == len(second)
        if is_even and (sensor := _SENSORS.get((len(first), float(second[0])))):
            return Header(sensor, start, len(first), float(second[0]))
    return None


def _start(text: str) -> datetime | None:
    """Data sets that shift their dates spell the time out."""
    if _UNIX_TIME.fullmatch(text):
        return datetime.fromtimestamp(float(text), UTC)
    with suppress(ValueError):
        return datetime.strptime(text, "%Y-%m-%d %H:%M:%S").replace(tzinfo=UTC)
    return None


def read_e4(path: Path, header: Header, lead_s: float = 0.0) -> Contents:
    """``lead_s`` is how long after time zero this file starts."""
    is_beats = header.sensor == "IBI"
    names = tuple(f"column {at + 1}" for at in range(header.columns))
    table = Table(path, "utf-8-sig", ",", 1 if is_beats else 2, names)
    if next(table.rows(quiet=True), None) is None:
        return Contents((Channel(None, header.sensor, None, 0, None),), 0.0, header.start)
    if is_beats:
        return replace(of_beats(_beats(table) + lead_s, "IBI"), start=header.start)
    columns = read_numbers(table, range(header.columns))
    count, rate_hz, runs = len(columns[0]), header.rate_hz, ((lead_s, 0),)
    check_duration(end_s := lead_s + count / rate_hz)
    if header.sensor == "ACC":
        axes = axis_channels(lambda axis: columns[axis] / STEPS_A_G, count, rate_hz, runs)
        return Contents(axes, end_s, header.start)

    def load(kind: str) -> Signal:
        if kind == "heart_rate":
            time_s = lead_s + np.arange(count) / rate_hz
            return Signal.of_readings(kind, time_s, columns[0], header.sensor)
        return Signal(kind, columns[0], rate_hz, header.sensor, runs)

    kind = {"BVP": "ppg", "HR": "heart_rate"}.get(header.sensor)
    return Contents((Channel(kind, header.sensor, rate_hz, count, load),), end_s, header.start)


def _beats(table: Table) -> Floats:
    """One a row. The E4 leaves out those that it doubts."""
    time_s, values = read_numbers(table, [0, 1])
    if (interval_s := in_seconds(values)) is None:
        raise SleepwarpError("under 'IBI' are no intervals of 0.25 to 3 s; check their unit")
    if not (time_s >= 0).all():
        raise SleepwarpError("one of its intervals has no time from 0 on; fill it in")
    return np.unique(stamped_beats(time_s, interval_s))


def read_session(paths: Sequence[Path]) -> Contents:
    """Join the files of one session."""
    headers = []
    for path in paths:
        with path.open("rb") as file:
            opening = file.read(400)
        if header := e4_header(opening):
            headers.append((path, header))
        elif opening.strip():  # IBI.csv is empty if no beat was found
            raise SleepwarpError(f"its {path.name} does not begin with an E4's start and rate")
    if not headers:
        raise SleepwarpError("its E4 files are empty; download the session again")
    start, parts = min(header.start for _, header in headers), []
    for path, header in headers:
        with about(path.name):
            parts.append(read_e4(path, header, (header.start - start).total_seconds()))
    channels = tuple(channel for part in parts for channel in part.channels)
    duration_s = max(part.duration_s for part in parts)
    return replace(parts[0], channels=channels, duration_s=duration_s, start=start)
