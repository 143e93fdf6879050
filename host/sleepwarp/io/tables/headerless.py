"""Numbers without a header: a watch's timed samples, or a list."""

import logging
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import check_duration
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.channel_labels import kind_of, words
from sleepwarp.io.contents import Contents
from sleepwarp.io.tables.cells import from_unix, read_numbers
from sleepwarp.io.tables.header import find_timed_table
from sleepwarp.io.tables.interval_list import of_beats, of_unnamed_list
from sleepwarp.io.tables.intervals import in_seconds, stamped_beats
from sleepwarp.io.tables.table import Table, split_line
from sleepwarp.io.tables.timed import column_channel

log = logging.getLogger(__name__)

_NUMBER = re.compile(r"[+-]?(\d++[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|nan", re.IGNORECASE)
_LEAST_ROWS = 5
_MOST_TITLE_LINES = 10
_LONGEST_ACCEL_STEP_S = 0.11
_TYPICAL_SPO2 = (85, 100)
_WARMEST_SKIN_C = 39


def read_bare_table(path: Path, encoding: str, lines: list[str]) -> Contents | None:
    """None unless its first lines hold only numbers, and these can be only one kind of signal."""
    if not (table := _without_header(path, encoding, lines)):
        return None
    named = table.header_line and find_timed_table(path, encoding)
    if named and len(named.header) == len(table.header):  # NumPy writes a header as a comment
        return None
    first, *others = _numbers(table)
    if not others:
        return of_unnamed_list(path, first)
    if len(others) == 1 and (np.diff(first) == 1).all() and in_seconds(others[0]) is not None:
        warn(f"{path}: taking its first column for line numbers; if it is not, add a header")
        return of_unnamed_list(path, others[0])
    start, first = from_unix(first) or (None, first)
    contents = _of_timed(table, first, others)
    return contents and replace(contents, start=start)


def _of_timed(table: Table, first: Floats, others: list[Floats]) -> Contents | None:
    path = table.path
    # Before the night, a watch may sample at any rate.
    steps_s = np.diff(np.unique(first[first >= 0] if (first > 0).any() else first))
    if not np.isfinite(first).all() or len(steps_s) < 2:
        return None
    step_s = float(np.median(steps_s))
    if len(others) == 3 and step_s <= _LONGEST_ACCEL_STEP_S:
        return _of_samples(replace(table, header=("time_s", *"xyz")), "accel", first, others)
    if len(others) == 1 and (interval_s := in_seconds(others[0])) is not None:
        if first.min() >= 0 and abs(np.nanmedian(interval_s) / step_s - 1) < 0.02:
            return of_beats(np.unique(stamped_beats(first, interval_s)), "beat times")
    elif (
        len(others) == 1
        and 0.5 <= step_s <= 60
        and _is_heart_rate(path, others[0][first >= min(first.max(), 0)])
    ):
        log.info("%s: taking its numbers for seconds and heart rate", path)
        named = replace(table, header=("time_s", "heart rate"))
        return _of_samples(named, "heart_rate", first, others)
    return None


def _without_header(path: Path, encoding: str, lines: list[str]) -> Table | None:
    """Above the numbers may be comments, or a title that is no row of names."""
    titles = 0
    for at, line in enumerate(lines[:_MOST_TITLE_LINES]):
        if re.search(r"[^\W\d_]{2}|#", line.casefold().replace("nan", "")):
            titles = at + 1
    rows = [line.strip() for line in lines[titles:] if line.strip(" ,;\t\r\n\x1a")]
    if len(rows) < _LEAST_ROWS or not all(map(_is_title, lines[:titles])):
        return None
    # 0,812 is an interval in seconds, but 15,61 is a time and a heart rate.
    has_decimal_commas = all(re.fullmatch(r"\d(,\d+)?", row) for row in rows)
    used = (one for one in ";\t, " if one in rows[0] and not (one == "," and has_decimal_commas))
    delimiter = next(used, ";")
    cells = [split_line(row, delimiter) for row in rows]
    if all(len(row) == len(cells[0]) and all(map(_NUMBER.fullmatch, row)) for row in cells):
        return Table(path, encoding, delimiter, titles, ("",) * len(cells[0]))
    return None


def _is_title(line: str) -> bool:
    """A name such as "resp" above the numbers says that they are not what they look like."""
    name = words(line)
    return (
        not name
        or line.lstrip().startswith(("#", "sep="))
        or bool(re.search(r"\b(rri?|r r|ibi|hrv)\b", name))
    )


def _numbers(table: Table) -> list[Floats]:
    if len(table.header) > 2:  # millions of rows, as a rule
        delimiter, skipped = table.delimiter.strip(" ") or None, table.header_line
        with suppress(ValueError):  # the slow way reads more, and names a line that it cannot
            rows = np.loadtxt(
                table.path, delimiter=delimiter, skiprows=skipped, encoding=table.encoding, ndmin=2
            )
            return list(rows.T)
    names = tuple(f"column {at + 1}" for at in range(len(table.header)))
    return read_numbers(replace(table, header=names), range(len(names)))


def _is_heart_rate(path: Path, values: Floats) -> bool:
    """Only the file's name can tell a fast pulse from SpO2, or a slow one from a temperature."""
    if not (values > 0).any() or not 30 <= (typical := np.median(values[values > 0])) <= 200:
        return False
    kind = kind_of(path.stem)
    is_like_spo2 = _TYPICAL_SPO2[0] <= typical <= _TYPICAL_SPO2[1]
    is_steady = np.mean((values > typical / 2) & (values < typical * 3)) > 0.8
    is_like_other = is_like_spo2 or typical < _WARMEST_SKIN_C
    return kind == "heart_rate" or bool(kind is None and is_steady and not is_like_other)


def _of_samples(table: Table, kind: str, time_s: Floats, columns: list[Floats]) -> Contents:
    """The watch began days before the night, whose start is time 0."""
    is_kept = (time_s >= 0) & np.isfinite(columns).all(axis=0)
    if not is_kept.any():
        raise SleepwarpError("it has no sample from time 0 on; count its times from 0")
    if time_s.min() < 0:
        log.info("%s: leaving out the %.0f min before time 0", table.path, -time_s.min() / 60)
    time_s = time_s[is_kept]
    check_duration(duration_s := float(time_s.max()))
    channels = [
        column_channel(table, at, kind, time_s, values[is_kept])
        for at, values in enumerate(columns, start=1)
    ]
    return Contents(tuple(channels), round(duration_s + 1 / (channels[0].rate_hz or np.inf), 6))
