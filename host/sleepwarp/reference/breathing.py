"""The breathing features, computed offline as Long et al. (2014) do.

It filters forwards and backwards, takes one gain for the whole night and ranks matches by cost
per step, none of which a streaming core can do. It does not judge signal quality: only an epoch
with a gap is missing. Features are in log2 where docs/methods.md says so.
"""

from fractions import Fraction
from statistics import median_high

import numpy as np
from scipy import signal as dsp

from sleepwarp.data.arrays import Floats, finite_slices
from sleepwarp.data.night import Night, Signal
from sleepwarp.data.profiles import Profile, Search
from sleepwarp.reference import peaks, warping

RATE_HZ = 10
EPOCH = 300  # samples
_BLOCK = EPOCH // 2
_FFT_POINTS, _BINS = 2048, 144
_RECENT_BLOCKS = 9
_BANDS_HZ = {"vlf": (0.01, 0.05), "lf": (0.05, 0.15), "hf": (0.15, 0.5)}
_PEAK_HALF_WIDTH_HZ = 0.03


def breathing_features(night: Night, profile: Profile) -> dict[str, Floats]:
    """A value for each epoch under each feature's name; NaN where it is missing."""
    filtered = lowpass(night.signal("resp"), night.duration_s, profile)
    epochs = filtered.reshape(-1, EPOCH)
    sd = epochs.std(axis=1)
    hertz, power = spectra(filtered, profile.bin_step)
    power[np.isnan(sd)] = np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "resp_dtw": _least_distance(epochs[:, :: profile.decimation], profile.dtw),
            "resp_dfw": _least_distance(power / power.max(axis=1, keepdims=True), profile.dfw),
            **_spectral_features(hertz, power),
            **_breath_features(breaths(filtered, profile.hysteresis), sd),
            "resp_sd": np.log2(sd),
            "resp_crest": np.log2(np.ptp(epochs, axis=1) / sd),
        }


def lowpass(signal: Signal, duration_s: float, profile: Profile) -> Floats:
    """Whole epochs at 10 Hz, with NaN in the gaps."""
    out = np.full(int(duration_s * RATE_HZ) // EPOCH * EPOCH, np.nan)
    ratio = Fraction(RATE_HZ / signal.rate_hz).limit_denominator(5000)
    sections = dsp.butter(profile.filter_order, profile.cutoff_hz, fs=RATE_HZ, output="sos")
    for start_s, values in signal.stretches():
        for piece in finite_slices(values):
            samples = values[piece].astype(np.float64)
            if len(samples) * ratio < EPOCH:
                continue
            samples = dsp.resample_poly(samples, *ratio.as_integer_ratio(), padtype="mean")
            span = out[round((start_s + piece.start / signal.rate_hz) * RATE_HZ) :][: len(samples)]
            span[:] = dsp.sosfiltfilt(sections, samples)[: len(span)]
    return out


def spectra(filtered: Floats, bin_step: int) -> tuple[Floats, Floats]:
    """The frequencies, and the power of the 60-s Hann frame centred on each epoch."""
    padded = np.pad(filtered, _BLOCK, constant_values=np.nan)
    frames = np.ma.masked_invalid(
        [padded[at : at + 2 * EPOCH] for at in range(0, len(filtered), EPOCH)]
    )
    centred = (frames - frames.mean(axis=1, keepdims=True)).filled(0)
    transform = np.fft.rfft(centred * dsp.get_window("hann", 2 * EPOCH), _FFT_POINTS)
    kept = np.arange(0, _BINS, bin_step)
    return kept * RATE_HZ / _FFT_POINTS, np.abs(transform[:, kept]) ** 2


def breaths(filtered: Floats, hysteresis: float) -> list[peaks.Breath]:
    """The least swing is a share of the median mean deviation of recent 15-s blocks."""
    blocks = filtered.reshape(-1, _BLOCK)
    deviations = np.abs(blocks - blocks.mean(axis=1, keepdims=True)).mean(axis=1)
    usual = np.full(len(blocks), np.nan)
    whole = np.flatnonzero(np.isfinite(deviations))
    for seen, block in enumerate(whole, start=1):
        usual[block] = median_high(deviations[whole[:seen][-_RECENT_BLOCKS:]])
    limits = np.repeat(usual * hysteresis, _BLOCK)
    return [
        breath._replace(peak=breath.peak + piece.start)
        for piece in finite_slices(limits)
        for breath in peaks.find_breaths(filtered[piece], limits[piece])
    ]


def _least_distance(series: Floats, search: Search) -> Floats:
    matches = warping.nearest(series, search, per_step=True)
    return np.log2(np.sqrt(matches.cost) / matches.steps)


def _spectral_features(hertz: Floats, power: Floats) -> dict[str, Floats]:
    shares = power / power.sum(axis=1, keepdims=True)
    peak_hz = hertz[np.argmax(np.where(hertz >= 0.1, power, -1), axis=1)]
    bands = {name: (hertz >= low) & (hertz < high) for name, (low, high) in _BANDS_HZ.items()}
    bands["peak"] = np.abs(hertz - peak_hz[:, None]) <= _PEAK_HALF_WIDTH_HZ
    return {
        "resp_peak_rate": np.where(np.isnan(shares[:, 0]), np.nan, 60 * peak_hz),
        "resp_entropy": -np.sum(shares * np.log2(np.where(shares == 0, 1, shares)), axis=1),
        **{
            f"resp_{name}_share": np.maximum(np.log2(np.sum(shares * inside, axis=1)), -12)
            for name, inside in bands.items()
        },
    }


def _breath_features(found: list[peaks.Breath], sd: Floats) -> dict[str, Floats]:
    names = ("resp_rate", "resp_length_cv", "resp_depth", "resp_depth_cv")
    rate, length_cv, depth, depth_cv = columns = np.full((len(names), len(sd)), np.nan)
    peak, depths, lengths = np.array(found, dtype=np.float64).reshape(-1, 3).T
    for epoch in np.flatnonzero(np.isfinite(sd)):
        inside = (peak >= epoch * EPOCH - _BLOCK) & (peak < (epoch + 1) * EPOCH + _BLOCK)
        timed = lengths[inside & (lengths > 0) & (lengths <= 2 * EPOCH)]
        if len(timed) >= 3:
            rate[epoch], length_cv[epoch] = 60 * RATE_HZ / timed.mean(), _log_cv(timed)
        if inside.sum() >= 3:
            depth[epoch] = np.log2(median_high(depths[inside]))
            depth_cv[epoch] = _log_cv(depths[inside])
    return dict(zip(names, columns, strict=True))


def _log_cv(values: Floats) -> float:
    return max(float(np.log2(values.std() / values.mean())), -6)
