"""Signals, beat times and stages in a table with a time column."""

from functools import partial
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal, check_duration
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.files.cells import read_columns, seconds_per_unit
from sleepwarp.files.clock_faults import check_clock_runs_once, warn_of_long_pauses
from sleepwarp.files.contents import Channel, Contents
from sleepwarp.files.labels import kind_of
from sleepwarp.files.sampling import Series
from sleepwarp.files.stage_table import read_hypnogram
from sleepwarp.files.table import Table, open_table

_EXPECTED = "EDF, or a table with a header such as time_s,resp or start_s,stage"


def read_timed_table(path: Path) -> Contents:
    table = open_table(path, _is_header, _EXPECTED)
    time = _time_column(table)
    stage = table.column("stage", "sleep stage")
    others = [at for at, name in enumerate(table.names) if name and at not in (time, stage)]
    kinds = {at: kind_of(table.header[at]) for at in others}
    known = [at for at in others if kinds[at]]
    for at in known:
        table.column(table.names[at])  # refuses a name that two columns share
    columns = read_columns(table, time, known)
    time_s = columns.time_s
    duration_s = max(float(time_s.max()), 0.0)
    check_duration(max(duration_s, -float(time_s.min())))
    channels, hypnogram = [], None
    for at, values in zip(known, columns.values, strict=True):
        series, label = Series.tidy(time_s, values), table.header[at]
        load = partial(_as_signal, table, at, time_s, values, series)
        channels.append(Channel(kinds[at], label, series.even_rate_hz(), len(series.values), load))
    for at in sorted(set(others) - set(known)):
        load = partial(_load_unknown, table, time, at)
        channels.append(Channel(None, table.header[at], None, len(time_s), load))
    if stage is not None:
        hypnogram = read_hypnogram(table, time, stage, time_s)
        duration_s = max(duration_s, float(hypnogram.start_s[-1]) + EPOCH_S)
        channels.append(
            Channel("stages", table.header[stage], 1 / EPOCH_S, len(hypnogram.labels), None)
        )
    elif table.names[time].startswith("beat"):
        channels.append(Channel("beats", table.header[time], None, len(np.unique(time_s)), None))
    elif rate_hz := Series.tidy(time_s, time_s).even_rate_hz():
        duration_s += 1 / rate_hz  # the last sample lasts as long as the others
    return Contents(tuple(channels), round(duration_s, 6), columns.start, hypnogram)


def _is_header(names: list[str]) -> bool:
    """A title line such as "Start,22:00" or "Time" is not one."""
    timed = [name for name in names if seconds_per_unit(name)]
    if any(name.startswith("beat") for name in timed):
        return True
    return bool(timed) and any(name[:1].isalpha() for name in names if name not in timed)


def _time_column(table: Table) -> int:
    timed = [name for name in table.names if seconds_per_unit(name)]
    timed.sort(key=lambda name: " " not in name)  # one that states its unit is the surest
    return table.column(*timed) or 0


def _load_unknown(table: Table, time: int, at: int) -> Signal:
    """Parsed only when asked for, since such a column may hold notes."""
    columns = read_columns(table, time, [at], quiet=True)
    time_s, values = columns.time_s, columns.values[0]
    return _as_signal(table, at, time_s, values, Series.tidy(time_s, values))


def _as_signal(table: Table, at: int, time_s: Floats, values: Floats, series: Series) -> Signal:
    """``series`` is the times and values, tidied. A clock fault shows only in the file's order."""
    check_clock_runs_once(time_s, values)
    label = table.header[at]
    signal = series.as_signal(kind_of(label) or "", label, table.path)
    warn_of_long_pauses(series.time_s, table.path)
    return signal
