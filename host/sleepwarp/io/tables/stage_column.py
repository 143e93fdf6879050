"""Reference stages in a table: a row for each epoch, or for each run with its duration."""

from itertools import pairwise

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import LONGEST_NIGHT_S, check_duration
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.stage_labels import label_or_code
from sleepwarp.io.stage_spans import SLACK_S, is_multiple
from sleepwarp.io.tables.cells import read_columns, seconds_per_unit
from sleepwarp.io.tables.table import Table

_MOST_REPEATS = 10  # of a month's rows


def read_hypnogram(table: Table, time: int, stage: int, time_s: Floats) -> Hypnogram:
    durations_s = _durations_s(table, time)
    spans_s = np.full(len(time_s), EPOCH_S) if durations_s is None else durations_s
    if durations_s is not None and np.nansum(durations_s) > _MOST_REPEATS * LONGEST_NIGHT_S:
        check_duration(float(np.nansum(durations_s)))
    labels: dict[float, str] = {}
    rows = zip(time_s.tolist(), spans_s.tolist(), table.rows(quiet=True), strict=True)
    for first_s, span_s, (line, cells) in rows:
        with about(f"line {line}"):
            label = label_or_code(cells[stage])
            for start_s in _epoch_starts(first_s, span_s):
                if labels.setdefault(start_s, label) != label:
                    raise SleepwarpError(f"the epoch at {start_s:g} s already has another stage")
    starts = sorted(labels)
    steps_s = [later - earlier for earlier, later in pairwise(starts)]
    if (step_s := min(steps_s, default=EPOCH_S)) < EPOCH_S - SLACK_S:
        raise SleepwarpError(f"it has stages {step_s:g} s apart; give one for each 30-s epoch")
    jumps = sum(step_s > EPOCH_S + SLACK_S for step_s in steps_s)
    if durations_s is None and jumps > max(2, len(steps_s) / 4):
        raise SleepwarpError(
            f"{jumps} of its {len(starts)} stages are over 30 s from the next; "
            "give one for each epoch, or add a duration_s column"
        )
    return Hypnogram(np.array(starts), tuple(labels[start_s] for start_s in starts))


def _durations_s(table: Table, time: int) -> Floats | None:
    for at, name in enumerate(table.names):
        if name.startswith("duration") and (unit := seconds_per_unit("time" + name[8:])):
            return read_columns(table, time, [at], quiet=True).values[0] * unit
    return _until_ends_s(table, time)


def _until_ends_s(table: Table, time: int) -> Floats | None:
    """None unless a column such as end_s, beside start_s, gives whole epochs."""
    name = table.names[time]
    if not name.startswith("start") or seconds_per_unit(name) != 1:
        return None
    if (end := table.column(*(word + name[5:] for word in ("end", "stop")))) is None:
        return None
    try:
        starts, ends = (read_columns(table, at, [], quiet=True) for at in (time, end))
    except SleepwarpError:
        return None
    lead_s = 0.0
    if starts.start and ends.start and bool(starts.start.tzinfo) == bool(ends.start.tzinfo):
        lead_s = (ends.start - starts.start).total_seconds()
    spans_s = ends.time_s + lead_s - starts.time_s
    are_epochs = all(span_s > SLACK_S and is_multiple(span_s) for span_s in spans_s.tolist())
    return spans_s if are_epochs else None


def _epoch_starts(first_s: float, span_s: float) -> list[float]:
    if not (span_s > SLACK_S and is_multiple(span_s)):
        raise SleepwarpError(f"it lasts {span_s:g} s; give whole 30-s epochs")
    check_duration(span_s)
    return [first_s + EPOCH_S * epoch for epoch in range(round(span_s / EPOCH_S))]
