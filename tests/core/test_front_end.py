from functools import cache

import numpy as np
import pytest
from scipy import signal as dsp

from sleepwarp import (
    Night,
    Signal,
    SleepwarpWarning,
    detect_breaths,
    extract_features,
    load_model,
    score,
    simulate_night,
    warp,
)
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.scorer import score_records
from sleepwarp.data.features import FEATURES
from sleepwarp.data.profiles import PROFILES
from sleepwarp.model.blob_writer import butterworth_feedback
from sleepwarp.reference.breathing import breathing_features
from support.signals import as_night, features_of, sine, troubled_night


@cache
def core_and_reference(night, profile):
    return features_of(night, profile), breathing_features(night, PROFILES[profile], causal=True)


@pytest.mark.parametrize("seed", range(5))
def test_rows_do_not_depend_on_chunking(night, models, seed):
    random, blob = np.random.default_rng(seed), LoadedBlob(models["paper"].blob)
    feed = feed_for(troubled_night(night), ["resp"])
    chunks = []
    for piece in feed.streams[0].pieces:
        if isinstance(piece, int):
            chunks += [1] * piece
        else:
            chunks += np.split(piece, np.sort(random.integers(len(piece), size=10**seed)))
    whole = FrontEnd(blob, feed.rates_mhz).run(feed.by_epoch())
    assert (
        FrontEnd(blob, feed.rates_mhz).run([[(0, chunk) for chunk in chunks]]).tobytes()
        == whole.tobytes()
    )


@pytest.mark.parametrize("profile", PROFILES)
def test_every_kernel_gives_the_same_rows(night, profile, monkeypatch):
    expected = extract_features(night, profile).raw
    for kernel in warp.kernels():
        monkeypatch.setenv("SLEEPWARP_KERNEL", kernel)
        assert np.array_equal(extract_features(night, profile).raw, expected)


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("name", [name for name in FEATURES if name.startswith("resp")])
def test_each_feature_is_near_the_reference(night, name, profile):
    """The median difference; all but the rates are in bits, where 0.1 is 7 %."""
    # Simulated spectra are so alike that rounding them to int8 is much of their distance.
    tolerances = {"resp_dtw": 0.15, "resp_dfw": 0.3, "resp_scaling": 0.02}
    tolerances |= dict.fromkeys(["resp_correlation", "resp_correlation_sd"], 0.2)
    ours, reference = (found[name] for found in core_and_reference(night, profile))
    assert np.median(np.abs(ours - reference)[1:]) < tolerances.get(name, 0.08)


def test_the_filter_is_scipys_butterworth():
    expected = dsp.butter(10, 0.7, fs=10, output="sos")[:, 4:]
    assert np.array(butterworth_feedback(10, 0.7)) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("hertz", [0.15, 0.4, 0.7, 0.8])
def test_the_filter_has_a_butterworths_gain(hertz):
    carrier = sine(300, 0.25, 10, depth=5000)
    sd = 2 ** features_of(as_night(np.rint(carrier + sine(300, hertz, 10, 8000)), 10))["resp_sd"]
    gain = 1 / np.hypot(1, (np.tan(np.pi * hertz / 10) / np.tan(np.pi * 0.07)) ** 10)
    assert np.median(sd) == pytest.approx(np.hypot(5000, 8000 * gain) / np.sqrt(2), rel=0.01)


@pytest.mark.parametrize("rate_hz", [2, 10, 12.5, 25, 100 / 3, 256, 1000])
def test_a_sine_gives_its_own_rate_depth_and_peak_times(rate_hz):
    night = as_night(sine(600, rate_hz=rate_hz, depth=0.003), rate_hz)
    found, breaths = features_of(night), detect_breaths(night)
    assert found["resp_rate"][1:] == pytest.approx(15, abs=0.1)
    assert found["resp_peak_rate"] == pytest.approx(15, abs=0.3)
    assert breaths.time_s[2:148] == pytest.approx(9 + 4 * np.arange(146), abs=0.15)
    assert 2 ** found["resp_swing"] == pytest.approx(2 ** found["resp_depth"][2], rel=0.02)
    assert found["resp_volume"] - found["resp_swing"] == pytest.approx(1, abs=0.02)  # 4 s at half
    assert found["resp_flow_ratio"] == pytest.approx(0, abs=0.15)
    assert breaths.depth[2:148] == pytest.approx(0.006, rel=0.04)


@pytest.mark.parametrize(("gain", "offset"), [(1e-9, 0), (0.37, 5e4), (4000, 0), (1e200, -1e203)])
def test_scale_and_offset_hardly_change_the_scores(night, gain, offset):
    scaled = as_night(night.signal("resp").values * float(gain) + offset)
    assert score(scaled).probabilities == pytest.approx(score(night).probabilities, abs=0.03)


def test_a_gap_leaves_its_epochs_missing_and_shifts_nothing():
    signal = Signal("resp", np.rint(sine(240)), 25, runs=((0.0, 0), (300.0, 3000)))
    rows = extract_features(Night((signal,)))
    assert rows.resp_quality.tolist() == ["good"] * 4 + ["gap"] * 6 + ["good"] * 4
    assert np.isnan(rows.values[4:10]).all()
    after = (time_s := detect_breaths(Night((signal,))).time_s)[time_s > 120]
    assert after[2:5] == pytest.approx([309, 313, 317], abs=0.15)


def test_each_fault_is_named_and_left_unscored(night):
    with pytest.warns(SleepwarpWarning, match="clipped"):
        staging = score(troubled_night(night))
    quality = staging.features.resp_quality
    assert quality[[2, 5, 10, 16, 24, 26]].tolist() == [
        "good",
        "gap",
        "flat",
        "noise",
        "good",
        "flat",
    ]
    assert np.array_equal(staging.stages == "unscored", quality != "good")


@pytest.mark.parametrize("jolt_s", [2, 10, 200])
def test_a_jolt_at_the_start_does_not_make_the_rest_look_flat(night, jolt_s):
    values = night.signal("resp").values + 2_000_000.0
    values[: 25 * jolt_s] -= 1_000_000 + np.rint(sine(jolt_s, depth=900_000))
    assert "unscored" not in score(as_night(values)).stages[8:]


@pytest.mark.parametrize(("first", "end"), [(0, 20), (20, 40), (20, 60), (0, 40)])
def test_a_sensor_that_only_hisses_is_unscored_wherever_in_the_night(night, first, end):
    values = night.signal("resp").values[::12][:3600] * 20
    values[60 * first : 60 * end] = np.random.default_rng(0).integers(-9, 10, 60 * (end - first))
    night, blob = as_night(values, rate_hz=2), LoadedBlob(load_model().blob)
    staging = score(night)
    assert set(staging.features.resp_quality[first + 1 : end - 1]) == {"flat"}
    assert np.sum(staging.stages == "unscored") <= end - first
    time_s = detect_breaths(night).time_s
    assert not np.any((time_s > 30 * first + 30) & (time_s < 30 * end - 30))
    # A device has only the scorer's own judgement, and must reach the same.
    feed = feed_for(night, ["resp"])
    results, _ = score_records(blob, FrontEnd(blob, feed.rates_mhz).run(feed.by_epoch()))
    assert np.array_equal(results["score_q16"][:, :2] / 2**16, np.nan_to_num(staging.scores))


def test_a_coarsely_sampled_sine_is_not_flicker():
    night = as_night(np.round(sine(300, rate_hz=2, depth=1), 3), rate_hz=2)
    assert set(extract_features(night).resp_quality) == {"good"}


def test_a_filler_value_does_not_set_the_scale(night):
    values = night.signal("resp").values / 1000
    values[-15000:] = -9999
    with pytest.warns(SleepwarpWarning, match="clipped 15000 samples"):
        quality = extract_features(as_night(values)).resp_quality
    assert set(quality[:39]) == {"good"}
    assert set(quality[41:]) == {"flat"}


def test_the_gain_follows_a_lasting_change():
    values = simulate_night(hours=3).signal("resp").values.astype(int)
    changed = values * np.where(np.arange(len(values)) < 30000, 1, 16)
    before, after = (features_of(as_night(v), "tiny")["resp_dtw"][150:] for v in (values, changed))
    assert np.median(after - before) == pytest.approx(4, abs=0.1)


DEAD_SENSORS = {
    "zero": np.zeros(30000),
    "constant": np.full(30000, 0.7),
    "lost": np.full(30000, np.nan),
    "infinite": np.full(30000, np.inf),
    "drift": np.linspace(0, 1, 30000),
    "flicker": np.random.default_rng(0).integers(2, size=30000),
    "flicker in volts": np.repeat(1.65 + np.random.default_rng(0).integers(2, size=6000) / 1250, 5),
    "noise": np.random.default_rng(0).normal(size=30000),
    "hum": sine(1200, hertz=7),
    "steps": np.repeat(np.random.default_rng(0).normal(size=60), 500),
}


@pytest.mark.parametrize("fault", DEAD_SENSORS)
def test_a_dead_sensor_gives_no_stage_and_no_breath(fault):
    night = as_night(DEAD_SENSORS[fault])
    with pytest.warns(SleepwarpWarning, match="too little good breathing"):
        staging = score(night)
    assert staging.stages.tolist() == ["unscored"] * 40
    assert np.isnan(staging.probabilities).all()
    assert len(detect_breaths(night).time_s) == 0


def test_a_night_too_short_to_normalise_is_unscored():
    with pytest.warns(SleepwarpWarning, match="9 good"):
        assert set(score(as_night(sine(270))).stages) == {"unscored"}


@pytest.mark.parametrize(("seconds", "epochs"), [(60, 2), (86.9, 2), (87.2, 3), (90.1, 3)])
def test_a_last_epoch_counts_if_nearly_whole(seconds, epochs):
    assert len(extract_features(as_night(sine(seconds))).raw) == epochs


@pytest.mark.parametrize(("name", "radius"), [("resp_rate_sd", 2), ("resp_rate_sd9", 4)])
def test_the_sd_of_the_rate_spans_five_or_nine_epochs(night, name, radius):
    rates, found = extract_features(night, "tiny", ["resp_peak_rate", name]).values.T
    spans = (rates[max(at - radius, 0) : at + radius + 1] for at in range(len(rates)))
    expected = np.log2([np.nanstd(span) + 0.25 for span in spans])
    assert found[np.isfinite(rates)] == pytest.approx(expected[np.isfinite(rates)], abs=0.03)
