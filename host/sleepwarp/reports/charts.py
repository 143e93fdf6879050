"""The charts of a night's report: plots with their labels and time axes."""

import math
from collections.abc import Sequence
from datetime import datetime
from html import escape

import numpy as np

from sleepwarp.data.features import QUALITIES
from sleepwarp.data.night import Night, Signal
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import TITLES
from sleepwarp.data.stages import EPOCH_S, NO_CLASS, class_indices
from sleepwarp.reports import plots
from sleepwarp.reports.wording import capitalised, stage_title

_TOP_TO_BOTTOM = ("wake", "rem", "sleep", "nrem", "light", "other", "deep")
_TICK_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 720, 1440, 2880, 7200, 10080)
_MOST_TICKS = 6
_DAY_MIN = 1440


def night_charts(night: Night, staging: Staging) -> str:
    """Stacked on one time axis."""
    order = [name for name in _TOP_TO_BOTTOM if name in staging.classes]
    end_s = len(staging.stages) * EPOCH_S
    charts = [_lanes("Hypnogram, by the model", staging.stages.tolist(), order)]
    if night.hypnogram is not None:
        indices = class_indices(night.labelled_stages(len(staging.stages)), order)
        title = "Simulated stages" if night.simulated else "Reference scoring, from the input"
        charts.append(_lanes(title, ["" if k == NO_CLASS else order[k] for k in indices], order))
    sought = next(name for name in order if name != "other")
    chance = staging.probabilities[:, staging.classes.index(sought)]
    title = f"Probability of {sought}"
    charts.append(_chart(title, ["1", "0"], plots.band(0 * chance, chance, title), "scale"))
    charts += [_signal_chart(one, staging) for one in night.inputs(staging.features.qualities)]
    for signal, qualities in staging.features.qualities.items():
        if faults := [name for name in QUALITIES if name != "good" and name in qualities]:
            charts.append(_lanes(f"Unusable {TITLES[signal]}", qualities.tolist(), faults))
    return "".join(charts) + _time_axis(night.start, end_s)


def _signal_chart(signal: Signal, staging: Staging) -> str:
    title = f"{capitalised(TITLES[signal.kind])}: {signal.label or 'unlabelled'}"
    if signal.kind == "beats":
        title, signal = f"{title}, as intervals", _intervals(signal)
    else:
        title += f", {signal.rate_hz:.4g} Hz"
    if signal.kind == "accel":
        signal = Signal("", np.linalg.norm(signal.values, axis=1), signal.rate_hz, "", signal.runs)
    cut = 0.02 if signal.kind in ("resp", "ecg", "") else 0
    plot = plots.signal_band(signal, 0, len(staging.stages) * EPOCH_S, title, cut)
    return _chart(title, [], plot, "scale")


def _intervals(beats: Signal) -> Signal:
    """The one around each second, if it is plausible."""
    lengths_s = np.diff(beats.values, prepend=-np.inf, append=np.inf)
    each_second = lengths_s[np.searchsorted(beats.values, np.arange(beats.end_s + 1))]
    return Signal("", np.where(each_second <= 2, each_second, np.nan), 1)


def example_charts(night: Night, staging: Staging) -> str:
    """The breathing in the epoch that most surely belongs to each stage."""
    charts = []
    for k, name in enumerate(staging.classes):
        if (chosen := (staging.stages == name) & (staging.features.resp_quality == "good")).any():
            epoch = int(np.argmax(np.where(chosen, staging.probabilities[:, k], -1)))
            start_s = epoch * EPOCH_S
            title = f"{stage_title(name)}, at {_clock(_minute_of_day(night.start) + start_s / 60)}"
            plot = plots.signal_band(night.signal("resp"), start_s, start_s + EPOCH_S, title)
            charts.append(_chart(title, [], plot, "scale"))
    return "".join(charts)


def _lanes(title: str, labels: Sequence[str], order: Sequence[str]) -> str:
    return _chart(title, list(map(stage_title, order)), plots.lanes(labels, order, title), "lanes")


def _chart(title: str, labels: Sequence[str], plot: str, kind: str) -> str:
    spans = "".join(f"<span>{label}</span>" for label in labels)
    return (
        f'<figure class="{kind}"><figcaption>{escape(title)}</figcaption>'
        f'<div class="labels">{spans}</div><div class="plot">{plot}</div></figure>\n'
    )


def _time_axis(start: datetime | None, end_s: int) -> str:
    first, span = _minute_of_day(start), end_s / 60
    step = next(step for step in _TICK_STEPS_MIN if span / step <= _MOST_TICKS)
    ticks = "".join(
        f'<span style="left:{100 * (minute - first) / span:.2f}%">{_clock(minute, span)}</span>'
        for minute in range(math.ceil(first / step) * step, math.floor(first + span) + 1, step)
    )
    name = "Clock time" if start else "Hours and minutes from the start"
    return f'<div class="axis">{ticks}</div><p class="axis-name">{name}</p>'


def _minute_of_day(start: datetime | None) -> float:
    return start.hour * 60 + start.minute + start.second / 60 if start else 0


def _clock(minute: float, span_min: float = 0) -> str:
    day, rest = divmod(int(minute), _DAY_MIN)
    time = f"{rest // 60:02}:{rest % 60:02}"
    return f"day {day + 1}<br>{time}" if span_min > _DAY_MIN else time
