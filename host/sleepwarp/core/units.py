"""Brings the signals that have a unit of their own to the core's, at 1 Hz or more."""

import math
from dataclasses import replace

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal
from sleepwarp.errors import SleepwarpError

_GRAVITIES = {"g": 1.0, "m/s²": 9.80665, "thousandths of g": 1000.0}


def in_core_units(signal: Signal) -> Signal:
    values = np.where(np.abs(signal.values) < 1e12, signal.values, np.nan)
    if signal.kind == "accel":
        return replace(signal, values=values * (1000 / _gravity(values)))
    if signal.kind == "activity":
        return _counts_each_second(replace(signal, values=np.where(values >= 0, values, np.nan)))
    values = np.where(values > 0, values, np.nan)  # sensors report 0 for no reading
    is_fraction = signal.kind == "spo2" and not (values > 1).any()
    signal = replace(signal, values=values * (10_000 if is_fraction else 100))
    return _held_each_second(signal) if signal.rate_hz < 1 else signal


def _gravity(axes: Floats) -> float:
    """What 1 g reads as. A sleeper lies still most of the time, so that is the usual size."""
    sizes = np.linalg.norm(axes, axis=1)
    if not (sizes > 0).any():
        return 1.0
    usual = float(np.median(sizes[sizes > 0]))
    if usual < 0.5:  # gravity has been taken out; only g gives such small numbers
        return 1.0
    for gravity in _GRAVITIES.values():
        if abs(usual / gravity - 1) < 0.2:
            return gravity
    raise SleepwarpError(
        f"acceleration is usually {usual:.4g} in size, and gravity is not that in "
        f"{', '.join(_GRAVITIES)}; convert it to g"
    )


def _seconds(signal: Signal) -> Floats:
    """The edges of the whole seconds that the signal reaches into."""
    return np.arange(math.ceil(signal.end_s - 1e-6) + 1, dtype=np.float64)


def _held_each_second(signal: Signal) -> Signal:
    middles_s = _seconds(signal)[:-1] + 0.5
    held = np.full(len(middles_s), np.nan)
    for start_s, values in signal.stretches():
        first, end = np.searchsorted(middles_s, [start_s, start_s + len(values) / signal.rate_hz])
        places = ((middles_s[first:end] - start_s) * signal.rate_hz).astype(np.int64)
        held[first:end] = values[np.minimum(places, len(values) - 1)]
    return Signal(signal.kind, held, 1, signal.label)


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
