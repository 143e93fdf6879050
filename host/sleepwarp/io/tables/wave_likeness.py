"""Tells waveforms from intervals and rates, whose sizes and names overlap."""

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.signals import SIGNALS

_LEAST_SAMPLES, _MOST_SAMPLES = 100, 500
_LEAST_RATES = 20
_STRETCHES = 8  # a recording may start before the sensor is on
_SHORTEST_PERIOD, _LONGEST_PERIOD = 8, 60  # samples; breathing sways intervals faster


def is_surely_a_waveform(values: Floats) -> bool:
    """Say whether the values are smoother, or more like a train of pulses, than any heart's.

    The rate is unknown, so they are averaged down by several factors.
    """
    values = values[np.isfinite(values)]
    for factor in (1, 2, 4, 8, 16):
        means = values[: len(values) // factor * factor].reshape(-1, factor).mean(axis=1)
        firsts = range(0, len(means) - _LEAST_SAMPLES + 1, _MOST_SAMPLES)[:_STRETCHES]
        votes = [_is_wave(np.diff(means[at : at + _MOST_SAMPLES]), factor == 1) for at in firsts]
        if 2 * sum(votes) >= max(len(votes), 1):
            return True
    return False


def _is_wave(steps: Floats, is_unaveraged: bool) -> bool:
    steps = steps - steps.mean()
    if not (energy := steps @ steps) > 0:
        return False
    correlation = np.correlate(steps, steps, "full")[len(steps) - 1 :] / energy
    if is_unaveraged and correlation[1] > 0.93:
        return True
    first_lag = max(int(np.argmax(correlation < 0)), _SHORTEST_PERIOD)
    repeats = correlation[first_lag:_LONGEST_PERIOD].max(initial=0) > 0.6
    skew = abs(np.sum(steps**3)) / np.sum(np.abs(steps) ** 3)
    if repeats:
        return bool(correlation[1] > 0.45 and skew > 0.2)
    # An irregular pulse must be smoother. Averaging smooths the intervals of apnoea too.
    return bool(correlation[1] > (0.65 if is_unaveraged else 0.85) and skew > 0.3)


def is_pulse_wave(values: Floats, rate_hz: float | None) -> bool:
    """Say whether what is called a heart rate swings with each beat, as no rate does."""
    if not rate_hz or rate_hz < 0.99 * SIGNALS["ppg"].least_rate_hz:
        return False
    windows = _windows(values, round(8 * rate_hz))
    if not len(windows) or np.mean(np.diff(windows) != 0) < 0.2:
        return False
    shares, at_hz = _spectra(windows, rate_hz)
    return bool(np.median(shares[:, (at_hz >= 0.6) & (at_hz <= 4)].sum(axis=1)) > 0.4)


def is_breathing_rate(values: Floats, rate_hz: float | None) -> bool:
    """Say whether what is called breathing has the size of breaths a minute, and no breaths."""
    rate_hz, present = rate_hz or 1.0, values[values != 0]
    if len(present) < _LEAST_RATES or not np.ptp(present):
        return False
    low, typical, high = np.percentile(present[:: len(present) // 10_000 + 1], [2, 50, 98])
    if not (low >= 3 and 6 <= typical <= 45 and high <= 80):
        return False
    if rate_hz < 0.99:
        return True
    if not len(windows := _windows(present, round(60 * rate_hz))):
        return False
    shares, at_hz = _spectra(windows, rate_hz)
    bands = [np.abs(at_hz - centre_hz) <= 0.04 for centre_hz in np.arange(0.12, 0.7, 0.02)]
    peaks = np.max([shares[:, band].sum(axis=1) for band in bands], axis=0)
    return bool(np.median(peaks) < 0.45)


def _windows(values: Floats, length: int) -> Floats:
    """Return some whole stretches from all over the recording, one a row."""
    windows = values[: len(values) // length * length].reshape(-1, length)
    windows = windows[:: len(windows) // 40 + 1].astype(np.float64)
    return np.asarray(windows[np.isfinite(windows).all(axis=1)])


def _spectra(windows: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """Return each frequency's share of each window's power, and the frequencies."""
    centred = windows - windows.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(centred * np.hanning(windows.shape[1]))) ** 2
    shares = power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300)
    return shares, np.asarray(np.fft.rfftfreq(windows.shape[1], 1 / rate_hz), np.float64)
