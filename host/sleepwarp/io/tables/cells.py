"""Numbers and times in a table's cells."""

import logging
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import islice

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import LONGEST_NIGHT_S
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.clocks.dates import is_date, split_stamp, with_colons
from sleepwarp.io.clocks.time_of_day import clock_at, counted_from
from sleepwarp.io.contents import NO_TIMING, Timing
from sleepwarp.io.tables.clock_column import LATEST_ELAPSED_S, ClockColumn
from sleepwarp.io.tables.number_column import NumberColumn
from sleepwarp.io.tables.table import Table, first_lines

log = logging.getLogger(__name__)

DATE_NAMES = ("date", "datum", "data", "fecha")
# Names that are taken for the time only where no column has one of the usual ones.
OTHER_TIME_NAMES = (
    *("date time", "phone timestamp", "clock time", "local time", "unix time", "time stamp"),
    *("timestamp utc", "time utc", "time hh mm ss", "zeit", "uhrzeit", "tijd", "heure", "hora"),
    *("ora", "phone data rx timestamp", "startdate", "start date", "start time", "starttime"),
    *("unix timestamp", "unixtime", "utc", *DATE_NAMES),
)

_ROWS_AT_ONCE = 1 << 16
_LARGE_BYTES = 1 << 20  # from which NumPy's parser is tried first
_SLOW_BYTES = 32 << 20
_UNIX_TIMES_S = (6e8, 4e9)  # 1989 to 2096
_SHEET_ZERO = datetime(1899, 12, 30)  # spreadsheets count days from it
_SHEET_DAYS = (32874, 73051)  # 1990 to 2099
_TIME_NAME = re.compile(r"(t|time|timestamp|datetime|elapsed|elapsed time|start|onset)\b ?(.*)")
_SECONDS_PER_UNIT = {
    **dict.fromkeys(["", "s", "sec", "secs", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "millis", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "\u03bcs", "micros", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nanoseconds"], 1e-9),
    **dict.fromkeys(["min", "mins", "minutes"], 60.0),
    **dict.fromkeys(["h", "hrs", "hour", "hours"], 3600.0),
}


def seconds_per_unit(name: str) -> float | None:
    """For the name of a time column, in plain words; None for any other."""
    if name in ("seconds", "sec", "secs", "millis", "milliseconds", "micros"):
        return _SECONDS_PER_UNIT[name]
    match = _TIME_NAME.fullmatch(name.removeprefix("beat "))
    return _SECONDS_PER_UNIT.get(match[2].removeprefix("in ")) if match else None


def states_no_unit(name: str) -> bool:
    match = _TIME_NAME.fullmatch(name)
    return name in OTHER_TIME_NAMES or bool(match and not match[2])


@dataclass(frozen=True, eq=False)
class TimedColumns:
    start: datetime | None
    time_s: Floats
    values: list[Floats]  # NaN for an empty cell
    timing: Timing = NO_TIMING


def read_numbers(table: Table, columns: Sequence[int], quiet: bool = False) -> list[Floats]:
    """Of a table without times. NaN for an empty cell."""
    numbers = {at: NumberColumn(table.header[at]) for at in columns}
    return _read(table, numbers, lambda *_: None, quiet)


def read_columns(
    table: Table, time: int, others: list[int], quiet: bool = False, date_order: str | None = None
) -> TimedColumns:
    """Times may be elapsed, Unix or a clock's. A date, here or beside them, gives a start."""
    numbers = {at: NumberColumn(table.header[at]) for at in others}
    first = with_colons(next((cells[time] for _, cells in table.rows(quiet=True)), ""))
    if not quiet and (size := table.path.stat().st_size) > _SLOW_BYTES:
        log.info("%s: reading %.0f MB of text", table.path, size / 1e6)
    if ":" in first or is_date(first):
        return _read_by_clock(table, time, first, numbers, quiet, date_order)
    if (plain := _plain_numbers(table, [time, *others])) is not None:
        return TimedColumns(*_from_numbers(table, time, plain[0], quiet), plain[1:])
    elapsed, parts = NumberColumn(table.header[time]), []

    def take(rows: list[list[str]], lines: list[int]) -> None:
        parts.append(elapsed.parse([cells[time] for cells in rows], lines))
        if not (timed := np.isfinite(parts[-1])).all():
            raise SleepwarpError(f"line {lines[int(np.argmin(timed))]} has no time; fill it in")

    values = _read(table, numbers, take, quiet)
    elapsed.check_marks()
    return TimedColumns(*_from_numbers(table, time, np.concatenate(parts), quiet), values)


def _plain_numbers(table: Table, columns: list[int]) -> list[Floats] | None:
    """Read a large table at NumPy's speed. None if it needs more care, as any fault does."""
    if table.most_rows or table.path.stat().st_size < _LARGE_BYTES:
        return None
    try:
        rows = np.loadtxt(
            table.path,
            delimiter=table.delimiter,
            comments=None,
            skiprows=table.header_line,
            encoding=table.encoding,
            ndmin=2,
        )
    except (ValueError, UserWarning):
        return None
    if rows.shape[1] != len(table.header) or not np.isfinite(rows[:, columns[0]]).all():
        return None
    lines, cells = zip(*islice(table.rows(quiet=True), 4096), strict=True)
    for at in columns:
        (column := NumberColumn(table.header[at])).parse([row[at] for row in cells], lines)
        if not column.has_decimal_points and (rows[:, at] % 1 > 0).any():  # 1.020 may be 1020
            return None
    return [np.ascontiguousarray(rows[:, at]) for at in columns]


def _check_for_stray_time(table: Table, time: int, times: Floats) -> None:
    """Name a row from a clock that was not yet set, rather than the years that it adds."""
    if not np.ptp(times) > LONGEST_NIGHT_S:
        return
    low, middle, high = np.quantile(times, [0.25, 0.5, 0.75], method="nearest")
    strays = np.flatnonzero(np.abs(times - middle) > max(LONGEST_NIGHT_S, 1000 * (high - low)))
    if len(strays) and len(times) > 3:
        line, cells = next(islice(table.rows(quiet=True), int(strays[0]), None))
        more = f" and {len(strays) - 1} more like it" * (len(strays) > 1)
        raise SleepwarpError(
            f"line {line} has the time {cells[time][:40]!r}, further from the other rows than "
            f"the limit of 31 days; correct or remove that row{more}"
        )


def _read(
    table: Table,
    numbers: dict[int, NumberColumn],
    take_times: Callable[[list[list[str]], list[int]], None],
    quiet: bool,
) -> list[Floats]:
    parts: dict[int, list[Floats]] = {at: [] for at in numbers}
    rows, is_empty = table.rows(quiet), True
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        lines, is_empty = [line for line, _ in chunk], False
        take_times([cells for _, cells in chunk], lines)
        for at, column in numbers.items():
            parts[at].append(column.parse([cells[at] for _, cells in chunk], lines))
    if is_empty:
        raise SleepwarpError("it has a header but no rows")
    for column in numbers.values():
        column.check_marks()
    return [np.concatenate(part) for part in parts.values()]


def _read_by_clock(
    table: Table,
    time: int,
    first: str,
    numbers: dict[int, NumberColumn],
    quiet: bool,
    date_order: str | None,
) -> TimedColumns:
    # What sleepwarp records from a strap keeps one offset from UTC all night.
    is_own = next(first_lines(table.path, table.encoding, 1)).startswith("# sleepwarp-strap")
    stamp, clock = split_stamp(first), ClockColumn(table.header[time], date_order, not is_own)
    date = None if stamp and stamp.day else table.column(*DATE_NAMES)
    days = [] if date is None or date == time else [date]

    def take(rows: list[list[str]], lines: list[int]) -> None:
        texts = [
            cells[time] and " ".join([*(cells[at] for at in days), with_colons(cells[time])])
            for cells in rows
        ]
        clock.take(texts, lines)

    values = _read(table, numbers, take, quiet)
    start, time_s, dates, changes = clock.times(None if quiet else table.path)
    _check_for_stray_time(table, time, time_s)
    first_s = float(time_s.min())
    timing = Timing(clock_changes=counted_from(changes, first_s))
    if start:
        return TimedColumns(start + timedelta(seconds=first_s), time_s - first_s, values, timing)
    is_clock = dates or (first_s >= LATEST_ELAPSED_S and "elapsed" not in table.names[time])
    if first_s and not (is_clock or quiet):
        warn(f"{table.path}: taking its times for elapsed ones, and counting from the first")
    timing = timing._replace(time_of_day=clock_at(first_s), dates=dates) if is_clock else NO_TIMING
    return TimedColumns(None, np.round(time_s - first_s, 6), values, timing)


def from_unix(
    times: Floats, per_second: Sequence[float] = (1, 1e3, 1e6, 1e9)
) -> tuple[datetime, Floats] | None:
    """The start, and seconds from it. None unless they are of this age in one of these units."""
    for time_s in (times / count for count in per_second):
        if _UNIX_TIMES_S[0] < (first_s := float(time_s.min())) < _UNIX_TIMES_S[1]:
            return datetime.fromtimestamp(first_s, UTC), np.round(time_s - first_s, 6)
    return None


def _from_numbers(
    table: Table, time: int, times: Floats, quiet: bool
) -> tuple[datetime | None, Floats]:
    _check_for_stray_time(table, time, times * (seconds_per_unit(table.names[time]) or 1))
    first = float(times.min())
    if states_no_unit(table.names[time]):
        if (
            _SHEET_DAYS[0] < first < _SHEET_DAYS[1]
            and 0 < np.ptp(times) <= 31
            and (times % 1).any()
        ):
            time_s = np.round(times * 86400, 3)
            start = _SHEET_ZERO + timedelta(seconds=float(time_s.min()))
            return start, np.round(time_s - time_s.min(), 3)
        time_s, unix = times, from_unix(times)
    else:
        time_s = times * (seconds_per_unit(table.names[time]) or 1)
        unix = from_unix(time_s, per_second=(1,))
    if unix:
        return unix
    first_s = float(time_s.min())
    if first_s > LONGEST_NIGHT_S and not quiet:
        warn(f"{table.path}: its times start at {first_s:g} s; counting from there")
    return None, time_s - first_s if first_s > LONGEST_NIGHT_S else time_s
