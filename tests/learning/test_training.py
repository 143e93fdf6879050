"""On simulated nights, so no figure here says anything about accuracy."""

import shutil

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, evaluate, read_night, score, train
from sleepwarp.learning.training import train_model
from support.studies import labelled_nights, write_recipe, write_stages


@pytest.fixture
def own_study(study, tmp_path):
    return shutil.copytree(study.parent, tmp_path / "study") / "study.csv"


def test_a_fold_is_what_train_and_score_give_without_that_subject(own_study, tmp_path):
    recipe = write_recipe(tmp_path, classifier__thresholds="kappa")
    held_out = evaluate(own_study, recipe).predictions[3].staging
    own_study.write_text("\n".join(own_study.read_text().splitlines()[:-2]))
    alone = score(read_night(own_study.parent / "s3.edf"), train(own_study, recipe))
    assert np.array_equal(held_out.scores, alone.scores)
    assert np.array_equal(held_out.stages, alone.stages)


@pytest.mark.parametrize(
    "settings",
    [
        {"classes": ["wake", "nrem", "rem"]},
        {"classes": ["rem", "deep", "light", "wake"], "classifier__thresholds": "kappa"},
        {"classes": ["other", "deep"], "smoothing__knots": [0, 10], "smoothing__delay": [0, 4]},
        {"classifier__kind": "bayes", "classifier__relevance": True},
        {"classifier__kind": "network", "classifier__thresholds": "kappa"},
        {"classifier__kind": "sum", "features": ["resp_dtw", "resp_dfw"]},
        {"selection__method": "asmd", "selection__count": 3},
        {"selection__method": "cfs-two-round", "validation__folds": 3},
        {"normalisation__scope": "cohort", "classifier__priors": "constant"},
        {"features": ["resp_length_cv"], "smoothing__sigmas": [0, 80], "classifier__shrinkage": 0},
    ],
)
def test_recipes_learn_the_simulation_and_survive_quantising(study, tmp_path, settings):
    evaluation = evaluate(study, write_recipe(tmp_path, **settings))
    assert evaluation.pooled.kappa > 0.5
    assert evaluation.agreement.percent >= 99.5


def test_a_night_with_a_dead_sensor_counts_as_wrong(own_study):
    (own_study.parent / "s0.edf").write_text(
        "time_s,resp\n" + "".join(f"{t},0\n" for t in range(7200))
    )
    with pytest.warns(SleepwarpWarning, match="teaches nothing"):
        evaluation = evaluate(own_study, "breathing")
    assert (evaluation.pooled.epochs, evaluation.pooled.unscored) == (960, 240)
    assert evaluation.subjects["s0"].accuracy == 0


def test_a_hypnogram_past_the_recording_is_named(own_study):
    write_stages(own_study.parent / "s0.csv", ["W"] * 250)
    with pytest.warns(SleepwarpWarning, match="10 scored epochs outside"):
        assert sum(train(own_study, "breathing").card.class_epochs.values()) == 960


def test_a_class_without_examples_is_named(own_study):
    for number in range(4):
        write_stages(own_study.parent / f"s{number}.csv", ["N2"] * 240)
    with pytest.raises(SleepwarpError, match="scored as wake"):
        train(own_study, "breathing")


def test_one_subject_trains_but_cannot_be_evaluated(own_study):
    own_study.write_text("\n".join(own_study.read_text().splitlines()[:3]))
    assert train(own_study, "breathing").card.subjects == 1
    with pytest.raises(SleepwarpError, match="at least two subjects"):
        evaluate(own_study, "breathing")


def test_one_recording_under_two_subjects_is_refused(own_study):
    shutil.copy(own_study.parent / "s0.edf", own_study.parent / "s2.edf")
    with pytest.raises(SleepwarpError, match="s0 and s2 have the same recording"):
        evaluate(own_study, "breathing")


@pytest.mark.parametrize("features", [["hrv_ar_lf"], ["resp_rate", "hrv_ar_lf", "hr_mean"]])
def test_a_model_with_reference_features_scores_the_rows_that_it_learned_from(
    full_study, tmp_path, features
):
    nights, recipe = labelled_nights(full_study, write_recipe(tmp_path, features=features))
    night = read_night(*(full_study.parent / f"s0.{suffix}" for suffix in ("edf", "beats")))
    staging = score(night, train_model(nights, recipe))
    assert np.array_equal(staging.features.raw, nights[0].rows.raw)
    assert (staging.stages != "unscored").mean() > 0.9
