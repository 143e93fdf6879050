"""A made-up heart and wrist for a made-up night. They say nothing about accuracy."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal
from sleepwarp.data.stages import EPOCH_S

_ECG_RATE_HZ, _ACCEL_RATE_HZ, _PPG_RATE_HZ = 250, 30, 25
_TRANSIT_S = 0.25  # from the R peak to the pulse at the wrist
_PPG_LEVEL, _PPG_PULSE = 180_000, 900  # counts of an 18-bit sensor, whose light dips with each beat
# The usual interval in seconds, its slow and its breathing swing as shares, and movements an epoch.
_PATTERNS = {
    "wake": (0.82, 0.07, 0.010, 0.5),
    "n2": (1.00, 0.03, 0.025, 0.02),
    "n3": (1.02, 0.01, 0.035, 0.0),
    "rem": (0.92, 0.06, 0.012, 0.03),
}
# The P, Q, R, S and T waves: seconds from the R peak, width in seconds, and height in counts.
_WAVES = (
    (-0.17, 0.022, 60),
    (-0.03, 0.008, -60),
    (0, 0.011, 600),
    (0.03, 0.009, -140),
    (0.25, 0.045, 150),
)


def simulate_signal(kind: str, labels: Sequence[str], seed: int) -> Signal:
    """Signals of one seed belong together: the ECG has those beats, and so on."""
    random = np.random.default_rng([seed, 1])
    interval_s, slow, breathing, movements = np.repeat(
        [_PATTERNS[label] for label in labels], EPOCH_S, axis=0
    ).T
    seconds = np.arange(len(slow))
    drift = np.interp(seconds, seconds[::8], random.normal(size=len(seconds[::8])))
    interval_s = interval_s * (1 + slow * drift + breathing * np.sin(1.5 * seconds))
    moving = np.convolve(random.random(len(seconds)) < movements / EPOCH_S, np.ones(4), "same")
    if kind == "heart_rate":
        return Signal(kind, np.round(60 / interval_s, 1), 1, "Heart rate")
    if kind == "spo2":
        return Signal(kind, np.round(np.minimum(96 + 15 * slow * drift, 100), 1), 1, "SpO2")
    if kind == "activity":
        return Signal(kind, np.rint(moving * random.uniform(10, 90, len(moving))), 1, "Activity")
    if kind == "accel":
        shaking = np.repeat(moving, _ACCEL_RATE_HZ)[:, None] * 0.3 + 0.002
        axes = [0, 0.6, 0.8] + shaking * random.normal(size=(len(shaking), 3))
        return Signal(kind, np.round(axes, 3), _ACCEL_RATE_HZ, "Accel")
    phase = np.append(0, np.cumsum(1 / interval_s))
    beat_s = np.interp(np.arange(0.5, phase[-1] - 0.5), phase, np.arange(len(phase)))
    beat_s = np.round(beat_s + random.normal(0, 0.004, len(beat_s)), 3)
    if kind == "beats":
        return Signal.of_beats(beat_s, "Beats")
    if kind == "ppg":
        wave = pulse_wave(beat_s + _TRANSIT_S, len(seconds), _PPG_RATE_HZ)
        shaking = np.convolve(random.normal(size=len(wave)), np.hanning(9), "same")
        wave += np.repeat(moving, _PPG_RATE_HZ) * shaking
        wave += 0.3 * np.sin(1.5 * np.arange(len(wave)) / _PPG_RATE_HZ)  # breathing
        light = random.normal(_PPG_LEVEL - _PPG_PULSE * wave, 6)
        return Signal(kind, np.rint(light).astype(np.int32), _PPG_RATE_HZ, "PPG")
    wave = ecg_wave(beat_s, len(seconds), _ECG_RATE_HZ)
    return Signal(kind, np.rint(random.normal(wave, 4)).astype(np.int16), _ECG_RATE_HZ, "ECG")


def ecg_wave(beat_s: Floats, duration_s: float, rate_hz: float) -> Floats:
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    borders_s = beat_s[:-1] + 0.6 * np.diff(beat_s)
    since_s = time_s - beat_s[np.searchsorted(borders_s, time_s)]
    return np.asarray(
        sum(height * np.exp(-0.5 * ((since_s - at) / width) ** 2) for at, width, height in _WAVES)
    )


def pulse_wave(beat_s: Floats, duration_s: float, rate_hz: float, dicrotic: float = 0.25) -> Floats:
    """Make pulses about 1 high, each steepest at a beat's time and followed by a dicrotic wave."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    following = np.searchsorted(beat_s, time_s)
    padded_s = np.concatenate([[-1e3, -1e3], beat_s, [duration_s + 1e3]])
    wave = np.zeros(len(time_s))
    for nearby in range(3):  # two beats before, and the next
        since_s = time_s - padded_s[following + nearby]
        wave += 0.7 * np.exp(-0.5 * (since_s / 0.06 - 1) ** 2)
        wave += dicrotic * np.exp(-0.5 * ((since_s - 0.34) / 0.08) ** 2)
        wave += 0.2 * np.exp(-np.maximum(since_s, 0) / 0.35) * (1 + np.tanh(since_s / 0.05))
    return wave
