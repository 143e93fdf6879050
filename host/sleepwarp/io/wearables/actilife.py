"""ActiGraph's CSV, as ActiLife exports it: counts, or raw acceleration."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal, check_duration
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.channel_labels import axis_of, kind_of, words
from sleepwarp.io.clocks.dates import is_date, read_dates, split_stamp
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.tables.cells import DATE_NAMES, TimedColumns, read_columns, read_numbers
from sleepwarp.io.tables.table import DELIMITERS, Table, find_table, split_line
from sleepwarp.io.wearables.counts import actigraph_counts

_AXES = ("axis 1", "axis 2", "axis 3")
_TIME_NAMES = ("timestamp", "time", "epoch")
# Without a header, the columns are the first axis and those whose bit the mode has set.
_MODE_BITS = {"Axis2": 4, "Axis3": 8, "Steps": 1}


def read_actilife(path: Path, encoding: str, lines: list[str]) -> Contents | None:
    """None for any other file."""
    if not re.search(r"file created by actigraph", "".join(lines[:10]), re.IGNORECASE):
        table = find_table(path, encoding, _is_timed_header)  # someone removed the banner
        if not table:
            return None
        rows = _row_times(table, None)
        return replace(_of_counts(table, rows.start, rows.time_s), timing=rows.timing)
    rules = [at for at, line in enumerate(lines) if re.match(r'"?-{20,}"?[\s,;"]*$', line)]
    if not rules:
        raise SleepwarpError("its ActiGraph header is cut short; export it again")
    banner = "".join(lines[: rules[0]])
    order = re.search(r"date format ([dMy])\1*\W+([dMy])\2*\W+([dMy])", banner)
    date_order = order and "".join(order.groups()).lower()
    start = _start(banner, date_order)
    table = _table(path, encoding, lines, rules[0] + 1, banner)
    period_s = _seconds(_field(banner, r"Epoch Period \(hh:mm:ss\)"))
    if period_s == 0:
        return _of_acceleration(table, start, banner)
    if table.column(*_TIME_NAMES) is None:
        return _of_counts(table, start, period_s)
    rows = _row_times(table, date_order)
    return _of_counts(table, _agreed_start(path, start, rows.start), rows.time_s)


def _is_timed_header(names: list[str]) -> bool:
    """A table with any other signal is read for that."""
    is_timed = "timestamp" in names or "time" in names
    return is_timed and _AXES[0] in names and not any(map(kind_of, names))


def _field(banner: str, name: str) -> str:
    if not (match := re.search(rf'{name}\s+([^,;"\t\r\n]+)', banner, re.IGNORECASE)):
        plain = name.split(" \\")[0].removesuffix(" =")
        raise SleepwarpError(f"its ActiGraph header lacks the {plain}; export it again")
    return match[1].strip()


def _seconds(text: str) -> float:
    if not (stamp := split_stamp(text)) or stamp.day:
        raise SleepwarpError(f"its ActiGraph header has the time {text[:40]!r}; export it again")
    return stamp.microseconds / 10**6


def _start(banner: str, date_order: str | None) -> datetime:
    if not is_date(day := _field(banner, "Start Date")):
        raise SleepwarpError(f"its ActiGraph header has the date {day[:40]!r}; export it again")
    midnight = datetime.fromordinal(read_dates([day], date_order)[0].toordinal())
    return midnight + timedelta(seconds=_seconds(_field(banner, "Start Time")))


def _table(path: Path, encoding: str, lines: list[str], below: int, banner: str) -> Table:
    at = next((at for at in range(below, len(lines)) if words(lines[at])), None)
    if at is None:
        raise SleepwarpError("it has an ActiGraph header but no rows")
    # Beside decimal commas, the delimiter is the rarer sign.
    delimiter = next((one for one in ";\t" if one in lines[at]), DELIMITERS[0])
    cells = split_line(lines[at], delimiter)
    if cells[0][:1].isalpha():
        names = ["Axis1" if words(cell) == "activity" else cell for cell in cells]
        return Table(path, encoding, delimiter, at + 1, tuple(names))
    times = ["Date" if is_date(one) else "Time" for one in cells[:2] if ":" in one or is_date(one)]
    if _seconds(_field(banner, r"Epoch Period \(hh:mm:ss\)")) == 0:
        names = [*times, *(f"Accelerometer {axis}" for axis in "XYZ")]
    else:
        mode = int(re.sub(r"\D.*", "", _field(banner, "Mode ="))[:9] or 0)
        names = [*times, "Axis1", *(name for name, bit in _MODE_BITS.items() if mode & bit)]
    if len(cells) < len(names):
        raise SleepwarpError(f"line {at + 1} lacks some of {', '.join(names)}; export it again")
    names += [f"Column {number + 1}" for number in range(len(names), len(cells))]
    return Table(path, encoding, delimiter, at, tuple(names))


def _row_times(table: Table, date_order: str | None) -> TimedColumns:
    time = table.column(*_TIME_NAMES, *DATE_NAMES) or 0
    columns = read_columns(table, time, [], quiet=True, date_order=date_order)
    if columns.time_s.min() < 0:
        raise SleepwarpError(f"its times start at {columns.time_s.min():g} s; count them from 0")
    # ActiLife ends its local times with Z.
    return replace(columns, start=columns.start and columns.start.replace(tzinfo=None))


def _agreed_start(path: Path, stated: datetime, first: datetime | None) -> datetime:
    """That of the rows, since some may have been removed, unless it swaps day and month."""
    if first and first != stated and (first.day, first.month) == (stated.month, stated.day):
        warn(
            f"{path}: its header starts on {stated:%Y-%m-%d} and its rows on {first:%Y-%m-%d}; "
            "taking the header's date, so check it before adding other files"
        )
        return first.replace(month=stated.month, day=stated.day)
    return first or stated


def _of_counts(table: Table, start: datetime | None, times: Floats | float) -> Contents:
    """``times`` are those of the rows, or their period."""
    axes = [at for name in _AXES if (at := table.column(name)) is not None]
    if not axes:
        raise SleepwarpError("it has no column Axis1; export its counts again")
    wanted = [*axes, *(at for at, name in enumerate(table.names) if name == "steps")]
    values = read_numbers(table, wanted)
    rows = np.arange(len(values[0]), dtype=np.float64)
    time_s = times if isinstance(times, np.ndarray) else rows * times
    columns = {table.header[at]: one for at, one in zip(wanted, values, strict=True)}
    return actigraph_counts(table.path, start, time_s, columns, len(axes))


def _of_acceleration(table: Table, start: datetime, banner: str) -> Contents:
    rate = re.search(r" at ([1-9]\d{0,3}) Hz", banner)
    axes = [at for at, name in enumerate(table.header) if axis_of(name)]
    if not rate or len(axes) != 3:
        raise SleepwarpError("this raw ActiGraph export lacks its rate or an axis; export it again")
    rate_hz, values = float(rate[1]), np.array(read_numbers(table, axes))
    check_duration(duration_s := values.shape[1] / rate_hz)
    values[:, (values == 0).all(axis=0)] = np.nan  # ActiLife's filler for lost samples

    def channel(label: str, axis: Floats) -> Channel:
        signal = Signal("", axis, rate_hz, label)
        return Channel("accel", label, rate_hz, len(axis), lambda k: replace(signal, kind=k), "g")

    channels = [channel(table.header[at], axis) for at, axis in zip(axes, values, strict=True)]
    return Contents(tuple(channels), duration_s, start)
