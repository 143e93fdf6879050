"""Reference stages in a table: a row for each sample, epoch, or run with its duration."""

from itertools import pairwise, repeat

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import LONGEST_NIGHT_S, check_duration
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.stage_labels import label_or_code
from sleepwarp.io.stage_spans import SLACK_S, Span, epochs_of, is_multiple
from sleepwarp.io.tables.cells import read_columns, seconds_per_unit
from sleepwarp.io.tables.table import Table

_LONGEST_SAMPLE_S = 9  # rows further apart are epochs
_NOT_STAGED = ("p", "missing", "nan")  # DREAMT's P is the preparation
_MOST_REPEATS = 10  # of a month's rows


def read_hypnogram(table: Table, time: int, stage: int, time_s: Floats) -> Hypnogram:
    durations_s = _durations_s(table, time)
    if (
        durations_s is None
        and len(time_s) > 2
        and np.median(np.abs(np.diff(time_s))) <= _LONGEST_SAMPLE_S
    ):
        return _of_samples(table, stage, time_s)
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


def _of_samples(table: Table, stage: int, time_s: Floats) -> Hypnogram:
    """Beside signals, a stage stands in every row of its epoch, or only in the first."""
    known: dict[str, str] = {"": ""}
    cells = []
    for line, row in table.rows(quiet=True):
        if (cell := row[stage].strip()) not in known:
            with about(f"line {line}"):
                known[cell] = "unscored" if cell.casefold() in _NOT_STAGED else label_or_code(cell)
        cells.append(known[cell])
    time_s, rows = np.unique(time_s, return_index=True)
    labels, step_s = np.array(cells)[rows], float(np.median(np.diff(time_s)))
    if not len(filled_s := time_s[labels != ""]):
        return Hypnogram(time_s[:1], ("unscored",))
    if np.diff(filled_s).min(initial=EPOCH_S) >= EPOCH_S - max(step_s, SLACK_S):
        starts_s = filled_s[0] + np.rint((filled_s - filled_s[0]) / EPOCH_S) * EPOCH_S
        return epochs_of(
            map(Span, starts_s.tolist(), repeat(EPOCH_S), labels[labels != ""].tolist()), table.path
        )
    is_break = np.diff(time_s) > EPOCH_S
    firsts = np.flatnonzero(np.append(True, (labels[1:] != labels[:-1]) | is_break))
    ends_s = np.append(np.where(is_break, time_s[:-1] + step_s, time_s[1:]), time_s[-1] + step_s)
    edges_s = np.array([time_s[firsts], ends_s[np.append(firsts[1:], len(time_s)) - 1]])
    # The epochs are those on which the stages change, and the signals may start within one.
    changes_s = time_s[1:][(labels[1:] != labels[:-1]) & ~is_break]
    zero_s = float(changes_s[0] if len(changes_s) else time_s[0])
    nearest_s = zero_s + np.rint((edges_s - zero_s) / EPOCH_S) * EPOCH_S
    off_s = np.abs((changes_s - zero_s + EPOCH_S / 2) % EPOCH_S - EPOCH_S / 2)
    if (off_s <= max(2 * step_s, SLACK_S)).all():
        edges_s = nearest_s
    spans = [
        Span(first_s, end_s - first_s, label or "unscored")
        for (first_s, end_s), label in zip(edges_s.T.tolist(), labels[firsts].tolist(), strict=True)
        if end_s > first_s
    ]
    return epochs_of(spans, table.path)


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
