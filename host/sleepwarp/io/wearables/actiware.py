"""Philips Actiware's CSV export, in any of its languages."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats, finite_slices
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.channel_labels import words
from sleepwarp.io.contents import Contents
from sleepwarp.io.tables.cells import DATE_NAMES, read_columns
from sleepwarp.io.tables.table import Table, find_table
from sleepwarp.io.wearables.counts import ACTIWATCH_SCALE, counted

_LINE = re.compile(r"line|zeile|lijn|regel|ligne|l[ií]nea|linha|riga|rad|linje|rivi")
_TIME = re.compile(r"time|zeit|tijd|heure|hora|ora|tid|aika")
_ACTIVITY = re.compile(r"(a[ckt]?tivi[td]|attivit|aktiivisuus)\w*")
_OFF_WRIST = re.compile(r"off wrist|handgelenk|pols|poignet|muñeca|pulso")
_STATUS = re.compile(r"interval")
_REST = re.compile(r"rest|ruhe|rust|repos|reposo|repouso|descanso|riposo|vila|hvile|lepo")
_MOST_LINES_ABOVE = 5000  # subject, statistics and a line for each press of the marker


def read_actiware(path: Path, encoding: str, lines: list[str]) -> Contents | None:
    """None for any other file. All above the epochs is optional, so only they are read."""
    title = next((words(line) for line in lines if words(line)), "")
    is_export = "actiware" in title
    most_lines = _MOST_LINES_ABOVE if is_export or "actiwatch" in "".join(lines).lower() else 50
    if table := find_table(path, encoding, _is_epochs_header, most_lines=most_lines):
        return _read_epochs(table)
    if is_export and re.search(r"\bvers\w+ \d", title):
        raise SleepwarpError(
            "this Actiware export has no table of epochs with date, time and activity; "
            "export it again with its epoch-by-epoch data"
        )
    return None


def _is_epochs_header(names: list[str]) -> bool:
    return any(name in DATE_NAMES for name in names) and all(
        any(map(wanted.fullmatch, names)) for wanted in (_LINE, _TIME, _ACTIVITY)
    )


def _read_epochs(table: Table) -> Contents:
    time, activity = (
        next(at for at, name in enumerate(table.names) if wanted.fullmatch(name))
        for wanted in (_TIME, _ACTIVITY)
    )
    off_wrist = [at for at, name in enumerate(table.names) if _OFF_WRIST.search(name)][:1]
    # Only in English may the month lead.
    date_order = None if "line" in table.names else "dmy"
    columns = read_columns(table, time, [activity, *off_wrist], date_order=date_order)
    counts, *is_off = columns.values
    if is_off:  # a watch on the table counts 0, which is not sleep
        counts = np.where(is_off[0] == 1, np.nan, counts)
    named = {table.header[activity]: counts}
    contents = counted(table.path, columns.start, columns.time_s, named, (ACTIWATCH_SCALE,))
    return replace(contents, timing=columns.timing, in_bed_s=_rest_intervals(table, columns.time_s))


def _rest_intervals(table: Table, time_s: Floats) -> tuple[tuple[float, float], ...]:
    """From each epoch's status, as the table of intervals may be absent, or cover other days.

    Sleep within rest is such as REST-S, which also tells the word for rest in any language.
    """
    column = next((at for at, name in enumerate(table.names) if _STATUS.search(name)), None)
    if column is None:
        return ()
    cells = [row[column].strip().casefold() for _, row in table.rows(quiet=True)]
    labels = {one for one in set(cells) if one.endswith("-s") or _REST.fullmatch(one)}
    labels |= {one.removesuffix("-s") for one in labels}
    times_s, rows = np.unique(time_s, return_index=True)
    at_rest = np.isin(cells, list(labels))[rows]
    period_s = float(np.median(np.diff(times_s)))
    return tuple(
        (float(times_s[run.start]), float(times_s[run.stop - 1]) + period_s)
        for run in finite_slices(np.where(at_rest, 0, np.nan))
    )
