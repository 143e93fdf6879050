"""Simple signals with known answers."""

import numpy as np

from sleepwarp import Night, Signal, extract_features


def features_of(night, profile="paper", names=None):
    rows = extract_features(night, profile, names)
    return dict(zip(rows.names, rows.values.T, strict=True))


def as_night(values, rate_hz=25, kind="resp"):
    return Night((Signal(kind, np.asarray(values), rate_hz),))


def sine(seconds, hertz=0.25, rate_hz=25, depth=1000):
    return depth * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate_hz)) / rate_hz)


def troubled_night(night):
    """With a gap, flat and faint stretches, noise, lost samples and a burst beyond full scale."""
    values = night.signal("resp").values[: 30 * 750].astype(float) + 0.25
    values[3000:5000] = np.nan
    values[7000:9000] = 12
    values[11000:13000] = np.random.default_rng(0).normal(0, 300, 2000)
    values[19400:21100] /= 150
    values[15000:15200] *= 1e5
    values[17000::997] = np.nan
    return as_night(values)
