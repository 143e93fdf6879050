"""The start of a table of elapsed times, from another column or from the lines above it."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.channel_labels import words
from sleepwarp.io.clocks.dates import split_stamp, with_colons
from sleepwarp.io.clocks.time_of_day import clock_at, seconds_of
from sleepwarp.io.contents import NO_TIMING, Timing
from sleepwarp.io.tables.cells import DATE_NAMES, TimedColumns, read_columns
from sleepwarp.io.tables.clock_column import ClockColumn
from sleepwarp.io.tables.header import is_time_name
from sleepwarp.io.tables.table import Table, first_lines, split_line

_START = re.compile(
    r"((recording|record|session|measurement) )?(start|started|begin|beginn)"
    r"( ?(date|time|datetime|date time|timestamp|zeit|at|of recording))?"
)
_TIME = re.compile(r"time|zeit|uhrzeit|date time|datetime")
_DATE = re.compile(rf"((start|recording) ?)?({'|'.join(DATE_NAMES)})")

_Start = tuple[datetime | None, Timing]


def with_stated_start(table: Table, time: int, columns: TimedColumns) -> TimedColumns:
    """Add the start that the file states elsewhere, if its time column gave none."""
    if columns.start or columns.timing.time_of_day:
        return columns
    found = _from_column(table, time, float(columns.time_s[0])) or _from_titles(table)
    return replace(columns, start=found[0], timing=found[1]) if found else columns


def _from_column(table: Table, time: int, first_s: float) -> _Start | None:
    _, cells = next(table.rows(quiet=True))
    stamps = [
        split_stamp(with_colons(cell)) if ":" in with_colons(cell) else None for cell in cells
    ]
    named = [at for at, name in enumerate(table.names) if is_time_name(name)]
    dated = [at for at, stamp in enumerate(stamps) if stamp and stamp.day]
    for at in dict.fromkeys([*sorted(dated, key=lambda at: at not in named), *named]):
        if at == time or (table.names[at] in DATE_NAMES and not stamps[at]):
            continue
        try:
            clock = read_columns(replace(table, most_rows=1), at, [], quiet=True)
            if clock.timing.dates:  # later rows may show whether day or month leads
                clock = read_columns(table, at, [], quiet=True)
        except SleepwarpError:
            continue
        lead_s = float(clock.time_s[0]) - first_s
        if clock.start and clock.start.year > 1970:  # a clock that was never set starts then
            return clock.start + timedelta(seconds=lead_s), NO_TIMING
        if of_day := clock.timing.time_of_day:
            return None, Timing(clock_at(seconds_of(of_day) + lead_s), clock.timing.dates)
    return None


def _from_titles(table: Table) -> _Start | None:
    fields = _title_fields(table)
    starts = [text for name, text in fields if _START.fullmatch(name) and ":" in text]
    days = [text for name, text in fields if _DATE.fullmatch(name)]
    if not starts and days:
        starts = [text for name, text in fields if _TIME.fullmatch(name) and ":" in text]
    order = "dmy" if any(name == "sport" for name, _ in fields) else None  # Polar Flow's
    for text in (*(f"{day} {start}" for start in starts for day in days), *starts):
        clock = ClockColumn("start", order)
        try:
            clock.take([text], [0])
            found = clock.times(table.path)
        except SleepwarpError:
            continue
        if found.start:
            return found.start, NO_TIMING
        if found.time_s[0] or found.dates:
            return None, Timing(clock_at(float(found.time_s[0])), found.dates)
    return None


def _title_fields(table: Table) -> list[tuple[str, str]]:
    """Return names and values, from "name: value", "name,value" or a row above a row."""
    lines = list(first_lines(table.path, table.encoding, max(table.header_line - 1, 0)))
    rows = [split_line(line, table.delimiter) for line in lines]
    fields = []
    for line, row, below in zip(lines, rows, [*rows[1:], []], strict=False):
        if match := re.match(r"([^\d:=,;\t]{1,40})[:=,;\t]+(.*)", line):
            fields.append((match[1], " ".join(split_line(match[2], table.delimiter))))
        if not re.search(r"\d:\d", line):
            fields += zip(row, below, strict=False)
    return [
        (words(name), text.strip())
        for name, text in fields
        if re.search(r"\d", text) or words(name) == "sport"
    ]
