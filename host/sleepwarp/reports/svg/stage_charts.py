"""Charts of a night's stages, of the model's confidence and of each signal's quality."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Names
from sleepwarp.data.features import QUALITIES
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import TITLES
from sleepwarp.data.stages import EPOCH_S, class_indices
from sleepwarp.data.words import stage_title
from sleepwarp.reports.svg import shapes
from sleepwarp.reports.svg.time_axis import (
    DAY_S,
    HATCHED,
    TimeAxis,
    axis_labels,
    chart,
    day_name,
    seconds_of_day,
)
from sleepwarp.reports.text.wording import percent
from sleepwarp.scoring.notices import follows_beats, missing_signals

_TOP_TO_BOTTOM = ("wake", "rem", "sleep", "nrem", "light", "other", "deep")
_DAY_EPOCHS = DAY_S // EPOCH_S


def stage_charts(night: Night, staging: Staging, axis: TimeAxis) -> str:
    """Stacked on one time axis."""
    order = [name for name in _TOP_TO_BOTTOM if name in staging.classes]
    stages = staging.stages[axis.epochs]
    note = "by the model" + "; hatched is unscored" * ("unscored" in stages)
    charts = [_hypnogram("Hypnogram", note, stages, order, axis), axis_labels(axis)]
    if (stages != "unscored").any():
        note = "how sure the model is"
        charts.append(_chances("Confidence", note, _confidence(staging), axis))
    if staging.deep_forecast is not None:
        note = "its probability, as given five minutes before"
        charts.append(_chances("Deep sleep forecast", note, staging.deep_forecast, axis))
    if night.hypnogram is not None:
        labels = night.labelled_stages(len(staging.stages))[axis.epochs]
        reference = np.array([*order, "unscored"])[class_indices(labels, order)]
        words = (
            ("Simulated stages", "behind the signals")
            if night.simulated
            else ("Reference stages", "from the input")
        )
        if device := night.hypnogram.device:
            words = (f"{device}'s stages", "another device's opinion")
        charts.append(_hypnogram(*words, reference, order, axis))
    qualities, missing = staging.features.qualities, missing_signals(night, staging)
    charts += [
        _quality(signal, one, axis)
        for signal, one in qualities.items()
        if signal not in missing and not follows_beats(signal, qualities)
    ]
    return "".join(charts) + axis_labels(axis)


def day_charts(staging: Staging, axis: TimeAxis) -> str:
    """A row for each day, from noon to noon if there is a clock."""
    first_s = axis.span_s[0]
    lead_s = (seconds_of_day(axis.clock(first_s)) - DAY_S // 2) % DAY_S if axis.start else 0
    stages = staging.stages[axis.epochs]
    if staging.states is not None:
        stages = np.where(staging.states[axis.epochs] == "up", "wake", stages)
    lead = lead_s // EPOCH_S
    padding = lead, -(lead + len(stages)) % _DAY_EPOCHS
    noon = axis.clock(first_s - lead_s)
    day_axis, rows = TimeAxis(noon, 0, _DAY_EPOCHS), []
    for day, row in enumerate(np.pad(stages, padding, constant_values="").reshape(-1, _DAY_EPOCHS)):
        clock = day_axis.clock(day * DAY_S)
        asleep = np.where(np.isin(row, ("wake", "other", "unscored", "")), "", "sleep")
        drawn = _hatched(row == "unscored") + shapes.lanes(asleep, ["sleep"])
        label = day_name(clock) if clock else f"Day {day + 1}"
        rows.append(chart("", "", "strips", [label], drawn, day_axis))
    return "".join(rows) + axis_labels(day_axis)


def _hypnogram(title: str, note: str, stages: Names, order: Sequence[str], axis: TimeAxis) -> str:
    drawn = _hatched(stages == "unscored") + shapes.risers(stages, order)
    drawn += shapes.lanes(stages, order)
    return chart(title, note, "lanes", list(map(stage_title, order)), drawn, axis)


def _hatched(where: Flags) -> str:
    return HATCHED + shapes.cover(~where, "blank") if where.any() else ""


def _confidence(staging: Staging) -> Floats:
    """A threshold may favour a stage that is not the likeliest. Unscored rows are all NaN."""
    given = class_indices(staging.stages.tolist(), staging.classes)
    return staging.probabilities[np.arange(len(given)), given]


def _chances(title: str, note: str, chances: Floats, axis: TimeAxis) -> str:
    shown = shapes.coarse(chances[axis.epochs])
    return chart(title, note, "scale", ["100 %", "0"], shapes.band(0 * shown, shown, "area"), axis)


def _quality(signal: str, qualities: Names, axis: TimeAxis) -> str:
    shown = qualities[axis.epochs]
    order = [name for name in QUALITIES if name == "good" or name in shown]
    return chart(
        f"Quality of {TITLES[signal]}",
        f"{percent(float(np.mean(shown == 'good')))} good",
        "strips",
        list(map(stage_title, order)),
        shapes.lanes(shown, order),
        axis,
    )
