"""Rows of a time and a stage, whose time may be seconds, an epoch's number or a clock's."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.clocks.dates import with_colons
from sleepwarp.io.clocks.summer_time import without_repeated_hour
from sleepwarp.io.clocks.time_of_day import clock_at
from sleepwarp.io.contents import HypnogramFile, Timing
from sleepwarp.io.stage_labels import label_or_code
from sleepwarp.io.stage_spans import Span, epochs_of
from sleepwarp.io.tables.clock_column import ClockColumn, ClockTimes

_LONGEST_EPOCH_S = 60


class StageRow(NamedTuple):
    line: int
    time: str
    stage: str
    length_s: str = ""


def hypnogram_from_rows(
    path: Path,
    rows: Sequence[StageRow],
    label: str,
    counts_epochs: bool = False,
    dates: tuple[date, ...] = (),
) -> HypnogramFile:
    if not rows:
        raise SleepwarpError("it has no stages; export it with its sleep stages")
    labels = []
    for row in rows:
        with about(f"line {row.line}"):
            labels.append(label_or_code(row.stage))
    has_clock = ":" in with_colons(rows[0].time)
    if has_clock:
        start, time_s, own_dates, _ = _by_clock(path, rows)
        starts_s, dates = time_s.tolist(), own_dates or dates
    else:
        start, starts_s = None, _numbers(rows, counts_epochs)
    if counts_epochs and len(set(starts_s)) > 3 and _steps(starts_s).most_common(1)[0][0] > EPOCH_S:
        raise SleepwarpError(
            "its epochs do not count up by 1; if they are seconds, call them start_s"
        )
    typical_s = (
        EPOCH_S if counts_epochs or all(row.length_s for row in rows) else _epoch_s(starts_s)
    )
    lengths_s = [number(row.length_s, row.line) if row.length_s else typical_s for row in rows]
    if has_clock and not start:
        starts_s = without_repeated_hour(starts_s, lengths_s, labels, path)
    zero_s = min(starts_s) if has_clock else 0.0
    spans = map(Span, (round(at_s - zero_s, 6) for at_s in starts_s), lengths_s, labels)
    hypnogram = epochs_of(spans, path)
    if start:
        return HypnogramFile(hypnogram, label, start + timedelta(seconds=zero_s))
    clock = clock_at(zero_s) if has_clock else None
    return HypnogramFile(
        hypnogram, label, timing=Timing(clock, dates, states_epochs=not counts_epochs)
    )


def number(text: str, line: int) -> float:
    with suppress(ValueError):
        if math.isfinite(value := float(text.replace(",", "."))):
            return value
    raise SleepwarpError(f"line {line} has {text[:40]!r}; expected a plain number")


def _numbers(rows: Sequence[StageRow], counts_epochs: bool) -> list[float]:
    """Epochs count from 1, unless one is 0."""
    values = [number(row.time, row.line) for row in rows]
    lowest = min(*values, 1)
    return [(epoch - lowest) * EPOCH_S for epoch in values] if counts_epochs else values


def _by_clock(path: Path, rows: Sequence[StageRow]) -> ClockTimes:
    column = ClockColumn("time", None, undated_changes=False)
    column.take([with_colons(row.time) for row in rows], [row.line for row in rows])
    return column.times(path)


def _steps(starts_s: Sequence[float]) -> Counter[int]:
    return Counter(round(b - a) for a, b in pairwise(sorted(set(starts_s))))


def _epoch_s(starts_s: Sequence[float]) -> float:
    """The usual step, where rows give no duration."""
    steps = _steps(starts_s)
    typical_s, count = next(iter(steps.most_common(1)), (EPOCH_S, 1))
    if typical_s > _LONGEST_EPOCH_S or steps.total() - count > max(2, steps.total() / 4):
        raise SleepwarpError(
            "its stages are not an epoch apart; give one for each epoch, or add a duration column"
        )
    return typical_s
