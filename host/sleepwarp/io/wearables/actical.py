"""The Actical's list export."""

from dataclasses import replace
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.channel_labels import words
from sleepwarp.io.contents import Contents
from sleepwarp.io.tables.cells import read_columns, read_numbers
from sleepwarp.io.tables.table import find_table
from sleepwarp.io.wearables.counts import counted

_COLUMNS = ("elapsed", "date", "time", "activity")
_SCALE = (
    "The activity counts are an Actical's. The shipped models learnt from counts on ActiGraph's "
    "scale, which is another, so their stages may be far off: train a model on Actical nights."
)


def read_actical(path: Path, encoding: str, lines: list[str]) -> Contents | None:
    """Read its counts. None for any other file."""
    if not words("".join(lines[:1])).startswith("actical"):
        return None
    table = find_table(path, encoding, lambda names: set(_COLUMNS) <= set(names), most_lines=500)
    # The header runs on for some lines, and calls two columns "Activity": the counts come first.
    rows = table.rows(quiet=True) if table else ()
    first_line = next((line for line, cells in rows if cells[0].strip().isdecimal()), None)
    if table is None or first_line is None:
        raise SleepwarpError("this Actical export has no epochs; export its epoch-by-epoch list")
    table = replace(table, header_line=first_line - 1)
    elapsed, _, time, activity = map(table.names.index, _COLUMNS)
    elapsed_s, counts = read_numbers(table, [elapsed, activity])
    clock = read_columns(table, time, [], quiet=True)
    named = {"Activity counts": counts}
    contents = counted(path, clock.start, elapsed_s - elapsed_s[0], named, (_SCALE,))
    return replace(contents, timing=clock.timing)
