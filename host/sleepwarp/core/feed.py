"""Turns a signal into what a sensor would hand the core: integer samples, and counted gaps."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sleepwarp.core.native import lib
from sleepwarp.data.arrays import Array, finite_slices
from sleepwarp.data.night import Night, Signal
from sleepwarp.errors import SleepwarpError

Samples = NDArray[np.int32]

_USUAL_DEVIATION_BITS = 12  # of 23, so the core has room for swings 1,000 times the usual
_TOLERATED_DRIFT_S = 0.05


def piece_length(piece: Samples | int) -> int:
    return piece if isinstance(piece, int) else len(piece)


@dataclass(frozen=True, eq=False)
class Feed:
    rate_mhz: int
    pieces: tuple[Samples | int, ...]  # an int is so many lost samples
    unit_per_count: float

    @property
    def duration_s(self) -> float:
        return 1000 * sum(map(piece_length, self.pieces)) / self.rate_mhz

    def by_interval(self, interval_s: int) -> Iterator[list[Samples | int]]:
        """The pieces cut into equal spans of time. The last span may be short."""
        span: list[Samples | int] = []
        position, spans = 0, 0
        for piece in self.pieces:
            length, done = piece_length(piece), 0
            while done < length:
                end = math.ceil((spans + 1) * interval_s * self.rate_mhz / 1000)
                count = min(length - done, end - position)
                span.append(count if isinstance(piece, int) else piece[done : done + count])
                done += count
                position += count
                if position == end:
                    yield span
                    span, spans = [], spans + 1
        if span:
            yield span


def breathing_feed(night: Night) -> Feed:
    signal = night.signal("resp")
    rate_mhz = round(signal.rate_hz * 1000)
    if not lib.SLW_MIN_RATE_MHZ <= rate_mhz <= lib.SLW_MAX_RATE_MHZ:
        raise SleepwarpError(
            f"breathing is sampled at {signal.rate_hz:.4g} Hz and the core takes 1 to 4096 Hz; "
            "check the unit of the times, and that this is a waveform and not a rate"
        )
    offset, unit = _offset_and_unit(signal.values)
    pieces: list[Samples | int] = []
    position = 0
    for start_s, values in _finite_stretches(signal):
        first = round(start_s * rate_mhz / 1000)
        values = _on_core_clock(values, signal.rate_hz, rate_mhz / 1000)[max(position - first, 0) :]
        if first > position:
            pieces.append(first - position)
        pieces.append(_counts(values, offset, unit))
        position = max(first, position) + len(values)
    if (rest := round(night.duration_s * rate_mhz / 1000) - position) > 0:
        pieces.append(rest)
    return Feed(rate_mhz, tuple(pieces), unit)


def _finite_stretches(signal: Signal) -> Iterator[tuple[float, Array]]:
    for start_s, values in signal.stretches():
        for piece in finite_slices(values):
            yield start_s + piece.start / signal.rate_hz, values[piece]


def _on_core_clock(values: Array, rate_hz: float, core_rate_hz: float) -> Array:
    """The core's rates are whole millihertz. Drops or repeats a rare sample if time would drift."""
    ratio = core_rate_hz / rate_hz
    if abs(ratio - 1) * len(values) / rate_hz <= _TOLERATED_DRIFT_S:
        return values
    return values[((np.arange(round(len(values) * ratio)) + 0.499) / ratio).astype(np.int64)]


def _offset_and_unit(values: Array) -> tuple[float, float]:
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


def _counts(values: Array, offset: float, unit: float) -> Samples:
    if values.dtype.kind != "f" and (offset, unit) == (0, 1):
        return values.astype(np.int32)
    beyond = lib.SLW_MAX_SAMPLE + 1  # the core then counts the saturation
    with np.errstate(over="ignore"):
        scaled = (values.astype(np.float64) - offset) / unit
    return np.rint(np.clip(scaled, -beyond, beyond)).astype(np.int32)
