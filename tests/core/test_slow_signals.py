"""Heart rate, SpO2 and activity."""

from contextlib import nullcontext

import numpy as np
import pytest
from agcounts.extract import get_counts

from sleepwarp import (
    Night,
    Signal,
    SleepwarpWarning,
    extract_features,
    score,
    simulate_night,
)
from sleepwarp.data.profiles import PROFILES
from sleepwarp.reference import warping
from sleepwarp.reference.activity import activity_features
from sleepwarp.reference.trends import trend_features
from support.signals import as_night, features_of


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(("kind", "prefix"), [("heart_rate", "hr"), ("spo2", "spo2")])
def test_trends_are_the_references_despite_outliers_and_gaps(kind, prefix, profile):
    values = simulate_night(hours=1, kinds=[kind]).signal(kind).values
    values[::97], values[5::131], values[600:700], values[900:990] = 0, 300, np.nan, 10
    night = as_night(values, 1, kind)
    ours, expected = (
        features_of(night, profile),
        trend_features(prefix, values, PROFILES[profile].trend),
    )
    assert extract_features(night).qualities[kind][[19, 21, 31]].tolist() == [
        "good",
        "gap",
        "noise",
    ]
    for name in (f"{prefix}_mean", f"{prefix}_sd"):
        assert ours[name] == pytest.approx(expected[name], abs=0.01, nan_ok=True)
    assert np.nanmedian(np.abs(ours[f"{prefix}_dtw"] - expected[f"{prefix}_dtw"])) < 0.25


def test_on_whole_steps_a_trends_dtw_is_the_references_with_absolute_differences():
    random = np.random.default_rng(0)
    # Rising steps of 8 pass both filters and stay whole halves of a beat a minute.
    epochs = 50 + 8.0 * np.cumsum(random.random((40, 30)) < 0.15, axis=1)
    smoothed = [
        np.convolve(np.pad(one, 2, "edge"), [1, 4, 6, 4, 1], "valid") / 16 for one in epochs
    ]
    matches = warping.nearest(np.array(smoothed), PROFILES["paper"].trend, absolute=True)
    expected = np.log2(np.sqrt(np.maximum(matches.cost, 0.5)) / matches.steps)
    assert features_of(as_night(epochs.ravel(), 1, "heart_rate"))["hr_dtw"] == pytest.approx(
        expected, abs=0.002
    )


@pytest.mark.parametrize("rate_hz", [1 / 30, 0.2, 1, 2.5, 128])
@pytest.mark.parametrize("level", [97, 0.97])
def test_spo2_at_any_rate_and_as_a_fraction(rate_hz, level):
    night = as_night(np.full(round(300 * rate_hz), level), rate_hz, "spo2")
    with pytest.warns(SleepwarpWarning, match="as a fraction") if level < 1 else nullcontext():
        assert features_of(night)["spo2_mean"].tolist() == [97] * 10


@pytest.mark.parametrize("period_s", [0.5, 1, 15, 30])
def test_counts_keep_their_sums_and_their_average_is_the_references(period_s):
    random = np.random.default_rng(0)
    counts = (
        random.integers(500, size=(60, round(30 / period_s))) * (random.random((60, 1)) < 0.3) * 1.0
    )
    counts[20:23] = np.nan
    ours = features_of(as_night(counts.ravel(), 1 / period_s, "activity"))
    for name, expected in activity_features(counts.sum(axis=1)).items():
        assert ours[name] == pytest.approx(expected, abs=0.002, nan_ok=True)


def test_a_minutes_counts_are_shared_between_its_epochs():
    counts = 2 ** features_of(as_night([0, 200, 50], 1 / 60, "activity"))["activity_counts"] - 1
    assert counts == pytest.approx([0, 0, 100, 100, 25, 25], rel=0.002)


def moving_wrist(rate_hz):
    """In g: each epoch sways at another rate and size, and two are still."""
    random = np.random.default_rng(0)
    time_s = np.arange(round(30 * rate_hz))[:, None] / rate_hz
    sizes = [0.3, 0, 0.05, 2, 0, 0.1, 0.6, 8]
    sways = [size * np.sin(2 * np.pi * random.uniform(0.3, 2.5, 3) * time_s) for size in sizes]
    return np.round(np.add(np.vstack(sways), [0.1, -0.6, 0.79]), 3)


def epoch_counts(axes, rate_hz):
    return 2 ** features_of(as_night(axes, rate_hz, "accel"))["activity_counts"] - 1


@pytest.mark.parametrize("rate_hz", range(30, 101, 10))
def test_counts_are_actigraphs(rate_hz):
    expected = np.linalg.norm(get_counts(moving_wrist(rate_hz), rate_hz, 30), axis=1)
    assert epoch_counts(moving_wrist(rate_hz), rate_hz) == pytest.approx(expected, rel=0.002, abs=2)


@pytest.mark.parametrize("rate_hz", [12.5, 25, 52, 256])
def test_other_rates_give_nearly_the_counts_of_30_hz(rate_hz):
    expected = epoch_counts(moving_wrist(30), 30)
    assert epoch_counts(moving_wrist(rate_hz), rate_hz) == pytest.approx(expected, rel=0.08, abs=40)


def test_turning_over_in_a_gap_is_no_movement():
    axes = np.repeat([[0, 0, 1], [np.nan] * 3, [1, 0, 0]], 1800, axis=0)
    assert epoch_counts(axes, 30) == pytest.approx([0, 0, np.nan, np.nan, 0, 0], nan_ok=True)


def test_signals_joined_give_the_rows_that_each_gives_alone():
    night = simulate_night(hours=0.5, kinds=["resp", "ecg", "spo2", "accel"])
    joined = features_of(night, "wearable")
    for signal in night.signals:
        for name, values in features_of(Night((signal,)), "wearable").items():
            assert np.array_equal(joined[name], values, equal_nan=True)


def test_scoring_goes_on_from_the_signals_that_are_left(models):
    resp, beats = simulate_night(hours=0.5, kinds=["resp", "beats"]).signals
    beats = Signal.of_beats(beats.values[(beats.values < 600) | (beats.values > 1200)])
    night = Night((Signal("resp", resp.values[: 900 * 25], 25), beats), duration_s=1800)
    with pytest.warns(SleepwarpWarning, match="no SpO2 or activity; scoring from the rest"):
        stages = score(night, models["everything"]).stages
    assert np.flatnonzero(stages == "unscored").tolist() == list(range(30, 40))
