"""Numbers and times in a table's cells."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import islice

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import LONGEST_NIGHT_S
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.files.table import Table

_MISSING = {"", "-", "--", "na", "n/a", "#n/a", "null", "none"}
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_MAYBE_THOUSANDS_POINT = re.compile(r"\s*[+-]?[1-9]\d{0,2}\.\d{3}\s*")
_HUNDREDS = re.compile(r"\s*[+-]?[1-9]\d\d\s*")
_ROWS_AT_ONCE = 1 << 16
_UNIX_TIMES_S = (6e8, 4e9)  # 1989 to 2096
_TIME_NAME = re.compile(r"(t|time|timestamp|datetime|elapsed|elapsed time|start|onset)\b ?(.*)")
_SECONDS_PER_UNIT = {
    **dict.fromkeys(["", "s", "sec", "secs", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "milliseconds"], 1e-3),
    **dict.fromkeys(["min", "minutes"], 60.0),
}


def seconds_per_unit(name: str) -> float | None:
    """For the name of a time column, in plain words; None for any other."""
    if name in ("seconds", "sec"):
        return 1.0
    match = _TIME_NAME.fullmatch(name.removeprefix("beat "))
    return _SECONDS_PER_UNIT.get(match[2]) if match else None


class _NumberColumn:
    def __init__(self, name: str) -> None:
        self._name = name
        self._comma: str | None = None  # an example
        self._comma_is_decimal = False
        self._point: str | None = None
        self._point_is_decimal = False
        self._has_hundreds = False

    def parse(self, cells: Sequence[str], lines: Sequence[int]) -> Floats:
        if not self._point_is_decimal:
            pointed = [cell for cell in cells if "." in cell]
            self._point = self._point or next(iter(pointed), None)
            self._point_is_decimal = not all(map(_MAYBE_THOUSANDS_POINT.fullmatch, pointed))
            self._has_hundreds = self._has_hundreds or any(map(_HUNDREDS.fullmatch, cells))
        try:
            return np.array(cells, dtype=np.float64)
        except ValueError:
            return np.array([self._number(*pair) for pair in zip(cells, lines, strict=True)])

    def _number(self, cell: str, line: int) -> float:
        text = cell.strip("\0 \t\xa0").replace("\u2212", "-")
        if text.casefold() in _MISSING:
            return math.nan
        if "," in text:
            self._comma = self._comma or text
            self._comma_is_decimal |= not _MAYBE_THOUSANDS.fullmatch(text)
        try:
            return float(text.replace(",", "."))
        except ValueError:
            raise SleepwarpError(
                f"line {line} has {cell[:40]!r} under {self._name!r}; expected a plain number"
            ) from None

    def check_marks(self) -> None:
        """A point is doubted only where 1.020 stands among numbers like 990."""
        doubted = None
        if self._comma and (self._point or not self._comma_is_decimal):
            doubted = f"comma in {self._comma!r}"
        elif self._point and self._has_hundreds and not self._point_is_decimal:
            doubted = f"point in {self._point!r}"
        if doubted:
            raise SleepwarpError(
                f"under {self._name!r}, the {doubted} may mark decimals or thousands; "
                "save numbers with a decimal point and no grouping"
            )


class _ClockColumn:
    def __init__(self, name: str, zero: datetime) -> None:
        self._name, self._zero = name, zero

    def parse(self, cells: Sequence[str], lines: Sequence[int]) -> Floats:
        return np.array([self._seconds(*pair) for pair in zip(cells, lines, strict=True)])

    def _seconds(self, cell: str, line: int) -> float:
        try:
            return (datetime.fromisoformat(cell.strip()) - self._zero).total_seconds()
        except (ValueError, TypeError):
            raise SleepwarpError(
                f"line {line} has {cell[:40]!r} under {self._name!r}; "
                f"expected a time like {self._zero.isoformat()}"
            ) from None


@dataclass(frozen=True, eq=False)
class TimedColumns:
    start: datetime | None
    time_s: Floats
    values: list[Floats]  # NaN for an empty cell


def read_columns(table: Table, time: int, others: list[int], quiet: bool = False) -> TimedColumns:
    """Times may be elapsed, Unix or ISO 8601. The last two give the recording a clock."""
    start = _first_clock_time(table, time)
    numbers = {at: _NumberColumn(table.header[at]) for at in [time, *others]}
    parsers = numbers | ({time: _ClockColumn(table.header[time], start)} if start else {})
    parts: dict[int, list[Floats]] = {at: [np.zeros(0)] for at in parsers}
    rows = table.rows(quiet)
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        lines = [line for line, _ in chunk]
        for at, parser in parsers.items():
            parts[at].append(parser.parse([cells[at] for _, cells in chunk], lines))
        if not (timed := np.isfinite(parts[time][-1])).all():
            raise SleepwarpError(f"line {lines[int(np.argmin(timed))]} has no time; fill it in")
    for column in numbers.values():
        column.check_marks()
    time_s, *values = (np.concatenate(part) for part in parts.values())
    if len(time_s) == 0:
        raise SleepwarpError("it has a header but no rows")
    if start is None:
        time_s *= seconds_per_unit(table.names[time]) or 1
    return TimedColumns(*_from_time_zero(table, start, time_s, quiet), values)


def _first_clock_time(table: Table, time: int) -> datetime | None:
    for line, cells in islice(table.rows(quiet=True), 1):
        if ":" in cells[time]:
            try:
                return datetime.fromisoformat(cells[time].strip())
            except ValueError:
                raise SleepwarpError(
                    f"line {line} has the time {cells[time][:40]!r}; "
                    "give seconds, or a date and time like 2025-01-31 23:10:04.5"
                ) from None
    return None


def _from_time_zero(
    table: Table, start: datetime | None, time_s: Floats, quiet: bool
) -> tuple[datetime | None, Floats]:
    first_s = float(time_s.min())
    if start is not None:
        return start + timedelta(seconds=first_s), time_s - first_s
    if _UNIX_TIMES_S[0] < first_s < _UNIX_TIMES_S[1]:
        return datetime.fromtimestamp(first_s, UTC), np.round(time_s - first_s, 6)
    if first_s > LONGEST_NIGHT_S and not quiet:
        warn(f"{table.path}: its times start at {first_s:g} s; counting from there")
    return None, time_s - first_s if first_s > LONGEST_NIGHT_S else time_s
