"""Charts of the signals that a night's stages came from."""

import math
from collections.abc import Iterator

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Night, Signal
from sleepwarp.data.results import FeatureRows, Staging
from sleepwarp.data.signals import SIGNALS, TITLES
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.data.words import stage_title
from sleepwarp.reports.svg import shapes
from sleepwarp.reports.svg.envelopes import envelope, joined, rate_of_beats
from sleepwarp.reports.svg.time_axis import TimeAxis, axis_labels, chart
from sleepwarp.reports.text.wording import capitalised

_UNITS = {
    "heart_rate": "per minute",
    "spo2": "per cent",
    "activity": "counts a sample",
    "accel": "range of the liveliest axis, in g",
}
_CUT_SHARE = 0.02  # of a waveform's steps, so that a movement does not flatten the rest
# What a model measured replaces samples that show no rate, or that a device did not keep.
_MEASURED = (
    ("Breathing rate", "per minute", ("resp_rate", "resp_peak_rate"), ()),
    ("Heart rate", "per minute", ("hr_mean", "hrv_rate"), ("heart_rate", "beats")),
    ("SpO2", "per cent", ("spo2_mean",), ("spo2",)),
    ("Activity", "log of the counts", ("activity_counts",), ("activity", "accel")),
)


def signal_charts(night: Night, staging: Staging, axis: TimeAxis) -> str:
    inputs = night.inputs(staging.features.qualities)
    charts = [_recorded(signal, axis) for signal in inputs]
    charts += _measured(staging.features, {signal.kind for signal in inputs}, axis)
    return "".join(charts) + axis_labels(axis) if charts else ""


def example_charts(night: Night, staging: Staging, axis: TimeAxis) -> str:
    """Each waveform in the epoch that most surely belongs to each stage."""
    charts, qualities = [], staging.features.qualities
    for signal in night.inputs(qualities):
        if not (length_s := SIGNALS[signal.kind].example_s):
            continue
        quality = qualities.get(signal.kind, qualities.get("beats", qualities.get("heart_rate")))
        for k, name in enumerate(staging.classes):
            chosen = (staging.stages == name) & (quality == "good")
            chosen &= staging.start_s + length_s <= signal.end_s
            if chosen.any():
                at_s = EPOCH_S * int(np.argmax(np.where(chosen, staging.probabilities[:, k], -1)))
                note = f"{length_s} s of {TITLES[signal.kind]} at {axis.moment(at_s)}"
                shape = _waveform(*envelope(signal, at_s, at_s + length_s), "trace")
                charts.append(chart(stage_title(name), note, "scale", [], shape, None))
    return "".join(charts)


def _recorded(signal: Signal, axis: TimeAxis) -> str:
    source = f"“{signal.label}”" if signal.label else "the input"
    if signal.kind == "beats":
        signal, source = rate_of_beats(signal), f"the beats in {source}"
    elif signal.rate_hz >= 1:
        source += f" at {signal.rate_hz:.4g} Hz"
    else:
        source += f" every {1 / signal.rate_hz:.4g} s"
    title, (low, high) = capitalised(TITLES[signal.kind]), envelope(signal, *axis.span_s)
    if SIGNALS[signal.kind].is_waveform:
        shape = _waveform(low, high, "area", _CUT_SHARE)
        return chart(title, f"range of the waveform, from {source}", "scale", [], shape, axis)
    if plausible := SIGNALS[signal.kind].plausible:
        low, high = joined(*_readings(signal.kind, low, high, *plausible))
    else:
        high = np.fmax.reduce(high - low, axis=1) if signal.kind == "accel" else np.maximum(high, 0)
        low = 0 * high
    return _with_scale(title, f"{_UNITS[signal.kind]}, from {source}", low, high, axis)


def _readings(
    kind: str, low: Floats, high: Floats, least: float, most: float
) -> tuple[Floats, Floats]:
    if kind == "spo2" and np.sum((high > 0) & (high <= 1)) > np.sum(high > 1):
        low, high = 100 * low, 100 * high
    low, high = (np.where((edge >= least) & (edge <= most), edge, np.nan) for edge in (low, high))
    return np.fmin(low, high), np.fmax(low, high)


def _measured(rows: FeatureRows, shown: set[str], axis: TimeAxis) -> Iterator[str]:
    values = dict(zip(rows.names, rows.values.T, strict=True))
    for title, unit, names, kinds in _MEASURED:
        name = next((name for name in names if name in values), None)
        if name and shown.isdisjoint(kinds) and np.isfinite(values[name]).any():
            edges = joined(*envelope(Signal("", values[name], 1 / EPOCH_S), *axis.span_s))
            yield _with_scale(title, f"{unit}, as the model measured it", *edges, axis)


def _with_scale(title: str, note: str, low: Floats, high: Floats, axis: TimeAxis) -> str:
    if not (drawn := np.isfinite(low + high)).any():
        return chart(title, f"{note}; no readings", "scale", [], "", axis)
    least, most = float(low[drawn].min()), float(high[drawn].max())
    step = 10.0 ** math.floor(math.log10(max((most - least) / 2, 0.01) if most > least else 1))
    floor = math.floor(least / step) * step
    height = max(math.ceil(most / step) * step - floor, step)
    shape = shapes.band((low - floor) / height, (high - floor) / height, "trace")
    return chart(title, note, "scale", [_short(floor + height), _short(floor)], shape, axis)


def _short(value: float) -> str:
    return f"{value:g}" if value < 1e6 else f"{value:.1e}"


def _waveform(low: Floats, high: Floats, look: str, cut: float = 0) -> str:
    """It has no scale, as its unit is the ADC's."""
    low, high = joined(low, high)
    if np.isnan(low).all():
        return ""
    floor = np.nanquantile(low, cut, method="lower")
    height = np.nanquantile(high, 1 - cut, method="higher") - floor
    with np.errstate(over="ignore"):
        low, high = (
            0.5 + 0.9 * ((edge - floor - height / 2) / (height or 1)) for edge in (low, high)
        )
    return shapes.band(low, high, look)
