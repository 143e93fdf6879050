"""Finds the header of a table with a time column, and tells what its columns hold."""

import re
from dataclasses import replace
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.channel_labels import kind_of, words
from sleepwarp.io.clocks.dates import split_stamp
from sleepwarp.io.tables.cells import OTHER_TIME_NAMES, seconds_per_unit, states_no_unit
from sleepwarp.io.tables.intervals import is_interval
from sleepwarp.io.tables.table import DELIMITERS, Table, find_table, open_table
from sleepwarp.io.text import text_encoding

_BARE_AXIS = re.compile(r"([xyz]|[xyz] axis|axis [xyz])( g| mg| m s 2)?")
_CLOCK_UNIT = re.compile(r"[dmyhs ]{5,}|utc|iso( 8601)?")
STAGE_NAMES = ("stage", "sleep stage")
EXPECTED = "EDF, WFDB, or a table with a header such as time_s,resp or start_s,stage"


def open_timed_table(path: Path) -> tuple[Table, list[str]]:
    """With the unit of each column, where a row under the header gives them."""
    table = find_timed_table(path, encoding := text_encoding(path, EXPECTED))
    if not table and (untimed := find_table(path, encoding, _is_untimed_header)):
        raise SleepwarpError(
            f"line {untimed.header_line} has no known time column among "
            f"{', '.join(repr(name[:30]) for name in untimed.header[:8])}; call it time_s, "
            "time_ms, time_min or time_h, or time for dates, in a table with a header such as "
            "time_s,resp"
        )
    return _below_units(table or open_table(path, _is_header, EXPECTED))  # which says what it lacks


def time_column(table: Table) -> int:
    timed = [name for name in table.names if seconds_per_unit(name)]
    timed.sort(key=lambda name: " " not in name)  # one that states its unit is the surest
    named = table.column(*timed, *OTHER_TIME_NAMES)
    return next(iter(_dated_columns(table)), 0) if named is None else named


def is_time_name(name: str) -> bool:
    return bool(seconds_per_unit(name)) or name in OTHER_TIME_NAMES or name.startswith("clock")


def _dated_columns(table: Table) -> list[int]:
    """Those whose first cell is a date and time, whatever their names."""
    try:
        _, cells = next(table.rows(quiet=True), (0, []))
    except SleepwarpError:
        return []
    stamps = {at: split_stamp(cell) for at, cell in enumerate(cells) if ":" in cell}
    return [at for at, stamp in stamps.items() if stamp and stamp.day]


def column_kinds(table: Table, columns: list[int], units: list[str]) -> dict[int, str | None]:
    kinds = {at: kind_of(table.header[at], units[at]) for at in columns}
    axes = [at for at in columns if _BARE_AXIS.fullmatch(table.names[at])]
    kinds |= dict.fromkeys(axes if len(axes) == 3 else (), "accel")
    if {"phone timestamp", "ambient"} <= set(table.names):  # from a Polar arm band's LEDs
        kinds |= {at: "ppg" for at in columns if re.fullmatch(r"channel \d", table.names[at])}
    if set(kinds.values()) <= {None, "spo2"}:  # beside other signals, it may count breaths
        kinds |= {at: "heart_rate" for at in columns if table.names[at] == "bpm"}
    return kinds


def find_timed_table(path: Path, encoding: str) -> Table | None:
    """The surest kind of header first, so that a title above it is not taken for one."""
    for is_header, delimiters in (
        (lambda names: _is_header(names) and _names_a_channel(names), DELIMITERS),
        (_is_header, DELIMITERS),
        (_is_rare_header, DELIMITERS),
        (_is_rare_header, " "),
    ):
        table = find_table(path, encoding, is_header, delimiters)
        # "Time (days),hr" is not two names with a space between.
        if table and not (delimiters == " " and set(DELIMITERS) & set("".join(table.header))):
            return table
    table = find_table(path, encoding, _is_untimed_header)
    return table if table and len(_dated_columns(table)) == 1 else None


def _is_header(names: list[str]) -> bool:
    """A title line such as "Start,22:00" or "Time" is not one."""
    timed = [name for name in names if seconds_per_unit(name)]
    if any(name.startswith("beat") for name in timed):
        return True
    return bool(timed) and any(name[:1].isalpha() for name in names if name not in timed)


def _is_rare_header(names: list[str]) -> bool:
    is_timed = any(seconds_per_unit(name) or name in OTHER_TIME_NAMES for name in names)
    return is_timed and _names_a_channel(names)


def _is_untimed_header(names: list[str]) -> bool:
    """A title may name a signal too, but has numbers or sentences beside it."""
    are_names = all(not name[:1].isdigit() and len(name) < 40 for name in names)
    return are_names and _names_a_channel(names)


def _names_a_channel(names: list[str]) -> bool:
    return any(
        kind_of(name)
        or name in STAGE_NAMES
        or is_interval(name)
        or _BARE_AXIS.fullmatch(name)
        or name == "ambient"
        for name in names
    )


def _below_units(table: Table) -> tuple[Table, list[str]]:
    time, header = time_column(table), list(table.header)
    line, cells = next(table.rows(quiet=True), (0, []))
    if not line or not _is_row_of_units(table, time, cells):
        return table, [""] * len(header)
    name, unit = table.names[time], words(cells[time])
    if unit and (scale := seconds_per_unit(f"time {unit}")):
        if states_no_unit(name):
            header[time] = f"time_{unit}"
        elif scale != seconds_per_unit(name):
            raise SleepwarpError(f"line {line} gives {header[time]!r} another unit; keep one")
    return replace(table, header_line=line, header=tuple(header)), cells


def _is_row_of_units(table: Table, time: int, cells: list[str]) -> bool:
    if any(re.match(r"\s*[+-]?[.,]?\d", cell) for cell in cells):
        return False
    if not (unit := words(cells[time])):
        return table.column(*STAGE_NAMES) is None
    return bool(seconds_per_unit(f"time {unit}") or _CLOCK_UNIT.fullmatch(unit))
