"""Live scoring, on simulated nights."""

import json
import zlib
from dataclasses import replace

import numpy as np
import pytest

from sleepwarp import (
    SleepwarpError,
    SleepwarpWarning,
    load_model,
    read_night,
    score,
    simulate_night,
)
from sleepwarp.core import scorer
from sleepwarp.data.profiles import PROFILES
from sleepwarp.model.blob_writer import write_blob
from sleepwarp.model.catalogue import SHIPPED_MODELS
from sleepwarp.model.quantise import scoring_sections
from sleepwarp.reference.discriminant import score_rows

LIMIT_S = 300


def changed_after(night, other, time_s):
    """The other night's samples from then on, with waveforms much stronger."""

    def spliced(ours, theirs):
        if ours.kind == "beats":
            parts = ours.values[ours.values < time_s], theirs.values[theirs.values >= time_s]
        else:
            at, gain = round(time_s * ours.rate_hz), 40 if ours.kind in ("resp", "ecg") else 1
            parts = ours.values[:at], gain * theirs.values[at:].astype(float)
        return replace(ours, values=np.concatenate(parts))

    return replace(night, signals=tuple(map(spliced, night.signals, other.signals)))


@pytest.mark.parametrize(
    ("model", "kinds"),
    [*SHIPPED_MODELS.items(), ("heart", ["ecg"]), ("wrist", ["ecg", "accel"])],
)
def test_samples_five_minutes_after_an_epoch_never_change_it(model, kinds):
    night, other = (simulate_night(hours=1, seed=seed, kinds=kinds) for seed in (1, 2))
    before = score(night, model, live=True).scores
    for epochs in (12, 41, 80):
        changed = changed_after(night, other, 30 * epochs + LIMIT_S)
        after = score(changed, model, live=True).scores
        assert np.isfinite(before[:epochs]).all()
        assert np.array_equal(after[:epochs], before[:epochs])
        assert not np.array_equal(after[epochs:], before[epochs:])


@pytest.mark.parametrize("name", [name for name in SHIPPED_MODELS if load_model(name).discriminant])
def test_the_core_follows_the_float_reference(name):
    model = load_model(name)
    night = simulate_night(hours=2, seed=3, kinds=SHIPPED_MODELS[name])
    for role in ("final", "live"):
        staging = score(night, model, live=role == "live")
        expected, _ = score_rows(model.discriminant, staging.features, role)
        assert staging.scores == pytest.approx(expected, abs=0.03)


def test_the_previous_night_gives_the_wearers_baseline():
    def racing(seed):
        night = simulate_night(hours=4, seed=seed, kinds=["heart_rate", "activity"])
        pulse, counts = night.signals
        return replace(night, signals=(replace(pulse, values=pulse.values + 35), counts))

    baseline = score(racing(1), "wrist", live=True).baseline
    final = score(racing(2), "wrist").probabilities[:120]
    cold, warm = (
        score(racing(2), "wrist", live=True, previous=given).probabilities[:120]
        for given in (None, baseline)
    )
    assert np.abs(warm - final).mean() < 0.8 * np.abs(cold - final).mean()


def test_a_bad_baseline_is_refused(night):
    baseline = score(night, live=True).baseline
    for damaged in (b"", baseline[:-1], baseline[:9] + b"?" + baseline[10:]):
        with pytest.raises(SleepwarpError, match="baseline is damaged"):
            score(night, live=True, previous=damaged)
    future = baseline[:4] + b"\x09" + baseline[5:-4]
    with pytest.raises(SleepwarpError, match="newer"):
        score(night, live=True, previous=future + zlib.crc32(future).to_bytes(4, "little"))


def test_only_a_model_with_deep_sleep_forecasts_it(night):
    wrist = simulate_night(hours=1, kinds=SHIPPED_MODELS["wrist"])
    forecast = score(wrist, "wrist", live=True).deep_forecast
    assert np.isnan(forecast[:19]).all()
    assert ((forecast[19:] >= 0) & (forecast[19:] <= 1)).all()
    assert score(night, live=True).deep_forecast is None


def test_one_nights_folder_starts_the_next(cli, recording, tmp_path):
    assert cli("score", recording, "--live", "--out", "a").status == 0
    assert cli("score", recording, "--live", "--previous", "a", "--out", "b").status == 0
    assert json.loads((tmp_path / "b" / "summary.json").read_text())["live"] is True
    assert (tmp_path / "a/epochs.csv").read_text() != (tmp_path / "b/epochs.csv").read_text()
    assert "add --live" in cli("score", recording, "--previous", "a").err


def test_a_model_that_was_not_trained_for_it_says_so(night, models):
    with pytest.raises(SleepwarpError, match=r"classifier\.live = true"):
        score(night, models["tiny"], live=True)


def test_a_baseline_of_other_signals_is_called_out(night):
    other = score(simulate_night(hours=0.5, kinds=["activity"]), live=True).baseline
    with pytest.warns(SleepwarpWarning, match="of other signals"):
        score(night, live=True, previous=other)


def test_a_baseline_left_beside_other_results_is_called_out(cli, recording):
    cli("score", recording, "--live", "--out", "a")
    assert "left from an earlier live run" in cli("score", recording, "--out", "a").err


def test_a_previous_night_costs_no_second_scoring(night, monkeypatch):
    previous, calls, run = score(night, live=True).baseline, [], scorer.live_records
    monkeypatch.setattr(scorer, "live_records", lambda *given: calls.append(1) or run(*given))
    score(night, live=True, previous=previous)
    assert len(calls) == 1


def test_saturated_live_scores_reach_the_summary(cli, recording, tmp_path):
    model = load_model("breathing")
    fallbacks = [
        replace(one, weights=np.full_like(one.weights, 2000) * [[1], [-1]])
        for one in model.discriminant.heads
    ]
    extreme = replace(model.discriminant, heads=tuple(fallbacks))
    sections = scoring_sections(extreme, model.features, model.classes)
    (tmp_path / "model.bin").write_bytes(write_blob(PROFILES["wearable"], model.features, sections))
    expected = score(read_night(recording), tmp_path / "model.bin", live=True).saturated_scores
    cli("score", recording, "--live", "--model", tmp_path / "model.bin", "--out", tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["saturations"]["scores"] == expected > 0
