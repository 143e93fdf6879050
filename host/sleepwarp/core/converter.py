"""Stands in for a converter: turns a waveform of any scale into the core's whole counts."""

import math

import numpy as np

from sleepwarp.core.native import lib
from sleepwarp.core.stream import Samples
from sleepwarp.data.arrays import Array

_USUAL_DEVIATION_BITS = 12  # of 23, so the core has room for swings 1,000 times the usual


def offset_and_unit(values: Array) -> tuple[float, float]:
    """Counts that fit the core pass unchanged. Anything else is scaled by a power of two."""
    if values.dtype.kind == "f":
        values = values[np.isfinite(values)]
    if len(values) == 0:
        return 0.0, 1.0
    fits = max(-float(values.min()), float(values.max())) <= lib.SLW_MAX_SAMPLE
    if fits and (values.dtype.kind != "f" or np.array_equal(values, np.rint(values))):
        return 0.0, 1.0
    # A stuck value, such as a filler for a sensor that is off, says nothing about the scale.
    if (moving := values[1:] != values[:-1]).any():
        values = values[1:][moving]
    # Halves, and medians that average nothing, keep the largest floats from overflowing.
    halves = values.astype(np.float64) / 2
    centre = float(np.quantile(halves, 0.5, method="lower"))
    deviations = np.abs(halves[halves != centre] - centre)
    if len(deviations) == 0:
        return 2 * centre, 1.0
    # Magnified, a converter's last bit would look like a signal.
    if _is_flicker(deviations):
        return 2 * centre, 2 * float(deviations.min())
    # A high quantile, in case the sensor was off for most of the night.
    exponent = math.frexp(np.quantile(deviations, 0.9, method="lower"))[1]
    return 2 * centre, math.ldexp(1, max(exponent - _USUAL_DEVIATION_BITS, -1000))


def _is_flicker(deviations: Array) -> bool:
    """Whether every value is one or two equal steps from the centre."""
    step = float(deviations.min())
    if not deviations.max() / 3 < step < 1e300:
        return False
    return bool(np.allclose(deviations / step, np.rint(deviations / step), atol=0.15))


def counts(values: Array, offset: float, unit: float) -> Samples:
    if values.dtype.kind != "f" and (offset, unit) == (0, 1):
        return values.astype(np.int32)
    beyond = lib.SLW_MAX_SAMPLE + 1  # the core then counts the saturation
    with np.errstate(over="ignore"):
        scaled = (values.astype(np.float64) - offset) / unit
    return np.rint(np.clip(scaled, -beyond, beyond)).astype(np.int32)
