"""Simulated nights from sensors that give plausible values which are no sleeper's."""

from functools import cache

import numpy as np
from scipy import signal as dsp

from sleepwarp import Night, Signal, simulate_night

NOISES = {
    "slow": (2, 0.3, "lowpass"),
    "steep": (4, 0.6, "lowpass"),
    "drift": (2, 0.1, "lowpass"),
    "band": (2, (0.1, 0.5), "bandpass"),
}


@cache
def sleeper(*kinds, hours=4, seed=1):
    return simulate_night(hours=hours, seed=seed, kinds=kinds)


def belt_off(after_min, strength, noise="slow", rate_hz=10, hours=4, seed=0):
    """Breathing, and from then on filtered noise with that share of its SD."""
    belt = sleeper("resp", hours=hours).signal("resp")
    values = 20.0 * dsp.resample_poly(belt.values - belt.values.mean(), rate_hz, int(belt.rate_hz))
    first, sd = round(60 * after_min * rate_hz), values.std()
    white = np.random.default_rng(seed).normal(size=len(values) - first)
    hiss = dsp.sosfilt(dsp.butter(*NOISES[noise], fs=rate_hz, output="sos"), white)
    values[first:] = hiss / hiss.std() * sd * strength
    return Night((Signal("resp", np.rint(values), rate_hz),))


def paced_beats(bpm, jitter_ms, hours=4, seed=0):
    time_s = np.arange(1, 3600 * hours, 60 / bpm)
    return time_s + np.random.default_rng(seed).normal(0, jitter_ms / 1000, len(time_s))


def fibrillating_beats(bpm, variation, hours=4, seed=0):
    """Independent intervals, with that coefficient of variation."""
    factors = np.random.default_rng(seed).lognormal(0, variation, round(60 * hours * bpm))
    return np.cumsum(60 / bpm * factors)


def from_beats(beat_s):
    return Night((Signal.of_beats(beat_s),))


def as_rate(beat_s, step_s, mean_s=1):
    """What a sensor shows of the beats: a whole number every step, the mean of the last seconds."""
    rates = 60 / np.diff(beat_s)[np.searchsorted(beat_s[1:], np.arange(int(beat_s[-1])))]
    means = np.convolve(rates, np.ones(mean_s) / mean_s, "valid")
    return Night((Signal("heart_rate", np.rint(means[::step_s]), 1 / step_s),))


def as_waveform(beat_s, kind, rate_hz, seed=0):
    """An ECG or a pulse wave with a bump at each beat."""
    impulses = np.bincount(np.rint(beat_s * rate_hz).astype(int))
    shape_s = np.arange(0, 0.6, 1 / rate_hz)
    if kind == "ecg":
        shape = np.exp(-(((shape_s - 0.05) / 0.012) ** 2))
        shape += 0.2 * np.exp(-(((shape_s - 0.3) / 0.05) ** 2))
    else:
        shape = (shape_s / 0.12) ** 2 * np.exp(-shape_s / 0.06)
    values = np.convolve(impulses, 1000 * shape / shape.max())
    values += np.random.default_rng(seed).normal(0, 5, len(values))
    return Night((Signal(kind, values, rate_hz),))


def wandering_pulse(bpm, hours=4, seed=0):
    noise = np.random.default_rng(seed).normal(0, 1.2, round(720 * hours))
    return Signal("heart_rate", np.rint(bpm + dsp.lfilter([1], [1, -0.97], noise)), 0.2)


def scattered_counts(moving_share, hours=4, seed=0):
    random, epochs = np.random.default_rng(seed), round(120 * hours)
    counts = (random.random(epochs) < moving_share) * np.ceil(random.gamma(2, 60, epochs))
    return Signal("activity", counts, 1 / 30)


def bumped_counts(every_min, hours=8):
    """A watch on a table, which somebody knocks now and then."""
    counts = np.zeros(round(120 * hours))
    counts[:: 2 * every_min] = 150
    return Signal("activity", counts, 1 / 30)
