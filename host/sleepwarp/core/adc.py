"""Simulates an ADC: turns a waveform of any scale into the core's whole counts."""

import math
from collections.abc import Iterator

import numpy as np

from sleepwarp.core.native import lib
from sleepwarp.core.stream import Samples
from sleepwarp.data.arrays import Array

_TYPICAL_DEVIATION_BITS = 12  # of 23, so the core has room for swings 1,000 times the typical one
_PULSE_STEP_S = 0.04  # the core's pulse detector works at 25 Hz
_TYPICAL_CHANGE_BITS, _LARGEST_CHANGE_BITS = 10, 19  # of a pulse wave in half such a step
_BLOCK = 1 << 16  # samples; a night's worth of each step would cost memory, and most of the time


def _blocks(values: Array) -> Iterator[Array]:
    return (values[first : first + _BLOCK] for first in range(0, len(values), _BLOCK))


def _are_counts(values: Array) -> bool:
    if values.dtype.kind == "f":
        if not (finite := np.isfinite(values)).all():
            values = values[finite]
        if not np.array_equal(values, np.rint(values)):
            return False
    return bool(
        max(-float(values.min(initial=0)), float(values.max(initial=0))) <= lib.SLW_MAX_SAMPLE
    )


def offset_and_unit(values: Array) -> tuple[float, float]:
    """Counts that fit the core pass unchanged. Anything else is scaled by a power of two."""
    if all(map(_are_counts, _blocks(values))):
        return 0.0, 1.0
    if not (finite := np.isfinite(values)).all():
        values = values[finite]
    # A stuck value, such as a filler for a sensor that is off, says nothing about the scale.
    if (moving := values[1:] != values[:-1]).any():
        values = values[1:][moving]
    # Halves, and medians that average nothing, keep the largest floats from overflowing.
    halves = values.astype(np.float64, copy=not moving.any())
    halves /= 2
    centre = _quantile(halves, 0.5)
    if not (away := int(np.count_nonzero(halves != centre))):
        return 2 * centre, 1.0
    deviations = np.abs(np.subtract(halves, centre, out=halves), out=halves)
    deviations.partition(len(deviations) - away)
    deviations = deviations[-away:]
    # Magnified, an ADC's last bit would look like a signal.
    if _is_flicker(deviations):
        return 2 * centre, 2 * float(deviations.min())
    # A high quantile, in case the sensor was off for most of the night.
    exponent = math.frexp(_quantile(deviations, 0.9))[1]
    return 2 * centre, math.ldexp(1, max(exponent - _TYPICAL_DEVIATION_BITS, -1000))


def _quantile(values: Array, share: float) -> float:
    """It reorders them, to save a copy."""
    return float(np.quantile(values, share, method="lower", overwrite_input=True))


def _is_flicker(deviations: Array) -> bool:
    """Whether every value is one or two equal steps from the centre."""
    step = float(deviations.min())
    if not deviations.max() / 3 < step < 1e300:
        return False
    return bool(np.allclose(deviations / step, np.rint(deviations / step), atol=0.15))


def counts(values: Array, offset: float, unit: float) -> Samples:
    if values.dtype.kind != "f" and (offset, unit) == (0, 1):
        return np.require(values, np.int32, ["C", "A"])  # often no copy
    beyond = lib.SLW_MAX_SAMPLE + 1  # the core then counts the saturation
    whole = np.empty(values.shape, np.int32)
    with np.errstate(over="ignore"):
        for block, out in zip(_blocks(values), _blocks(whole), strict=True):
            scaled = np.subtract(block, offset, dtype=np.float64)
            scaled /= unit
            out[...] = np.rint(np.clip(scaled, -beyond, beyond, out=scaled), out=scaled)
    return whole


def unit_of_changes(values: Array, rate_hz: float) -> float:
    """Choose a count's size for a pulse wave, whose level may be any multiple of its swing.

    Whole numbers pass unchanged, unless they swing too far for 24 bits.
    """
    halves = values[:: max(round(rate_hz * _PULSE_STEP_S), 1)].astype(np.float64) / 2
    changes = np.abs(np.diff(halves[np.isfinite(halves)]))
    if not (changes := changes[changes > 0]).size:
        return 1.0
    exponent = math.frexp(_quantile(changes, 0.9))[1]
    if exponent <= _LARGEST_CHANGE_BITS and all(map(_are_whole, _blocks(values))):
        return 1.0
    return math.ldexp(1, max(exponent - _TYPICAL_CHANGE_BITS, -1000))


def _are_whole(values: Array) -> bool:
    return values.dtype.kind != "f" or np.array_equal(values, np.rint(values), equal_nan=True)


def wrapped_counts(values: Array, offset: float, unit: float) -> Samples:
    """Convert to signed counts modulo 2^24, which is how the core reads a pulse wave."""
    half = lib.SLW_MAX_SAMPLE + 1
    whole = np.empty(values.shape, np.int32)
    with np.errstate(over="ignore"):
        for block, out in zip(_blocks(values), _blocks(whole), strict=True):
            scaled = np.clip(np.subtract(block, offset, dtype=np.float64) / unit, -(2**53), 2**53)
            out[...] = ((np.rint(scaled).astype(np.int64) + half) & (2 * half - 1)) - half
    return whole
