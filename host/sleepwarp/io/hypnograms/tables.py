"""Tables of stages that have no elapsed time or date: RemLogic's, and those of epoch numbers."""

import re
from pathlib import Path

from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.channel_labels import kind_of, words
from sleepwarp.io.clocks.dates import possible_dates, time_of_day
from sleepwarp.io.contents import HypnogramFile
from sleepwarp.io.hypnograms.annotations import hypnogram_of
from sleepwarp.io.hypnograms.stage_rows import StageRow, hypnogram_from_rows, number
from sleepwarp.io.stage_labels import announces_stage, known_stage
from sleepwarp.io.tables.cells import DATE_NAMES, OTHER_TIME_NAMES, seconds_per_unit
from sleepwarp.io.tables.table import Table, find_table, first_lines

_MOST_TITLE_LINES = 300  # RemLogic lists every kind of event above its table
_ROWS_OF_NO_TITLE = 40
_ROLES = {
    "stage": re.compile(r"(sleep ?)?stage|hypno(gram)?"),
    "event": re.compile(r"event|[eé]v[eéè]nement|ereignis|annotation|description|trial type"),
    "time": re.compile(r"(start |clock )?time|start|clock|timestamp|\w+ hh mm ss( \w+)?"),
    "onset": re.compile(r"(recording )?onset( s| sec)?"),
    "length": re.compile(r"(duration|dur[eé]e|dauer)( s| sec| seconds)?"),
    "epoch": re.compile(r"epoch( number| no| nr| index)?"),
}
_Rows = list[tuple[int, dict[str, str]]]  # each line's number, and its cells by role


def read_table(path: Path, encoding: str) -> HypnogramFile | None:
    """None leaves a table such as start_s,stage to the reader of timed tables."""
    opening = "".join(first_lines(path, encoding))
    is_numbers = len(re.findall(r"(?m)^\d", opening)) > _ROWS_OF_NO_TITLE
    most_lines = opening.count("\n") + 1 if is_numbers else _MOST_TITLE_LINES
    table = find_table(path, encoding, _is_header, most_lines=most_lines)
    if not table or any(map(kind_of, table.header)):
        return None
    if any(name.startswith("beat") for name in table.names):
        return None
    columns = _columns(table.names)
    titles = list(first_lines(path, encoding, table.header_line - 1))
    if "onset" in columns:
        return None if "stage" in columns else _of_events(table, columns)
    if "time" in columns and not set(DATE_NAMES) & set(table.names):
        first = next((cells[columns["time"]] for _, cells in table.rows(quiet=True)), "")
        is_remlogic = any("remlogic" in title.casefold() for title in titles)
        if is_remlogic or (time_of_day(first) and columns.keys() & {"stage", "length"}):
            return _by_clock(table, columns, titles)
    has_times = any(seconds_per_unit(name) or name in OTHER_TIME_NAMES for name in table.names)
    if {"stage", "epoch"} <= columns.keys() and not has_times:
        return _by_epoch(table, columns)
    return None


def _columns(names: list[str]) -> dict[str, int]:
    return {
        role: at
        for at, name in reversed(list(enumerate(names)))
        for role, pattern in _ROLES.items()
        if pattern.fullmatch(name)
    }


def _is_header(names: list[str]) -> bool:
    roles = _columns(names).keys()
    return bool(roles & {"stage", "event"} and roles & {"time", "onset", "epoch"})


def _rows(table: Table, columns: dict[str, int]) -> _Rows:
    table.column(*(table.names[at] for at in columns.values()))  # refuses a name used twice
    return [
        (line, {role: cells[at].strip("\0\x1a \t\xa0") for role, at in columns.items()})
        for line, cells in table.rows()
    ]


def _by_clock(table: Table, columns: dict[str, int], titles: list[str]) -> HypnogramFile:
    """Beside an event with a duration, the stage column only says in which stage it fell."""
    rows = _rows(table, columns)
    lists_events = "stage" not in columns or {"event", "length"} <= columns.keys()
    role = "event" if lists_events else "stage"
    stages = [StageRow(line, c["time"], c[role], c.get("length", "")) for line, c in rows]
    if lists_events:
        names = set(filter(_is_stage_event, {row.stage for row in stages}))
        stages = [row for row in stages if row.stage in names]
    dated = [title for title in titles if re.search(r"\bdat(e|um)\b", title.casefold())]
    dates = possible_dates(dated[0].partition(":")[2].strip(' \t\r\n,;"')) if dated else ()
    return hypnogram_from_rows(table.path, stages, table.header[columns[role]], dates=dates)


def _is_stage_event(name: str) -> bool:
    """One called "Movement" or "Artifact" lies within an epoch that has a stage of its own."""
    is_sleep_or_wake = known_stage(name) not in (None, "unscored")
    return is_sleep_or_wake or announces_stage(name) or words(name) == "unscored"


def _by_epoch(table: Table, columns: dict[str, int]) -> HypnogramFile:
    rows = _rows(table, columns)
    stages = [StageRow(line, c["epoch"], c["stage"], c.get("length", "")) for line, c in rows]
    if any(row.length_s and number(row.length_s, row.line) != EPOCH_S for row in stages):
        raise SleepwarpError("its epochs do not last 30 s; give each its start_s")
    return hypnogram_from_rows(
        table.path, stages, table.header[columns["stage"]], counts_epochs=True
    )


def _of_events(table: Table, columns: dict[str, int]) -> HypnogramFile | None:
    """As MNE and BIDS keep annotations."""
    events = [
        (number(c["onset"], line), number(c.get("length") or "0", line), c["event"])
        for line, c in _rows(table, columns)
        if _is_stage_event(c["event"])
    ]
    hypnogram = hypnogram_of(events, table.path)
    return HypnogramFile(hypnogram, table.header[columns["event"]]) if hypnogram else None
