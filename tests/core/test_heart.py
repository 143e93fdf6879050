import numpy as np
import pytest
from scipy import signal as dsp

from sleepwarp import Night, Signal, SleepwarpError, detect_beats, extract_features, simulate_night
from sleepwarp.data.features import CORE_FEATURES
from sleepwarp.data.profiles import PROFILES
from sleepwarp.reference.cardiac import cardiac_features
from sleepwarp.reference.trends import rate_each_second, trend_features
from sleepwarp.simulation.body import ecg_wave
from support.signals import as_night, features_of, sine

VARIABILITY = [name for name in CORE_FEATURES if name.startswith("hrv")]
BEAT_S = np.cumsum(np.random.default_rng(0).uniform(0.7, 1.1, 400))
BEAT_S = BEAT_S[BEAT_S < 299.5]


def beats_in(values, rate_hz=250):
    return detect_beats(as_night(values, rate_hz, "ecg")).time_s


@pytest.mark.parametrize("rate_hz", [100, 128, 250, 360, 999.9, 2048])
@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (-1, 2000), (1e-6, 3), (-1e4, 0)])
def test_beats_are_timed_whatever_the_rate_scale_and_polarity(rate_hz, gain, offset):
    found_s = beats_in(gain * ecg_wave(BEAT_S, 300, rate_hz) + offset, rate_hz)
    assert found_s == pytest.approx(BEAT_S, abs=0.004)


@pytest.mark.parametrize("per_minute", [30, 120, 200])
def test_slow_and_fast_hearts_under_hum_and_wander(per_minute):
    beat_s = np.arange(0.5, 59.6, 60 / per_minute)
    values = ecg_wave(beat_s, 60, 250) + sine(60, 50, 250, 200) + sine(60, 0.3, 250, 900)
    assert beats_in(values) == pytest.approx(beat_s, abs=0.004)


def noise(*band_hz):
    white = np.random.default_rng(0).normal(size=75000)
    shaped = dsp.sosfilt(dsp.butter(2, band_hz, "band", fs=250, output="sos"), white)
    return 300 * shaped / shaped.std()


DEAD_SENSORS = {
    "flat": (np.full(75000, 30), "flat"),
    "flicker": (np.random.default_rng(0).integers(2, size=75000), "flat"),
    "lost": (np.full(75000, np.nan), "gap"),
    "rail to rail": (np.clip(sine(300, 0.7, 250, 1e5), -2047, 2047), "clipped"),
    "white noise": (noise(0.1, 120), "noise"),
    "muscle": (noise(5, 30), "noise"),
    "motion": (3 * noise(0.5, 8), "noise"),
    "hum": (sine(300, 60, 250, 500), None),
}


@pytest.mark.parametrize("fault", DEAD_SENSORS)
def test_a_dead_sensor_gives_no_beat_and_is_named(fault):
    values, quality = DEAD_SENSORS[fault]
    assert len(beats_in(np.rint(values))) == 0
    rows = extract_features(as_night(np.rint(values), 250, "ecg"))
    assert np.isnan(rows.values).all()
    for qualities in rows.qualities.values():
        assert set(qualities) == {quality} if quality else "good" not in qualities


@pytest.mark.parametrize("fault", DEAD_SENSORS)
def test_a_bad_stretch_invents_no_beat_and_costs_none_around_it(fault):
    values = ecg_wave(BEAT_S, 300, 250)
    values[30000:45000] = DEAD_SENSORS[fault][0][:15000]
    found_s = beats_in(np.rint(values))
    assert np.abs(found_s[:, None] - BEAT_S).min(axis=1).max() < 0.05
    assert not np.any((found_s > 120) & (found_s < 180))
    assert np.sum(np.abs(found_s - 150) > 33) == np.sum(np.abs(BEAT_S - 150) > 33)


def test_an_ecg_and_its_beats_give_the_same_rows():
    ecg = simulate_night(hours=0.25, kinds=["ecg"])
    beats = Night((Signal.of_beats(detect_beats(ecg).time_s),), duration_s=ecg.duration_s)
    assert np.array_equal(extract_features(ecg).raw, extract_features(beats).raw)
    assert np.isfinite(extract_features(ecg).values[1:]).all()


@pytest.fixture(scope="module")
def troubled_beats():
    """With a gap, a missed beat, and beats that are marked twice."""
    beat_s = simulate_night(hours=1, kinds=["beats"]).signal("beats").values
    beat_s = np.sort([*np.delete(beat_s, [*range(900, 1400), 2000]), *beat_s[2500:2900:50] + 0.004])
    return beat_s, features_of(Night((Signal.of_beats(beat_s),), duration_s=3600))


@pytest.mark.parametrize("name", VARIABILITY)
def test_variability_is_the_references(troubled_beats, name):
    beat_s, ours = troubled_beats
    expected = cardiac_features(beat_s, 120, [name])[name]
    tolerance = {"hrv_mean": 0.04, "hrv_detrended": 0.07, "hrv_vlf": 0.03}.get(name, 0.02)
    assert 10 < np.isnan(expected).sum() < 20
    assert ours[name] == pytest.approx(expected, abs=tolerance, nan_ok=True)


def test_the_rate_from_beats_is_the_references(troubled_beats):
    beat_s, ours = troubled_beats
    expected = trend_features("hr", rate_each_second(beat_s, 120), PROFILES["paper"].trend)
    for name in ("hr_mean", "hr_sd"):
        assert ours[name] == pytest.approx(expected[name], abs=0.01, nan_ok=True)


def test_a_metronome_has_a_rate_and_no_variability():
    found = features_of(Night((Signal.of_beats(np.arange(0, 600, 0.75)),)))
    assert set(found["hrv_rate"]) == set(found["hr_mean"]) == {80}
    assert set(found["hrv_sdnn"]) == set(found["hrv_rmssd"]) == {0}
    assert np.isnan([found["hrv_dfa"], found["hrv_lf"]]).all()


def test_a_gap_of_days_shifts_no_beat():
    beat_s = np.append(BEAT_S, BEAT_S + 3 * 86400)
    rows = extract_features(Night((Signal.of_beats(beat_s),)), "tiny", VARIABILITY)
    assert np.array_equal(rows.raw[:10], rows.raw[-10:])
    assert set(rows.qualities["beats"][10:-10]) == {"gap"}


def test_invalid_beat_times_and_a_slow_ecg_are_refused():
    with pytest.raises(SleepwarpError, match="in order"):
        Signal.of_beats([1, 3, 2])
    with pytest.raises(SleepwarpError, match="ECG is sampled at 50 Hz and the core takes 100 to"):
        beats_in(np.zeros(3000), 50)
