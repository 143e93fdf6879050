"""Tells a bare list of a pulse wave's samples from one of RR intervals, whose sizes overlap."""

import numpy as np

from sleepwarp.data.arrays import Floats

_LEAST_SAMPLES, _MOST_SAMPLES = 100, 500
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
