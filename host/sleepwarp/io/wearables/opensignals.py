"""The text files of OpenSignals, from BITalino and biosignalsplux boards."""

import json
import re
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.night import Signal, check_duration
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.tables.cells import read_numbers
from sleepwarp.io.tables.table import Table, first_lines

# Acceleration is left out, since its counts mean nothing without the user's own calibration.
_KINDS = {"ecg": r"ECG.*", "resp": r"(RESP|PZT|RIP).*", "ppg": r"(BVP|PPG|PULSE).*"}
_HEADER_LINES = 3
_SMALLEST_COUNTER = 16  # a BITalino's has four bits


def is_opensignals(opening: bytes) -> bool:
    return opening.removeprefix(b"\xef\xbb\xbf").startswith(b"# OpenSignals Text File Format")


def read_opensignals(path: Path) -> Contents:
    try:
        described = list(first_lines(path, "utf-8-sig", _HEADER_LINES))[1].lstrip("# ")
        devices = sorted(json.loads(described).values(), key=lambda one: one.get("position", 0))
        (rate_hz,) = {float(device["sampling rate"]) for device in devices}
        start, (names, sensors) = _start(devices[0]), _columns(devices)
        if not 0 < rate_hz < 1e5:
            raise ValueError(rate_hz)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise SleepwarpError("its OpenSignals header is damaged; save the file again") from None
    table = Table(path, "utf-8-sig", "\t", _HEADER_LINES, tuple(names))
    counter, *columns = read_numbers(table, [0, *sensors])
    places = _places(counter) if names[0] == "nSeq" else np.arange(len(counter))
    check_duration(duration_s := float(places[-1] + 1) / rate_hz)
    if lost := int(places[-1]) + 1 - len(places):
        warn(f"{path}: its sequence numbers show {lost} lost samples; keeping their time")

    def load(label: str, values: Floats, kind: str) -> Signal:
        firsts = np.flatnonzero(np.diff(places, prepend=-np.inf) > rate_hz + 1)
        parts = [
            np.interp(np.arange(at[0], at[-1] + 1), at, part)
            for at, part in zip(
                *(np.split(one, firsts[1:]) for one in (places, values)), strict=True
            )
        ]
        indices = np.cumsum([0, *map(len, parts[:-1])]).tolist()
        runs = tuple(zip((places[firsts] / rate_hz).tolist(), indices, strict=True))
        return Signal(kind, np.concatenate(parts), rate_hz, label, runs)

    channels = []
    for (at, sensor), values in zip(sensors.items(), columns, strict=True):
        label = sensor if list(sensors.values()).count(sensor) == 1 else f"{sensor} {names[at]}"
        kind = next((one for one in _KINDS if re.fullmatch(_KINDS[one], sensor.upper())), None)
        channels.append(Channel(kind, label, rate_hz, len(values), partial(load, label, values)))
    return Contents(tuple(channels), duration_s, start)


def _start(device: Any) -> datetime:
    hours, minutes, seconds = map(float, device["time"].split(":"))
    midnight = datetime.strptime(device["date"], "%Y-%m-%d")
    return midnight + timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _columns(devices: list[Any]) -> tuple[list[str], dict[int, str]]:
    """All columns' names, and the sensors by column. These are each device's last columns."""
    names: list[str] = []
    sensors: dict[int, str] = {}
    for device in devices:
        names += map(str, device["column"])
        if (first := len(names) - len(device["sensor"])) < 1:
            raise ValueError(first)
        sensors |= dict(enumerate(map(str, device["sensor"]), start=first))
    return names, sensors


def _places(counter: Floats) -> Integers:
    """Each row's place among the samples that were taken, by a counter that wraps."""
    if not ((counter >= 0) & (counter < 1 << 32)).all():
        raise SleepwarpError("its column nSeq holds more than sequence numbers")
    modulus = max(1 << int(counter.max()).bit_length(), _SMALLEST_COUNTER)
    steps: Integers = np.diff(counter).astype(np.int64)
    if np.sum(steps % modulus == 1) < 0.9 * len(steps):
        raise SleepwarpError("its sequence numbers do not count up by 1; save the file again")
    if modulus not in (16, 1 << 7, 1 << 8, 1 << 12, 1 << 16) and (steps <= 0).any():
        raise SleepwarpError("its sequence numbers step back; save one recording to a file")
    return np.append(0, np.cumsum((steps - 1) % modulus + 1))
