"""The pulse-wave detector, on made-up waves whose beats are known."""

import numpy as np
import pytest
from scipy import signal as dsp

from sleepwarp import (
    Night,
    Signal,
    SleepwarpError,
    detect_beats,
    extract_features,
    load_model,
    score,
    simulate_night,
)
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.model.choice import suited_model
from sleepwarp.reference.pulse import find_pulses
from sleepwarp.scoring.notices import FROM_PULSE_WAVE
from sleepwarp.simulation.body import pulse_wave
from support.signals import as_night, sine

BEAT_S = np.cumsum(np.random.default_rng(0).uniform(0.75, 1.05, 400))
BEAT_S = BEAT_S[BEAT_S < 299]


def beats_in(values, rate_hz=25):
    return detect_beats(as_night(values, rate_hz, "ppg")).time_s


def wave(rate_hz=25):
    return 1000 * pulse_wave(BEAT_S, 300, rate_hz)


def distances_s(found_s, true_s=BEAT_S):
    return np.abs(found_s[:, None] - true_s).min(axis=1)


@pytest.mark.parametrize("rate_hz", [24, 24.6, 25, 32, 64, 125, 499.9, 2048])
@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (-1, 2e5), (1e-9, 3), (-1e7, 0)])
def test_beats_are_timed_between_samples_whatever_the_rate_scale_and_polarity(
    rate_hz, gain, offset
):
    found_s = beats_in(gain * wave(rate_hz) + offset, rate_hz)
    assert found_s == pytest.approx(BEAT_S, abs=0.02)
    assert np.abs(np.diff(found_s) - np.diff(BEAT_S)).mean() < 0.003


@pytest.mark.parametrize("offset", [2**18, 2**23 - 500, 2**24 - 2000, -(2**23) - 300, 2**31 - 2000])
def test_no_offset_changes_a_bit_or_saturates(offset):
    counts = np.rint(wave(100)).astype(np.int64)
    plain, shifted = (
        extract_features(as_night(one, 100, "ppg")) for one in (counts, counts + offset)
    )
    assert np.array_equal(plain.raw, shifted.raw)
    assert set(shifted.qualities["beats"]) == {"good"}
    assert not any(shifted.saturations.values())


@pytest.mark.parametrize("per_minute", [35, 50, 100, 140])
@pytest.mark.parametrize("dicrotic", [0, 0.45])
def test_slow_and_fast_hearts_under_breathing(per_minute, dicrotic):
    beat_s = np.arange(0.5, 119.2, 60 / per_minute)
    # A fast heart's pulse is narrower.
    squeeze = max(per_minute / 75, 1) ** 0.5
    values = pulse_wave(beat_s * squeeze, 120 * squeeze, 50 / squeeze, dicrotic)
    found_s = beats_in(
        1000 * values * (1 + sine(120, 0.25, 50, 0.2)) + sine(120, 0.25, 50, 400), 50
    )
    assert distances_s(found_s, beat_s).max() < 0.03
    assert len(found_s) >= 0.95 * len(beat_s)


@pytest.mark.parametrize("rate_hz", [25, 100])
def test_steps_of_gain_invent_no_beat_and_cost_few(rate_hz):
    gains = np.repeat([1, 2, 0.5, 4, 1, 0.25, 1, 1.02, 1, 8], 30 * rate_hz)
    found_s = beats_in(np.rint(gains * (200_000 - wave(rate_hz))), rate_hz)
    assert distances_s(found_s).max() < 0.06
    assert len(found_s) >= len(BEAT_S) - 9


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("dicrotic", [0.1, 0.5])
def test_a_wave_that_the_sensor_has_band_passed(polarity, dicrotic):
    band = dsp.butter(2, [0.5, 5], "band", fs=100, output="sos")
    found_s = beats_in(
        dsp.sosfilt(band, polarity * 1000 * pulse_wave(BEAT_S, 300, 100, dicrotic)), 100
    )
    assert found_s[found_s > 5] == pytest.approx(BEAT_S[BEAT_S > 5], abs=0.06)


def noise(*band_hz):
    white = np.random.default_rng(0).normal(size=7500)
    shaped = dsp.sosfilt(dsp.butter(2, band_hz, "band", fs=25, output="sos"), white)
    return 1000 * shaped / shaped.std()


def lamp(mains_hz):
    """It peaks twice a cycle, which aliases to a pulse rate if the clocks differ a little."""
    return 1000 * np.sin(2 * np.pi * mains_hz * np.arange(7500) / 25) ** 2


NO_PULSE = {
    "flat": (np.full(7500, 262143), "flat"),
    "last bit": (np.random.default_rng(0).integers(2, size=7500), "flat"),
    "lost": (np.full(7500, np.nan), "gap"),
    "white noise": (noise(0.1, 12), "noise"),
    "movement": (5 * noise(0.5, 4), "noise"),
    "drift": (np.cumsum(noise(0.1, 12)) / 10, "noise"),
    "a swinging arm": (sine(300, 1.7, 25, 3000) + noise(0.3, 4) / 3, "noise"),
    "60-Hz lamp": (lamp(60), "noise"),
    "aliased lamp": (lamp(50.6), "noise"),
    "blinking light": (1000 * dsp.square(np.arange(7500) * 0.3, 0.3), None),
    "rectified lamp": (np.sqrt(1000 * lamp(50.6)), "noise"),
    "flashes": (1000 * dsp.square(np.arange(7500) * 0.6, 0.15), None),
    "sawtooth": (1000 * dsp.sawtooth(np.arange(7500) * 0.3), None),
}


@pytest.mark.parametrize("fault", NO_PULSE)
def test_no_pulse_gives_no_beat_and_is_named(fault):
    values, quality = NO_PULSE[fault]
    assert len(beats_in(np.rint(values))) == 0
    rows = extract_features(as_night(np.rint(values), 25, "ppg"))
    assert np.isnan(rows.values).all()
    for qualities in rows.qualities.values():
        assert set(qualities) == {quality} if quality else "good" not in qualities


@pytest.mark.parametrize("fault", NO_PULSE)
def test_a_bad_stretch_invents_no_beat_and_costs_few_around_it(fault):
    values = wave()
    values[3000:4500] = NO_PULSE[fault][0][:1500]
    found_s = beats_in(np.rint(values))
    assert not np.any(np.abs(found_s - 150) < 28)
    assert np.sum(distances_s(found_s) > 0.05) <= 2  # at its very edges
    assert np.sum(np.abs(found_s - 150) > 33) == np.sum(np.abs(BEAT_S - 150) > 33)


@pytest.mark.parametrize("rate_hz", [25, 125, 500])
@pytest.mark.parametrize("size", [30, 100, 300, 1000, 3000])
def test_flicker_on_a_pulse_may_hide_or_shift_beats_but_invents_none(rate_hz, size):
    found_s = beats_in(wave(rate_hz) + sine(300, 120.04, rate_hz, size), rate_hz)
    assert (distances_s(found_s[found_s < BEAT_S[-1] + 0.5]) < 0.15).all()
    assert size > 30 or len(found_s) == len(BEAT_S)


def test_a_beat_too_weak_to_see_makes_no_long_interval():
    beat_s = np.arange(0.5, 299.5, 0.8)
    values = 1000 * pulse_wave(np.delete(beat_s, np.s_[10::10]), 300, 25)
    rows = extract_features(as_night(values, 25, "ppg"), features=["hr_mean"])
    assert rows.values[:, 0] == pytest.approx([75] * 10, abs=0.3)


def test_lost_samples_shift_no_time():
    values = wave(100)
    values[np.arange(len(values)) % 700 < 3] = np.nan
    values[10_000:11_000] = np.nan
    found_s = beats_in(values, 100)
    assert distances_s(found_s).max() < 0.03
    assert len(found_s) > 0.93 * len(BEAT_S)


def test_the_polarity_is_learnt_again_after_it_flips():
    found_s = beats_in(wave() * np.repeat([1, -1], 3750))
    assert found_s[found_s > 165] == pytest.approx(BEAT_S[BEAT_S > 165], abs=0.02)


@pytest.mark.parametrize("rate_hz", [25, 64])
def test_the_float_reference_finds_the_same_beats(rate_hz):
    (signal,) = simulate_night(0.25, kinds=["ppg"]).signals  # with movements
    values = np.rint(dsp.resample_poly(signal.values - 180_000.0, rate_hz, 25))
    found_s, expected_s = beats_in(values, rate_hz), find_pulses(values, rate_hz)
    assert len(found_s) == pytest.approx(len(expected_s), rel=0.01)
    assert np.mean(distances_s(found_s, expected_s) < 0.002) > 0.98


def test_rows_do_not_depend_on_how_the_samples_arrive():
    blob = LoadedBlob(load_model("heart").blob)
    feed = feed_for(simulate_night(0.5, kinds=["ppg"]), blob.signals)
    whole, by_epoch = (FrontEnd(blob, feed.rates_mhz) for _ in range(2))
    assert whole.run(feed.whole()).tobytes() == by_epoch.run(feed.by_epoch()).tobytes()


@pytest.mark.parametrize("model", ["heart", "wrist"])
def test_a_model_of_beats_or_heart_rate_takes_a_pulse_wave(model):
    from_ppg, from_beats = (
        score(simulate_night(3, kinds=[kind, "activity"]), model) for kind in ("ppg", "beats")
    )
    assert np.mean(from_ppg.stages == from_beats.stages) > 0.85
    assert set(from_ppg.notices) - set(from_beats.notices) >= {FROM_PULSE_WAVE}


def test_an_ecg_goes_before_a_pulse_wave():
    both = simulate_night(0.1, kinds=["ppg", "ecg"])
    ecg = Night((both.signal("ecg"),))
    assert np.array_equal(detect_beats(both).time_s, detect_beats(ecg).time_s)


@pytest.mark.parametrize("kinds", [["resp"], ["heart_rate", "spo2"], ["heart_rate"]])
def test_a_pulse_wave_changes_no_default_model_that_is_validated(kinds):
    assert suited_model([*kinds, "ppg"]) == suited_model(kinds)


def test_a_rate_too_low_is_refused():
    with pytest.raises(SleepwarpError, match=r"pulse wave is sampled at 10 Hz.*24 to"):
        detect_beats(Night((Signal("ppg", wave(10), 10),)))
