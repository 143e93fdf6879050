"""Sensors that fail, on simulated nights."""

from dataclasses import replace

import numpy as np
import pytest

from sleepwarp import SleepwarpWarning, load_model, score, simulate_night
from sleepwarp.reference.discriminant import score_rows
from sleepwarp.reports.html.night_page import night_page


def altered(night, kind, change):
    def one(signal):
        values = signal.values.astype(float)
        change(values, round(30 * signal.rate_hz))
        return replace(signal, values=values)

    signals = tuple(one(signal) if signal.kind == kind else signal for signal in night.signals)
    return replace(night, signals=signals)


def filled(night, kind, first, end, value):
    return altered(night, kind, lambda values, step: values[first * step : end * step].fill(value))


@pytest.fixture(scope="module")
def wrist():
    return simulate_night(hours=4, seed=5, kinds=["heart_rate", "activity"])


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("wrist", ["heart_rate", "activity"]),
        ("breathing-activity", ["resp", "activity"]),
        ("oximetry", ["heart_rate", "spo2"]),
    ],
)
def test_scoring_goes_on_while_any_signal_does(name, kinds, live):
    night = simulate_night(hours=1, seed=4, kinds=kinds)
    night = filled(filled(night, kinds[0], 30, 70, np.nan), kinds[1], 60, 90, np.nan)
    model = load_model(name)
    staging = score(night, model, live=live)
    scored = staging.stages != "unscored"
    assert np.flatnonzero(~scored).tolist() == list(range(60, 70))
    assert set(staging.features.qualities[kinds[0]][30:70]) == {"gap"}
    expected, _ = score_rows(model.discriminant, staging.features, "live" if live else "final")
    assert staging.scores[scored] == pytest.approx(expected[scored], abs=0.03)
    assert "from the other" in night_page(night, model, staging)


def test_a_watch_on_the_table_is_not_asleep(wrist):
    night = filled(filled(wrist, "activity", 200, 480, 0), "heart_rate", 200, 480, 61)
    final, live = score(night, "wrist"), score(night, "wrist", live=True)
    assert set(final.features.qualities["activity"][200:]) == {"not_worn"}
    assert set(final.features.qualities["heart_rate"][201:]) == {"flat"}
    assert set(final.stages[201:]) == set(live.stages[440:]) == {"unscored"}
    assert "unscored" not in final.stages[:200]
    assert "live stages rest on activity" in night_page(night, load_model("wrist"), live)


def test_lying_still_for_an_hour_and_a_half_is_no_fault(wrist):
    night = filled(filled(wrist, "activity", 199, 381, 1), "activity", 200, 380, 0)
    assert set(score(night, "wrist").features.qualities["activity"]) == {"good"}


def test_breathing_at_its_rails_is_clipped(night):
    def overdrive(values, step):
        values[20 * step : 30 * step] = np.clip(50 * values[20 * step : 30 * step], -2048, 2047)

    staging = score(altered(night, "resp", overdrive))
    assert set(staging.features.resp_quality[21:29]) == {"clipped"}
    assert set(staging.stages[21:29]) == {"unscored"}


def test_a_sensor_that_is_dead_all_night_is_named(wrist):
    with pytest.warns(SleepwarpWarning, match="no epoch has good heart rate"):
        assert "unscored" not in score(filled(wrist, "heart_rate", 0, 480, 0), "wrist").stages


@pytest.mark.parametrize(("gain", "offset"), [(200, 0), (1 / 100, 0), (1, 3)])
def test_counts_on_another_scale_get_a_warning(wrist, gain, offset):
    night = altered(wrist, "activity", lambda values, _: np.copyto(values, gain * values + offset))
    with pytest.warns(SleepwarpWarning, match="another device's scale"):
        score(night, "wrist")
