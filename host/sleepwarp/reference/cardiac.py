"""Heart-rate variability over nine epochs, as Long et al. (2017) list it.

The features that the core also has take their spectrum from a Hann frame; the paper's
autoregressive ones are in ``autoregression``. Features are in log2 where docs/features.md says so.
"""

from collections.abc import Collection

import numpy as np
from scipy.signal import get_window

from sleepwarp.data.arrays import Floats
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.reference.autoregression import autoregressive_features, band_features
from sleepwarp.reference.complexity import fluctuation_slope, sample_entropy
from sleepwarp.reference.windows import as_columns

_RADIUS, _LEAST_INTERVALS = 4, 64
_FRAME, _FRAME_RATE_HZ = 512, 2
_SHORT_BOXES, _LONG_BOXES = (4, 6, 8, 11, 16), (16, 23, 32, 45, 64)


def plausible_intervals(beat_s: Floats) -> tuple[Floats, Floats]:
    """When each interval of 0.3 to 2 s ends, in seconds, and its length in milliseconds."""
    beat_ms = np.rint(beat_s * 1000)
    lengths_ms = np.diff(beat_ms)
    kept = (lengths_ms >= 300) & (lengths_ms <= 2000)
    return beat_ms[1:][kept] / 1000, lengths_ms[kept]


def cardiac_features(beat_s: Floats, epochs: int, names: Collection[str]) -> dict[str, Floats]:
    """A value for each epoch under each of these names; NaN where intervals cover under half."""
    ends_s, lengths_ms = plausible_intervals(beat_s)
    found = []
    for epoch in range(epochs):
        edges_s = EPOCH_S * (epoch + np.array([-_RADIUS, 0, 1, _RADIUS + 1]))
        first, own_first, own_end, end = np.searchsorted(ends_s, edges_s)
        own_ms = lengths_ms[own_first:own_end]
        if own_ms.sum() >= 500 * EPOCH_S and end - first >= _LEAST_INTERVALS:
            window = ends_s[first:end] - EPOCH_S * (epoch + 0.5), lengths_ms[first:end]
            values = _of_window(*window, names)
            found.append((epoch, values | {"hrv_detrended": own_ms.mean() - values["hrv_mean"]}))
    return as_columns(names, epochs, found)


def _of_window(ends_s: Floats, lengths_ms: Floats, names: Collection[str]) -> dict[str, float]:
    """Times count from the window's centre. Slow features are computed only if named."""
    found = _in_time(ends_s, lengths_ms) | _in_frequency(ends_s, lengths_ms)
    if any(name.startswith(("hrv_ar", "hrv_adapted", "hrv_pole")) for name in names):
        found |= autoregressive_features(ends_s, lengths_ms)
    boxes = {"": _SHORT_BOXES + _LONG_BOXES[1:], "_short": _SHORT_BOXES, "_long": _LONG_BOXES}
    for name in names:
        if name.startswith("hrv_dfa"):
            found[name] = fluctuation_slope(lengths_ms, boxes[name.removeprefix("hrv_dfa")])
        elif name.startswith("hrv_mse"):
            run, scale = map(int, name.removeprefix("hrv_mse").split("_"))
            found[name] = sample_entropy(lengths_ms, run, scale)
        elif name == "hrv_sampen":
            found[name] = sample_entropy(lengths_ms)
    return found


def _log_ms(value: float) -> float:
    return float(np.log2(max(value, 1)))


def _in_time(ends_s: Floats, lengths_ms: Floats) -> dict[str, float]:
    found = {
        "hrv_rate": float(np.mean(60_000 / lengths_ms)),
        "hrv_mean": lengths_ms.mean(),
        "hrv_sdnn": _log_ms(lengths_ms.std()),
        "hrv_range": _log_ms(float(np.ptp(lengths_ms))),
    }
    share_a_beat = np.abs(1000 * np.diff(ends_s) - lengths_ms[1:]) < 0.5
    differences_ms = np.diff(lengths_ms)[share_a_beat]
    if len(differences_ms) >= _LEAST_INTERVALS // 2:
        found["hrv_pnn50"] = 100 * np.mean(np.abs(differences_ms) > 50)
        found["hrv_rmssd"] = _log_ms(np.sqrt(np.mean(differences_ms**2)))
        found["hrv_sdsd"] = _log_ms(differences_ms.std())
    return found


def _in_frequency(ends_s: Floats, lengths_ms: Floats) -> dict[str, float]:
    times_s = (np.arange(_FRAME) - _FRAME // 2) / _FRAME_RATE_HZ
    frame = np.interp(times_s, ends_s, lengths_ms, left=np.nan, right=np.nan)
    centred = np.nan_to_num(frame - np.nanmean(frame))
    power = np.abs(np.fft.rfft(centred * get_window("hann", _FRAME))) ** 2
    return band_features("hrv", np.linspace(0, _FRAME_RATE_HZ / 2, len(power)), power)
