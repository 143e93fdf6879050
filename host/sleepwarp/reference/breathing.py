"""The breathing features, computed offline as Long et al. (2014) do.

It filters forwards and backwards, takes one gain for the whole night and ranks matches by cost
per step, none of which a streaming core can do. It does not judge signal quality: only an epoch
with a gap is missing. Features are in log2 where docs/features.md says so.
"""

from fractions import Fraction
from statistics import median_high

import numpy as np
from scipy import signal as dsp

from sleepwarp.data.arrays import Floats, finite_slices
from sleepwarp.data.features import FEATURES
from sleepwarp.data.night import Night, Signal
from sleepwarp.data.profiles import Profile, Search
from sleepwarp.reference import breath_shapes, peaks, warping
from sleepwarp.reference.complexity import sample_entropy
from sleepwarp.reference.windows import around, as_columns

RATE_HZ = 10
EPOCH = 300  # samples
_BLOCK = EPOCH // 2
_FFT_POINTS, _BINS = 2048, 144
_RECENT_BLOCKS = 9
_BANDS_HZ = {"vlf": (0.01, 0.05), "lf": (0.05, 0.15), "hf": (0.15, 0.5)}
_PEAK_HALF_WIDTH_HZ = 0.03


def breathing_features(night: Night, profile: Profile, causal: bool = False) -> dict[str, Floats]:
    """A value for each epoch under each feature's name; NaN where it is missing.

    ``causal`` filters forwards only and shifts, as the core does.
    """
    filtered = lowpass(night.signal("resp"), night.duration_s, profile, causal)
    epochs = filtered.reshape(-1, EPOCH)
    sd = epochs.std(axis=1)
    hertz, power = spectra(filtered, profile.bin_step)
    power[np.isnan(sd)] = np.nan
    good, found = np.isfinite(sd), breaths(filtered, profile.hysteresis)
    cycles, table = breath_shapes.cycles_of(found), np.array(found, np.float64).reshape(-1, 4)
    areas = breath_shapes.areas_of(filtered, cycles)
    with np.errstate(divide="ignore", invalid="ignore"):
        spectral = _spectral_features(hertz, power)
        by_epoch = (
            (
                epoch,
                _breath_features(table, epoch)
                | _steadiness(epochs, spectral["resp_peak_rate"], epoch)
                | breath_shapes.likeness(filtered, cycles, epoch)
                | breath_shapes.amplitudes(filtered, cycles, areas, epoch),
            )
            for epoch in np.flatnonzero(good).tolist()
        )
        names = [name for name, feature in FEATURES.items() if feature.signal == "resp"]
        return as_columns(names, len(epochs), by_epoch) | {
            **spectral,
            "resp_dtw": _least_distance(epochs[:, :: profile.decimation], profile.dtw),
            "resp_dfw": _least_distance(power / power.max(axis=1, keepdims=True), profile.dfw),
            "resp_sd": np.log2(sd),
            "resp_crest": np.log2(np.ptp(epochs, axis=1) / sd),
            "resp_scaling": breath_shapes.dissimilarity(filtered, cycles, good, profile.decimation),
        }


def lowpass(signal: Signal, duration_s: float, profile: Profile, causal: bool = False) -> Floats:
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
            if causal:
                padded = np.pad(samples - samples[0], (0, profile.filter_delay), mode="edge")
                samples = dsp.sosfilt(sections, padded)[profile.filter_delay :] + samples[0]
            span[:] = (samples if causal else dsp.sosfiltfilt(sections, samples))[: len(span)]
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
    median_deviation = np.full(len(blocks), np.nan)
    whole = np.flatnonzero(np.isfinite(deviations))
    for seen, block in enumerate(whole, start=1):
        median_deviation[block] = median_high(deviations[whole[:seen][-_RECENT_BLOCKS:]])
    limits = np.repeat(median_deviation * hysteresis, _BLOCK)
    return [
        breath._replace(peak=breath.peak + piece.start, trough=breath.trough + piece.start)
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
    logs = {
        f"resp_{name}_share": np.maximum(np.log2(np.sum(shares * inside, axis=1)), -12)
        for name, inside in bands.items()
    }
    return logs | {
        "resp_lf_hf": logs["resp_lf_share"] - logs["resp_hf_share"],
        "resp_peak_rate": np.where(np.isnan(shares[:, 0]), np.nan, 60 * peak_hz),
        "resp_entropy": -np.sum(shares * np.log2(np.where(shares == 0, 1, shares)), axis=1),
    }


def _steadiness(epochs: Floats, peak_rates: Floats, epoch: int) -> dict[str, float]:
    waveform = around(epochs, epoch, 3)[:, ::4]
    return {
        "resp_sampen": sample_entropy(waveform[np.isfinite(waveform)]),
        "resp_rate_sd": _log_sd_of_rates(around(peak_rates, epoch, 2)),
        "resp_rate_sd9": _log_sd_of_rates(around(peak_rates, epoch, 4)),
    }


def _log_sd_of_rates(rates: Floats) -> float:
    rates = rates[np.isfinite(rates)]
    return float(np.log2(rates.std() + 0.25)) if len(rates) >= 3 else np.nan


def _breath_features(table: Floats, epoch: int) -> dict[str, float]:
    peak, depths, lengths, _ = table.T
    inside = (peak >= epoch * EPOCH - _BLOCK) & (peak < (epoch + 1) * EPOCH + _BLOCK)
    timed_s = lengths[inside & (lengths > 0) & (lengths <= 2 * EPOCH)] / RATE_HZ
    found = {}
    if len(timed_s) >= 3:
        found["resp_rate"], found["resp_length_cv"] = 60 / timed_s.mean(), _log_cv(timed_s)
        found["resp_length_sd"] = _log_cv(timed_s) + np.log2(timed_s.mean())
    if inside.sum() >= 3:
        found["resp_depth"] = np.log2(median_high(depths[inside]))
        found["resp_depth_cv"] = _log_cv(depths[inside])
    return found


def _log_cv(values: Floats) -> float:
    return max(float(np.log2(values.std() / values.mean())), -6)
