"""Brings the signals that have a unit of their own to the core's, at 1 Hz or more."""

import math
from dataclasses import replace

import numpy as np

from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.night import Signal
from sleepwarp.data.signals import SIGNALS


def in_core_units(signal: Signal) -> Signal:
    values, steps = signal.values.astype(np.float64), steps_a_unit(signal)
    values[~(np.abs(values) < 1e12)] = np.nan
    if signal.kind == "accel":
        return replace(signal, values=values * steps)
    if signal.kind == "activity":
        return _counts_each_second(replace(signal, values=np.where(values >= 0, values, np.nan)))
    values = np.where(values > 0, values, np.nan)  # sensors report 0 for no reading
    if signal.rate_hz < 1:
        held = np.append(values * steps, np.nan)[held_places(signal)]
        return Signal(signal.kind, held, 1, signal.label)
    return replace(signal, values=values * steps)


def is_fraction(signal: Signal) -> bool:
    """Whether it is SpO2 that is given as a fraction of 1, and not in per cent."""
    if signal.kind != "spo2":
        return False
    values = signal.values[(signal.values > 0) & (signal.values < 1e12)]
    return bool(np.sum(values <= 1) > np.sum(values > 1))


def steps_a_unit(signal: Signal) -> int:
    return SIGNALS[signal.kind].steps_a_unit * (100 if is_fraction(signal) else 1)


def _seconds(signal: Signal) -> Floats:
    """The edges of the whole seconds that the signal reaches into."""
    return np.arange(math.ceil(signal.end_s - 1e-6) + 1, dtype=np.float64)


def held_places(signal: Signal) -> Integers:
    """Return for each second the index of the sample that lasts over its middle, or -1."""
    middles_s = _seconds(signal)[:-1] + 0.5
    held = np.full(len(middles_s), -1, np.int64)
    for (start_s, values), (_, index) in zip(signal.stretches(), signal.runs, strict=True):
        first, end = np.searchsorted(middles_s, [start_s, start_s + len(values) / signal.rate_hz])
        places = ((middles_s[first:end] - start_s) * signal.rate_hz).astype(np.int64)
        held[first:end] = index + np.minimum(places, len(values) - 1)
    return held


def _counts_each_second(signal: Signal) -> Signal:
    """Spreads each sample over its time. Rounding the running total keeps every sum."""
    edges_s = _seconds(signal)
    counts, covered_s = np.zeros((2, len(edges_s) - 1))
    for start_s, values in signal.stretches():
        times_s = start_s + np.arange(len(values) + 1) / signal.rate_hz
        first, end = int(start_s), min(math.ceil(times_s[-1]), len(counts))
        present_s = np.isfinite(values) / signal.rate_hz
        for out, amounts in ((counts, np.nan_to_num(values)), (covered_s, present_s)):
            totals = np.append(0, np.cumsum(amounts))
            out[first:end] += np.diff(np.interp(edges_s[first : end + 1], times_s, totals))
    whole = np.diff(np.rint(np.cumsum(counts)), prepend=0)
    return Signal("activity", np.where(covered_s >= 0.5, whole, np.nan), 1, signal.label)
