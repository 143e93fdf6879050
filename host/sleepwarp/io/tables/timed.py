"""Signals, beat times and stages in a table with a time column."""

from functools import partial
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal, check_duration
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.clocks.checks import check_clock_runs_once, warn_of_long_pauses
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.sampling import Series, could_be_beats
from sleepwarp.io.tables.cells import read_columns
from sleepwarp.io.tables.header import STAGE_NAMES, column_kinds, open_timed_table, time_column
from sleepwarp.io.tables.intervals import in_seconds, is_interval, stamped_beats
from sleepwarp.io.tables.stage_column import read_hypnogram
from sleepwarp.io.tables.table import Table

_OXIMETERS_CODE = 127


def read_timed_table(path: Path) -> Contents:
    table, units = open_timed_table(path)
    time = time_column(table)
    stage = table.column(*STAGE_NAMES)
    others = [at for at, name in enumerate(table.names) if name and at not in (time, stage)]
    kinds = column_kinds(table, others, units)
    known = [at for at in others if kinds[at]]
    for at in known:
        table.column(table.names[at])  # refuses a name that two columns share
    columns = read_columns(table, time, known)
    time_s = columns.time_s
    duration_s = max(float(time_s.max()), 0.0)
    check_duration(max(duration_s, -float(time_s.min())))
    _share_losses([kinds[at] for at in known], columns.values)
    channels = [
        column_channel(table, at, kinds[at], time_s, values, units[at])
        for at, values in zip(known, columns.values, strict=True)
    ]
    for at in sorted(set(others) - set(known)):
        load = partial(_load_unknown, table, time, at)
        channels.append(Channel(None, table.header[at], None, len(time_s), load))
    hypnogram = None
    if stage is not None:
        hypnogram = read_hypnogram(table, time, stage, time_s)
        duration_s = max(duration_s, float(hypnogram.start_s[-1]) + EPOCH_S)
        channels.append(
            Channel("stages", table.header[stage], 1 / EPOCH_S, len(hypnogram.labels), None)
        )
    elif (beat_s := _beat_times(table, time, time_s, not known)) is not None:
        duration_s = max(duration_s, float(beat_s.max()))
        load = partial(_as_beats, table, time, beat_s)
        channels.append(Channel("beats", table.header[time], None, len(np.unique(beat_s)), load))
    elif rate_hz := Series.tidy(time_s, time_s).even_rate_hz():
        duration_s += 1 / rate_hz  # the last sample lasts as long as the others
    duration_s = round(duration_s, 6)
    return Contents(tuple(channels), duration_s, columns.start, hypnogram, timing=columns.timing)


def column_channel(
    table: Table, at: int, kind: str | None, time_s: Floats, values: Floats, unit: str = ""
) -> Channel:
    series = Series.tidy(time_s, values)
    load = partial(_as_signal, table, at, time_s, values, series)
    return Channel(kind, table.header[at], series.even_rate_hz(), len(series.values), load, unit)


def _share_losses(kinds: list[str | None], columns: list[Floats]) -> None:
    """A row lacks acceleration if it lacks an axis. A pulse of 127 beside SpO2 127 is a code."""
    axes = [values for kind, values in zip(kinds, columns, strict=True) if kind == "accel"]
    if len(axes) == 3:
        is_lost = ~np.isfinite(axes).all(axis=0)
        for values in axes:
            values[is_lost] = np.nan
    if "spo2" in kinds and "heart_rate" in kinds:
        spo2, pulse = (columns[kinds.index(kind)] for kind in ("spo2", "heart_rate"))
        pulse[(spo2 == _OXIMETERS_CODE) & (pulse == _OXIMETERS_CODE)] = 0


def _beat_times(table: Table, time: int, time_s: Floats, is_alone: bool) -> Floats | None:
    """Beside other signals, RR may be a rate of breathing, or be repeated at each sample."""
    if table.names[time].startswith("beat"):
        return time_s
    at = next((at for at, name in enumerate(table.names) if is_interval(name)), None)
    if at is None or not is_alone:
        return None
    has_no_other = len(table.names) == 2
    try:
        (values,) = read_columns(table, time, [at], quiet=True).values
        if (interval_s := in_seconds(values, table.names[at])) is not None:
            return stamped_beats(time_s, interval_s)
    except SleepwarpError:
        if has_no_other:
            raise
    return time_s if has_no_other and table.names[at] != "rr" else None


def _as_beats(table: Table, time: int, time_s: Floats, _: str) -> Signal:
    check_clock_runs_once(time_s, time_s)
    beat_s = np.unique(time_s)
    if beat_s[0] < 0:
        raise SleepwarpError(f"its times start at {beat_s[0]:g} s; count them from 0")
    if len(beat_s) > 1:
        if not could_be_beats(beat_s):
            typical_s = np.median(np.diff(beat_s))
            raise SleepwarpError(
                f"its beats are usually {typical_s:g} s apart; give the time of each beat and not "
                "the intervals, and name the column beat_time_s or beat_time_ms"
            )
        warn_of_long_pauses(beat_s, table.path)
    return Signal.of_beats(beat_s, table.header[time])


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
