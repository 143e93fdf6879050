"""Signals, beat times and stages in a table with a time column."""

import logging
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal, check_duration
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.channel_labels import BREATHING_RATE
from sleepwarp.io.clocks.checks import check_clock_runs_once, warn_of_long_pauses
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.sampling import Series, could_be_beats
from sleepwarp.io.tables.cells import read_columns, read_numbers
from sleepwarp.io.tables.header import STAGE_NAMES, column_kinds, open_timed_table, time_column
from sleepwarp.io.tables.intervals import held_beats, in_seconds, is_interval, stamped_beats
from sleepwarp.io.tables.stage_column import read_hypnogram
from sleepwarp.io.tables.stated_start import with_stated_start
from sleepwarp.io.tables.table import Table
from sleepwarp.io.tables.wave_likeness import is_breathing_rate, is_pulse_wave

log = logging.getLogger(__name__)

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
    if known or stage is None:  # stages with elapsed times count from the recording's start
        columns = with_stated_start(table, time, columns)
    time_s = columns.time_s
    duration_s = max(float(time_s.max()), 0.0)
    check_duration(max(duration_s, -float(time_s.min())))
    _share_losses([kinds[at] for at in known], columns.values)
    beats, faults = (
        (None, {}) if stage is not None and not known else _beats(table, time, time_s, not known)
    )
    for values in columns.values if beats or faults else ():  # a packet's beats share its time
        values[1:][np.diff(time_s) == 0] = np.nan
    channels = [
        _checked_channel(table, at, kinds[at], time_s, values, units[at])
        for at, values in zip(known, columns.values, strict=True)
    ]
    for at in sorted(set(others) - set(known) - {beats and beats[0]}):
        load = partial(_load_unknown, table, at, time_s)
        unknown = Channel(None, table.header[at], None, len(time_s), load, units[at])
        channels.append(replace(unknown, why_ignored=faults.get(at, ""), is_column=True))
    hypnogram = None
    if stage is not None:
        hypnogram = read_hypnogram(table, time, stage, time_s)
        duration_s = max(duration_s, float(hypnogram.start_s[-1]) + EPOCH_S)
        channels.append(
            Channel("stages", table.header[stage], 1 / EPOCH_S, len(hypnogram.labels), None)
        )
    if beats:
        at, beat_s = beats
        duration_s = max(duration_s, float(beat_s.max()))
        load = partial(_as_beats, table, at, beat_s)
        channels.append(Channel("beats", table.header[at], None, len(np.unique(beat_s)), load))
    elif not hypnogram and (rate_hz := Series.tidy(time_s, time_s).even_rate_hz()):
        duration_s += 1 / rate_hz  # the last sample lasts as long as the others
    duration_s = round(duration_s, 6)
    return Contents(tuple(channels), duration_s, columns.start, hypnogram, timing=columns.timing)


def _checked_channel(
    table: Table, at: int, kind: str | None, time_s: Floats, values: Floats, unit: str
) -> Channel:
    """Some programs give a rate and its waveform the same name."""
    channel = column_channel(table, at, kind, time_s, values, unit)
    if kind == "heart_rate" and is_pulse_wave(values, channel.rate_hz):
        log.info(
            "%s: taking %r for a pulse wave, as it swings with each beat", table.path, channel.label
        )
        return replace(channel, kind="ppg")
    if kind == "resp":
        rate_hz = channel.rate_hz or channel.samples / max(float(np.ptp(time_s)), 1)
        if is_breathing_rate(values[np.isfinite(values)], rate_hz):
            return replace(channel, kind=None, why_ignored=BREATHING_RATE)
    return channel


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


def _beats(
    table: Table, time: int, time_s: Floats, is_alone: bool
) -> tuple[tuple[int, Floats] | None, dict[int, str]]:
    """Return the column that gives beats, with their times; and why one that might does not.

    Beside other signals, RR may be a rate of breathing, or be repeated at each sample.
    """
    if table.names[time].startswith("beat"):
        return (time, time_s), {}
    at = next((at for at, name in enumerate(table.names) if is_interval(name)), None)
    if at is None:
        return None, {}
    has_no_other = len(table.names) == 2
    fault = "it holds no intervals of 0.25 to 3 s"
    try:
        (values,) = read_numbers(table, [at], quiet=True)
        if (interval_s := in_seconds(values, table.names[at])) is not None:
            is_filled = interval_s > 0
            if not is_alone and _is_sampled(time_s[is_filled]):
                return None, {at: "its rows come at a steady rate, and not one for each beat"}
            most_gaps = np.inf if is_alone else 1 + len(time_s) / 100
            rows = slice(None) if is_alone else is_filled
            return (at, stamped_beats(time_s[rows], interval_s[rows], most_gaps)), {}
    except SleepwarpError as error:
        if has_no_other:
            raise
        fault = str(error)
        if not is_alone:
            warn(f"{table.path}: leaving out the beats of {table.header[at]!r}, as {fault}")
    return ((time, time_s), {}) if has_no_other and table.names[at] != "rr" else (None, {at: fault})


def _is_sampled(time_s: Floats) -> bool:
    steps_s = np.diff(time_s)
    return len(steps_s) < 2 or bool(
        steps_s.all() and np.ptp(np.quantile(steps_s, [0.02, 0.98])) < 0.003
    )


def _as_beats(table: Table, at: int, time_s: Floats, _: str) -> Signal:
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
    return Signal.of_beats(beat_s, table.header[at])


def _load_unknown(table: Table, at: int, time_s: Floats, kind: str) -> Signal:
    """Parsed only when asked for, since such a column may hold notes."""
    (values,) = read_numbers(table, [at], quiet=True)
    if kind != "beats":
        return _as_signal(table, at, time_s, values, Series.tidy(time_s, values), kind)
    if (interval_s := in_seconds(values, table.names[at])) is None:
        raise SleepwarpError(f"under {table.header[at]!r} are no intervals of 0.25 to 3 s")
    time_s, interval_s = time_s[interval_s > 0], interval_s[interval_s > 0]
    is_held = np.ptp(time_s) < interval_s.sum() / 3
    return _as_beats(table, at, (held_beats if is_held else stamped_beats)(time_s, interval_s), "")


def _as_signal(
    table: Table, at: int, time_s: Floats, values: Floats, series: Series, kind: str
) -> Signal:
    """``series`` is the times and values, tidied. A clock fault shows only in the file's order."""
    check_clock_runs_once(time_s, values)
    signal = series.as_signal(kind, table.header[at], table.path)
    # Empty cells from the start say that the gap is meant.
    warn_of_long_pauses(np.append(time_s.min(), series.time_s), table.path)
    return signal
