"""On simulated nights, so no figure here says anything about accuracy."""

import logging
import subprocess
import sys
from dataclasses import replace

import jax
import numpy as np
import pytest

from sleepwarp import SleepwarpError, evaluate, load_model, save_model, score, simulate_night, train
from sleepwarp.cli.main import main
from sleepwarp.data.features import FEATURES
from sleepwarp.learning.sequence import batches, optimiser
from sleepwarp.learning.sequence.layers import new_network
from sleepwarp.learning.sequence.optimiser import forward, parameters_of, taps_of
from sleepwarp.learning.training import train_blob
from sleepwarp.model.conditions import nearest_condition
from sleepwarp.reference.network import run_network
from support.networks import random_network
from support.studies import KINDS, labelled_nights, write_recipe, write_study

SMALL = {
    "classes": ["wake", "light", "deep", "rem"],
    "features": ["hr_mean", "hr_sd", "hr_interval", "hrv_rmssd", "activity_counts"],
    "classifier__kind": "sequence",
    "classifier__live": True,
    "network__channels": 8,
    "network__live_channels": 8,
    "network__blocks": 2,
    "network__steps": 120,
    "network__learning_rate": 0.02,
    "copies__reading_intervals_s": [60],
    "copies__without": ["activity"],
    "transitions__learn": True,
    "validation__folds": 2,
}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    return write_study(folder, 4, KINDS), write_recipe(folder, **SMALL)


@pytest.fixture(scope="module")
def model(lab):
    return train(*lab, validated=True, credit="Simulated.", jobs=1)


@pytest.mark.parametrize("role", ["final", "live"])
def test_training_runs_the_layers_that_the_reference_defines(role):
    weights, random = getattr(random_network(), role), np.random.default_rng(0)
    inputs, usable = random.normal(size=(150, 9)), random.random(150) > 0.1
    run = jax.jit(forward, static_argnums=0)
    ours = run(taps_of(weights), parameters_of(weights), inputs[None], 1.0 * usable[None])
    assert np.asarray(ours[0]) == pytest.approx(run_network(weights, inputs, usable), abs=1e-3)


def test_the_gradient_that_is_written_by_hand_is_the_automatic_one():
    random = np.random.default_rng(0)
    values, slope = random.normal(size=(2, 2, 20, 3)).astype(np.float32)
    weights = random.normal(size=(5, 3)).astype(np.float32)
    ours, automatic = (
        jax.jit(jax.grad(lambda x, w, f=f: (f(x, w, 2, 1) * slope).sum(), (0, 1)))(values, weights)
        for f in (optimiser._depthwise, optimiser._filtered)
    )
    for one, other in zip(ours, automatic, strict=True):
        assert np.asarray(one) == pytest.approx(np.asarray(other), abs=1e-4)


@pytest.mark.parametrize("live", [False, True])
def test_it_learns_the_simulation_and_survives_quantising(lab, model, live):
    found = evaluate(*lab, live=live, jobs=1)
    assert found.pooled.kappa > 0.5
    assert found.agreement.percent >= 98  # of only 960 epochs
    assert model.card.validation["live_kappa" if live else "kappa"] == found.pooled.kappa
    on_card = model.card.validation["conditions"][0]["live" if live else "final"]["stages"]["4"]
    assert on_card["subject_kappa"]["mean"] == round(found.subject_kappa.mean, 3)
    assert not live or found.forecast.brier < found.forecast.carried_brier


def test_the_card_has_each_set_of_signals_at_each_pace(model):
    conditions = model.card.validation["conditions"]
    assert [
        (*one["signals"], one["readings"], one["reading_interval_s"]) for one in conditions
    ] == [
        ("beats", "heart_rate", "activity", "recorded", 1),
        ("heart_rate", "activity", "means", 60),
        ("heart_rate", "activity", "single", 60),
        ("beats", "heart_rate", "recorded", 1),
        ("heart_rate", "means", 60),
        ("heart_rate", "single", 60),
    ]
    assert {one["epochs"] for one in conditions} == {960}
    best, worst = (conditions[at]["final"]["stages"] for at in (0, -1))
    assert best["4"]["kappa"] > worst["4"]["kappa"]
    assert best["2"]["accuracy"] >= best["3"]["accuracy"] >= best["4"]["accuracy"]
    assert nearest_condition(model, ["heart_rate"], 300) in conditions[-2:]
    assert nearest_condition(model, ["activity"]) is None


def test_a_seed_decides_the_weights_and_progress_is_told(lab, model, caplog):
    nights, recipe = labelled_nights(*lab)  # without a cache, unlike the model
    with caplog.at_level(logging.INFO, "sleepwarp"):
        assert train_blob(nights, recipe).model.blob == model.blob
    assert "live network: step 120 of 120" in caplog.text
    other = replace(recipe, network=replace(recipe.network, seed=1))
    assert train_blob(nights, other).model.blob != model.blob


def test_a_large_cohort_streams_through_in_groups(lab, model, monkeypatch):
    nights, recipe = labelled_nights(*lab)
    nights = [replace(night, study=at) for at, night in enumerate(nights)]
    monkeypatch.setattr(batches, "NIGHTS_AT_ONCE", 2)
    marks = {at: np.full(4, at) for at in range(4)}
    stream = batches.stream_batches(
        nights, recipe, model.network, False, marks, 22, np.random.default_rng(0)
    )
    seen = [set(batch.offsets[:, 0]) for batch in stream]
    assert len(seen) == 22
    assert max(map(len, seen)) == 2
    assert set.union(*seen) == set(marks)


@pytest.mark.parametrize("slow", ["hr_mean", "hr_spread", "resp_volume"])
def test_the_live_network_waits_as_long_as_it_may(lab, model, slow):
    recipe = replace(labelled_nights(*lab)[1], features=(slow,))
    recipe = replace(recipe, network=replace(recipe.network, dilations=(1, 2, 4, 8)))
    network = new_network(recipe, model.network.normalisation, np.random.default_rng(0))
    assert network.live.lookahead == 8 - FEATURES[slow].lag_epochs


def test_adapting_learns_a_new_habit_and_keeps_the_rest(lab, model, tmp_path):
    study = write_study(tmp_path, 1, KINDS, first=7)
    stages = tmp_path / "s7.csv"
    stages.write_text(stages.read_text().replace("n3", "n2").replace("deep", "light"))
    adapted = train(study, lab[1], start=model, credit="Mine.")
    night = simulate_night(hours=2, seed=50, kinds=("beats", "activity"))
    for live in (False, True):
        before, after = (score(night, one, live=live) for one in (model, adapted))
        is_deep = before.stages == "deep"
        assert (
            after.probabilities[is_deep, 2].mean() < 0.8 * before.probabilities[is_deep, 2].mean()
        )
        assert np.mean((before.stages == after.stages)[~is_deep]) > 0.85
    assert (adapted.name, adapted.card.validation) == ("recipe-adapted", None)
    assert adapted.card.credit == "Mine. Adapted from recipe. Simulated."


def test_unstaged_nights_are_labelled_and_never_tested_against_those_labels(lab, model, tmp_path):
    unstaged = write_study(tmp_path, 2, KINDS, first=7)  # whose own stages must go unread
    (tmp_path / "s7.csv").write_text((tmp_path / "s8.csv").read_text())
    unstaged.write_text(unstaged.read_text().replace("s8,1,s8.csv\n", ""))
    settings = {"classifier__live": False, "validation__studies": "all", "copies__label_from_s": 60}
    flags = "--recipe", write_recipe(tmp_path, **SMALL | settings), "--unstaged", unstaged
    out = tmp_path / "model.json"
    assert not main(["train", *map(str, [lab[0], *flags, "--validate", "--out", out])])
    taught = load_model(out)
    assert not np.array_equal(taught.network.final.output.bias, model.network.final.output.bias)
    assert (taught.card.nights, taught.card.class_epochs) == (4, model.card.class_epochs)
    assert {one["epochs"] for one in taught.card.validation["conditions"]} == {960}
    (held_out,) = taught.card.validation["unstaged"]
    assert held_out["nights"] == 2
    assert 0 < held_out["percent_of_sleep"]["deep"]["median"] < 100
    with pytest.raises(SleepwarpError, match="only a new network learns from unstaged"):
        train(lab[0], "wrist", unstaged=[unstaged])


def test_scoring_and_export_never_import_jax_and_training_says_how_to_get_it(lab, model, tmp_path):
    save_model(model, tmp_path / "model.json")
    assert load_model(tmp_path / "model.json").blob == model.blob
    program = f"""
import sys
sys.modules["jax"] = sys.modules["optax"] = None
import sleepwarp
from sleepwarp.cli.main import main
sleepwarp.score(sleepwarp.simulate_night(hours=1, kinds=["beats", "activity"]), "model.json")
assert not main(["export", "model.json", "--format", "c", "--out", "model.h"])
sys.exit(main(["train", *{[str(lab[0]), "--recipe", str(lab[1])]}, "--out", "new.json"]))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    assert (tmp_path / "model.h").exists()
    assert done.returncode == 1
    assert "needs jax and optax" in done.stderr
    assert "sleepwarp[network]" in done.stderr


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (SMALL | {"smoothing__sigmas": [0]}, "smoothing.sigmas does not apply"),
        (SMALL | {"network__channels": 65}, "from 4 to 64"),
        ({"network__channels": 8}, "network.channels does not apply"),
        ({"copies__reading_intervals_s": [60]}, "thins a heart rate"),
        ({"transitions__gain": 0.5}, "transitions.learn = true"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(lab, tmp_path, settings, message):
    with pytest.raises(SleepwarpError, match=message):
        train(lab[0], write_recipe(tmp_path, **settings))
