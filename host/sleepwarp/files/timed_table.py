"""Signals, beat times and stages in a table with a time column."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal, check_duration
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError
from sleepwarp.files.cells import read_columns, seconds_per_unit
from sleepwarp.files.clock_faults import check_clock_runs_once, warn_of_long_pauses
from sleepwarp.files.contents import Channel, Contents
from sleepwarp.files.labels import kind_of
from sleepwarp.files.sampling import Series, could_be_beats
from sleepwarp.files.stage_table import read_hypnogram
from sleepwarp.files.table import Table, open_table

_BARE_AXIS = re.compile(r"[xyz]( g| mg| m s 2)?")
_INTERVAL = re.compile(r"(rr|ibi)( interval)?( ms| s)?")
_EXPECTED = "EDF, WFDB, or a table with a header such as time_s,resp or start_s,stage"


def read_timed_table(path: Path) -> Contents:
    table = open_table(path, _is_header, _EXPECTED)
    time = _time_column(table)
    stage = table.column("stage", "sleep stage")
    others = [at for at, name in enumerate(table.names) if name and at not in (time, stage)]
    kinds = {at: kind_of(table.header[at]) for at in others}
    axes = [at for at in others if _BARE_AXIS.fullmatch(table.names[at])]
    kinds |= dict.fromkeys(axes if len(axes) == 3 else (), "accel")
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
    elif table.names[time].startswith("beat") or _lists_intervals(table):
        load = partial(_as_beats, table, time, time_s)
        channels.append(Channel("beats", table.header[time], None, len(np.unique(time_s)), load))
    elif rate_hz := Series.tidy(time_s, time_s).even_rate_hz():
        duration_s += 1 / rate_hz  # the last sample lasts as long as the others
    return Contents(tuple(channels), round(duration_s, 6), columns.start, hypnogram)


def _is_header(names: list[str]) -> bool:
    """A title line such as "Start,22:00" or "Time" is not one."""
    timed = [name for name in names if seconds_per_unit(name)]
    if any(name.startswith("beat") for name in timed):
        return True
    return bool(timed) and any(name[:1].isalpha() for name in names if name not in timed)


def _lists_intervals(table: Table) -> bool:
    """As ``sleepwarp detect beats`` does. Beside other signals, RR may be a rate of breathing."""
    return (
        len(table.names) == 2
        and table.names[1] != "rr"
        and bool(_INTERVAL.fullmatch(table.names[1]))
    )


def _as_beats(table: Table, time: int, time_s: Floats, _: str) -> Signal:
    check_clock_runs_once(time_s, time_s)
    beat_s = np.unique(time_s)
    if beat_s[0] < 0:
        raise SleepwarpError(f"its times start at {beat_s[0]:g} s; count them from 0")
    if len(beat_s) > 1:
        if not could_be_beats(beat_s):
            usual_s = np.median(np.diff(beat_s))
            raise SleepwarpError(
                f"its beats are usually {usual_s:g} s apart; give the time of each beat and not "
                "the intervals, and name the column beat_time_s or beat_time_ms"
            )
        warn_of_long_pauses(beat_s, table.path)
    return Signal.of_beats(beat_s, table.header[time])


def _time_column(table: Table) -> int:
    timed = [name for name in table.names if seconds_per_unit(name)]
    timed.sort(key=lambda name: " " not in name)  # one that states its unit is the surest
    return table.column(*timed) or 0


def _load_unknown(table: Table, time: int, at: int, kind: str) -> Signal:
    """Parsed only when asked for, since such a column may hold notes."""
    columns = read_columns(table, time, [at], quiet=True)
    time_s, values = columns.time_s, columns.values[0]
    return _as_signal(table, at, time_s, values, Series.tidy(time_s, values), kind)


def _as_signal(
    table: Table, at: int, time_s: Floats, values: Floats, series: Series, kind: str
) -> Signal:
    """``series`` is the times and values, tidied. A clock fault shows only in the file's order."""
    check_clock_runs_once(time_s, values)
    signal = series.as_signal(kind, table.header[at], table.path)
    # Empty cells from the start say that the gap is meant.
    warn_of_long_pauses(np.append(time_s.min(), series.time_s), table.path)
    return signal
