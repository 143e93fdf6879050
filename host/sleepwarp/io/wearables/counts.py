"""Activity counts over equal periods, as channels."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal, check_duration
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.clocks.checks import check_clock_runs_once
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.sampling import Series

ACTIWATCH_SCALE = (
    "The activity counts are an Actiwatch's. The shipped models learnt from counts on ActiGraph's "
    "scale, which is another, so their stages may be far off: train a model on Actiwatch nights."
)
_FEWER_AXES = (
    "The activity counts are of fewer than three axes, and so lower than those that sleepwarp "
    "makes from acceleration."
)
_NO_COUNT = -1.0  # replaces NaN, so that its row keeps its place


def counted(
    path: Path,
    start: datetime | None,
    time_s: Floats,
    columns: dict[str, Floats],
    notes: tuple[str, ...] = (),
) -> Contents:
    """The first column is the activity. The others are there to be named."""
    check_duration(float(time_s.max()))
    rows = Series.tidy(time_s, time_s).time_s
    if len(rows) < 2:
        raise SleepwarpError("it holds fewer than two periods of counts")
    period_s = round(float(np.median(np.diff(rows))), 6)

    def channel(kind: str | None, label: str, values: Floats) -> Channel:
        def load(kind: str) -> Signal:
            marked = np.where(np.isfinite(values), values, _NO_COUNT)
            check_clock_runs_once(time_s, marked)
            signal = Series.tidy(time_s, marked).as_signal(kind, label, path)
            return replace(signal, values=np.where(signal.values >= 0, signal.values, np.nan))

        return Channel(kind, label, 1 / period_s, len(rows), load)

    kinds = ["activity", *[None] * (len(columns) - 1)]
    channels = [channel(kind, *one) for kind, one in zip(kinds, columns.items(), strict=True)]
    if period_s > EPOCH_S:
        notes += (
            f"Activity was counted over {period_s:g} s and is spread evenly over 30-s epochs, "
            "so more epochs show movement than had any.",
        )
    return Contents(tuple(channels), float(rows[-1]) + period_s, start, notes=notes)


def actigraph_counts(
    path: Path, start: datetime | None, time_s: Floats, columns: dict[str, Floats], axes: int
) -> Contents:
    """The first columns are the axes."""
    check_duration(float(time_s.max()))
    joined = {"Vector magnitude": _vector_counts(time_s, list(columns.values())[:axes])}
    return counted(path, start, time_s, joined | columns, (_FEWER_AXES,) * (axes < 3))


def _vector_counts(time_s: Floats, axes: list[Floats]) -> Floats:
    """Each row's share of its epoch's count, which is the length of the axes' sums over 30 s.

    The rows' own lengths would add up to more, and the more so the shorter their period.
    """
    lengths = np.asarray(np.linalg.norm(axes, axis=0))
    steps_s = np.diff(np.unique(time_s))
    if len(steps_s) == 0 or EPOCH_S % steps_s.min() or steps_s.min() == EPOCH_S:
        return lengths
    epochs = (time_s // EPOCH_S).astype(np.int64)
    counts = np.zeros(len(time_s), bool)
    counts[np.unique(time_s, return_index=True)[1]] = True  # a repeated row counts once
    counts &= np.isfinite(lengths)
    *sums, apart = (np.bincount(epochs, np.where(counts, one, 0)) for one in (*axes, lengths))
    shares = np.divide(np.linalg.norm(sums, axis=0), apart, np.ones(len(apart)), where=apart > 0)
    return np.asarray(lengths * shares[epochs])
