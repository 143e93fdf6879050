"""R peaks, found offline as in section III-A of Long et al. (2017).

A Kaiser-window high-pass removes the baseline, the rules of Hamilton and Tompkins pick the
complexes, and each R peak is then placed between samples. It does not judge signal quality.

Departures from the paper: it works on a whole stretch, not on nine epochs at a time, and the
precise place is the top of a parabola, since the paper only cites its method.
"""

from statistics import median

import numpy as np
from scipy import ndimage
from scipy import signal as dsp

from sleepwarp.data.arrays import Floats

_BASELINE_HZ, _BASELINE_DB = 0.8, 30
_QRS_BAND_HZ = (8, 20)
_R_CUTOFF_HZ = 25
_QRS_S, _REFRACTORY_S, _T_WAVE_S = 0.08, 0.2, 0.36
_THRESHOLD = 0.3  # of the way from the noise peaks to the beats
_OVERDUE = 1.5  # median intervals
_RECENT = 8
_SHORTEST_S = 0.5


def find_beats(values: Floats, rate_hz: float) -> Floats:
    """Seconds from the first sample to each R peak of one unbroken stretch, of either polarity."""
    if len(values) < _SHORTEST_S * rate_hz or np.ptp(values) == 0:
        return np.empty(0)
    ecg = _without_baseline(values, rate_hz)
    complexes = _pick_complexes(_envelope(ecg, rate_hz), rate_hz)
    return _locate(ecg, complexes, rate_hz) / rate_hz if complexes else np.empty(0)


def _without_baseline(values: Floats, rate_hz: float) -> Floats:
    length, beta = dsp.kaiserord(_BASELINE_DB, _BASELINE_HZ / (rate_hz / 2))
    taps = dsp.firwin(
        length | 1, _BASELINE_HZ, window=("kaiser", beta), pass_zero=False, fs=rate_hz
    )
    padded = np.pad(values - np.mean(values), len(taps) // 2, mode="reflect")
    return np.asarray(dsp.oaconvolve(padded, taps, mode="valid"), dtype=np.float64)


def _envelope(ecg: Floats, rate_hz: float) -> Floats:
    band = dsp.sosfiltfilt(dsp.butter(2, _QRS_BAND_HZ, "bandpass", fs=rate_hz, output="sos"), ecg)
    mean_slope = ndimage.uniform_filter1d(np.abs(np.gradient(band)), round(_QRS_S * rate_hz))
    return np.asarray(mean_slope, dtype=np.float64)


def _pick_complexes(envelope: Floats, rate_hz: float) -> list[int]:
    """Peaks above a threshold between the recent medians of beats and of noise."""
    two_seconds = round(2 * rate_hz)
    starts = range(0, len(envelope), two_seconds)[:_RECENT]
    heights = [float(envelope[start : start + two_seconds].max()) for start in starts]
    noise, intervals = [0.0], [rate_hz]
    beats: list[int] = []
    passed_over: list[int] = []

    def accept(peak: int) -> None:
        if beats:
            intervals.append(peak - beats[-1])
        beats.append(peak)
        heights.append(envelope[peak])
        passed_over[:] = [other for other in passed_over if other - peak > _T_WAVE_S * rate_hz]

    for peak in dsp.find_peaks(envelope, distance=_REFRACTORY_S * rate_hz)[0].tolist():
        floor = median(noise[-_RECENT:])
        threshold = floor + _THRESHOLD * (median(heights[-_RECENT:]) - floor)
        if beats and passed_over and peak - beats[-1] > _OVERDUE * median(intervals[-_RECENT:]):
            tallest = max(passed_over, key=lambda other: envelope[other])
            if envelope[tallest] > threshold / 2:
                accept(tallest)
        is_early = bool(beats) and peak - beats[-1] < _T_WAVE_S * rate_hz
        if envelope[peak] > threshold and not (is_early and envelope[peak] < heights[-1] / 2):
            accept(peak)
        else:
            noise.append(envelope[peak])
            if not is_early:
                passed_over.append(peak)
    return beats


def _locate(ecg: Floats, complexes: list[int], rate_hz: float) -> Floats:
    """The top of each complex, in samples, on the side to which most of them point."""
    smooth = dsp.sosfiltfilt(dsp.butter(2, _R_CUTOFF_HZ, fs=rate_hz, output="sos"), ecg)
    reach = round(_QRS_S * rate_hz)
    around = np.clip(np.add.outer(complexes, np.arange(-reach, reach + 1)), 1, len(ecg) - 2)
    if np.median(smooth[around].max(axis=1) + smooth[around].min(axis=1)) < 0:
        smooth = -smooth
    waves = smooth[around]
    # An ectopic beat may have next to no wave on that side.
    signs = np.where(2 * waves.max(axis=1) < -waves.min(axis=1), -1, 1)
    tops = around[np.arange(len(around)), np.argmax(signs[:, None] * waves, axis=1)]
    before, top, after = (signs * smooth[tops + step] for step in (-1, 0, 1))
    bend = 2 * top - before - after
    shift = np.divide(after - before, 2 * bend, out=np.zeros(len(tops)), where=bend > 0)
    return np.asarray(tops + np.clip(shift, -0.5, 0.5), dtype=np.float64)
