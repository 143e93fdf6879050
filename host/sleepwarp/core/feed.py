"""Turns a night's signals into the streams that sensors would hand the core."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from sleepwarp.core.adc import counts, offset_and_unit, unit_of_changes, wrapped_counts
from sleepwarp.core.native import lib
from sleepwarp.core.stream import Feed, Piece, Samples, Stream
from sleepwarp.core.units import in_core_units
from sleepwarp.data.arrays import Array, finite_slices
from sleepwarp.data.night import Night, Signal
from sleepwarp.data.signals import SIGNALS, TITLES, WAVEFORMS, any_source_in_words, in_words
from sleepwarp.errors import SleepwarpError

_TOLERATED_DRIFT_S = 0.05
_OPENING_S = 240
_LONGEST_INTERVAL_MS = 5000  # a longer one is passed as lost time


def feed_for(night: Night, signals: Sequence[str], live: bool = False) -> Feed:
    """With whatever the night has that gives any of these signals.

    A live feed takes a waveform's scale from its start, so later samples change no earlier one.
    """
    if not (inputs := night.inputs(signals)):
        known = [kind for kind in night.kinds if kind in TITLES]
        has = f"; it has {in_words(known)}" if known else ""
        raise SleepwarpError(f"the night has no {any_source_in_words(signals)} signal{has}")
    return Feed(
        tuple(_stream(signal, night.duration_s, live) for signal in inputs), night.duration_s
    )


def _stream(signal: Signal, duration_s: float, live: bool) -> Stream:
    if signal.kind == "beats":
        return Stream("beats", 1_000_000, tuple(_beat_pieces(signal.values, duration_s)))
    convert = wrapped_counts if signal.kind == "ppg" else counts
    if signal.kind == "ppg":
        offset, unit = (
            0.0,
            unit_of_changes(_opening(signal) if live else signal.values, signal.rate_hz),
        )
    elif signal.kind in WAVEFORMS:
        offset, unit = offset_and_unit(_opening(signal) if live else signal.values)
    else:
        signal, offset, unit = in_core_units(signal), 0.0, 1.0
    rate_mhz = _rate_mhz(signal)
    stretches = (
        (start_s, convert(_on_core_clock(values, signal, rate_mhz / 1000), offset, unit))
        for start_s, values in _finite_stretches(signal)
    )
    pieces = _with_gaps(stretches, rate_mhz, duration_s)
    if (axes := SIGNALS[signal.kind].axes) > 1:
        pieces = (axes * piece if isinstance(piece, int) else piece.ravel() for piece in pieces)
    return Stream(signal.kind, rate_mhz, tuple(pieces), unit)


def check_fits_core(signal: Signal) -> None:
    """Raises what ``feed_for`` would."""
    if signal.kind != "beats":
        _rate_mhz(signal if signal.kind in WAVEFORMS else in_core_units(signal))


def _opening(signal: Signal) -> Array:
    """The first minutes in which it moves."""
    finite = np.isfinite(signal.values)
    values = signal.values if finite.all() else signal.values[finite]
    first = int(np.argmax(values[1:] != values[:-1])) if len(values) > 1 else 0
    return np.asarray(values[first : first + round(_OPENING_S * signal.rate_hz)])


def _rate_mhz(signal: Signal) -> int:
    least_mhz = 1000 * SIGNALS[signal.kind].least_rate_hz
    rate_mhz = round(signal.rate_hz * 1000)
    if 0.99 * least_mhz <= rate_mhz < least_mhz:  # a sensor's clock may run a little slow
        return least_mhz
    if not least_mhz <= rate_mhz <= lib.SLW_MAX_RATE_MHZ:
        raise SleepwarpError(
            f"{TITLES[signal.kind]} is sampled at {signal.rate_hz:.4g} Hz and the core takes "
            f"{least_mhz // 1000} to 4096 Hz; "
            "check the unit of the times, and that this is a waveform and not a rate"
        )
    return rate_mhz


def _with_gaps(
    stretches: Iterable[tuple[float, Samples]], rate_mhz: int, duration_s: float
) -> Iterator[Piece]:
    position = 0
    for start_s, samples in stretches:
        first = round(start_s * rate_mhz / 1000)
        if first > position:
            yield first - position
        samples = samples[max(position - first, 0) :]
        yield samples
        position = max(first, position) + len(samples)
    if (rest := round(duration_s * rate_mhz / 1000) - position) > 0:
        yield rest


def _finite_stretches(signal: Signal) -> Iterator[tuple[float, Array]]:
    for start_s, values in signal.stretches():
        if values.dtype.kind != "f" and len(values):
            yield start_s, values
            continue
        for piece in finite_slices(values if values.ndim == 1 else values.sum(axis=1)):
            yield start_s + piece.start / signal.rate_hz, values[piece]


def _on_core_clock(values: Array, signal: Signal, core_rate_hz: float) -> Array:
    """The core's rates are whole millihertz. Drops or repeats a rare sample if time would drift."""
    ratio = core_rate_hz / signal.rate_hz
    if abs(ratio - 1) * len(values) / signal.rate_hz <= _TOLERATED_DRIFT_S:
        return values
    places = np.arange(round(len(values) * ratio), dtype=np.float64)
    places += 0.499
    places /= ratio
    return values[places.astype(np.int64)]


def _beat_pieces(time_s: Array, duration_s: float) -> Iterator[Piece]:
    time_ms = np.rint(time_s * 1000.0).astype(np.int64)
    position = 0
    for run in np.split(time_ms, np.flatnonzero(np.diff(time_ms) > _LONGEST_INTERVAL_MS) + 1):
        if len(run):
            yield int(run[0] - position)
            yield np.diff(run, prepend=run[0]).astype(np.int32)
            position = int(run[-1])
    yield max(round(duration_s * 1000) - position, 0)
