"""Floors under the published figures."""

import numpy as np
import pytest

from benchmarks import breaths, fidelity
from benchmarks.recordings import CONTINUOUS, STUDY, study_nights
from sleepwarp import evaluate, load_model, read_night, score, train
from sleepwarp.data.features import FEATURES
from sleepwarp.evaluation.rhythm import lacks_rhythm

pytestmark = pytest.mark.needs("recordings")


def test_kappa_on_unseen_subjects_and_agreement_with_float():
    evaluation = evaluate(STUDY, "breathing")
    assert (evaluation.pooled.epochs, len(evaluation.subjects)) == (1466, 12)
    assert evaluation.pooled.kappa >= 0.33
    assert evaluation.agreement.percent >= 99.5


def test_the_shipped_model_is_what_its_recipe_trains():
    shipped, fresh = load_model("breathing"), train(STUDY, "breathing")
    assert fresh.discriminant.weights == pytest.approx(shipped.discriminant.weights, abs=1e-9)
    assert fresh.blob == shipped.blob


def test_features_rank_epochs_as_the_float_reference_does():
    correlations = fidelity.rank_correlations(study_nights(), ["paper"])[:, 0]
    medians = dict(zip(FEATURES, np.median(correlations, axis=0), strict=True))
    assert min(medians["resp_dtw"], medians["resp_dfw"]) >= 0.97
    assert min(medians.values()) >= 0.95


def test_breaths_match_the_annotators():
    matched, found, marked = breaths.pooled_counts()
    assert 2 * matched / (found + marked) >= 0.97


def test_excerpts_are_scored_at_their_true_times():
    night = read_night(*STUDY.parent.glob("slp45.*"))
    stages = score(night).stages
    labelled = np.array(night.labelled_stages(len(stages))) != "unscored"
    assert (len(stages), labelled.sum()) == (719, 152)
    assert np.array_equal(stages != "unscored", labelled)


def test_an_unbroken_night_at_2_hz_is_scored():
    stages = score(read_night(CONTINUOUS)).stages
    assert len(stages) == 566
    assert np.mean(stages != "unscored") > 0.95


def test_no_real_night_is_taken_for_noise():
    assert [night.name for night in study_nights() if lacks_rhythm(score(night))] == []
