"""Floors under `cardiac` and `respiratory`. test_shipped_models.py cross-validates the latter.

Cross-validating `cardiac` takes minutes, so here one small fold stands for its recipe. The shipped
model has learnt from every night at hand: its floors catch a fault, and are not its accuracy.
"""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.default_models import healthy_beats, pooled_kappa, unbroken_night_kappa
from benchmarks.recordings import study_file
from sleepwarp import load_model, score
from sleepwarp.data.recipe import Extraction, Thinning
from sleepwarp.evaluation.splits import subject_folds
from sleepwarp.learning.adapting import adapting
from sleepwarp.learning.training import train_model
from sleepwarp.model.agreement import measure_agreement
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.study.cohorts import read_studies

pytestmark = pytest.mark.needs("recordings")


@pytest.fixture(scope="module")
def studies():
    recipe = replace(load_recipe("cardiac"), scores_live=False, reading_intervals_s=(300,))
    return read_studies([study_file("wrist"), study_file("slpdb-beats")], recipe, {}, None, 1)


def test_the_recipe_holds_on_unseen_subjects(studies):
    (watches, _), recipe = studies
    split, short = subject_folds(watches, 3)[0], replace(recipe.network, steps=400)
    model = train_model(split.train, replace(recipe, network=short))
    assert pooled_kappa(model, split.test) >= 0.48
    assert model.card.agreement.percent >= 99


def test_the_model_still_fits_its_training_nights(studies):
    (watches, men), _ = studies
    sparse = [
        replace(night, final=Extraction(copy.rows(live=False)))
        for night in watches
        for copy in night.thinned
        if copy.how == Thinning(300, "single")
    ]
    model = load_model("cardiac")
    assert pooled_kappa(model, watches) >= 0.61
    assert pooled_kappa(model, sparse) >= 0.38
    assert pooled_kappa(model, men) >= 0.6


@pytest.mark.filterwarnings("ignore:.*it has no activity")
def test_healthy_beats_from_its_training_get_a_likely_night():
    shares = []
    for night in healthy_beats():
        stages = score(night, "cardiac").stages
        asleep = stages[~np.isin(stages, ["wake", "unscored"])]
        assert asleep[0] == "light"
        assert not np.any((stages[:-1] == "wake") & (stages[1:] == "deep"))
        shares.append([np.mean(asleep == "rem"), np.mean(asleep == "deep")])
    rem, deep = np.median(shares, axis=0)
    assert 0.14 <= rem <= 0.28
    assert 0.08 <= deep <= 0.25
    assert np.max(shares, axis=0)[1] <= 0.35


def test_the_model_has_its_recipes_features_size_and_front_end():
    model, recipe = load_model("cardiac"), load_recipe("cardiac")
    adapting(model, recipe)  # raises unless the float weights and this front end give the blob
    assert model.features == recipe.features
    sizes = [len(one.stem.bias) for one in (model.network.final, model.network.live)]
    assert sizes == [recipe.network.channels, recipe.network.live_channels]


def test_breathing_holds_on_the_unbroken_night_of_a_man_left_out():
    assert unbroken_night_kappa("respiratory") >= 0.3


@pytest.mark.filterwarnings("ignore:.*it has no activity")
@pytest.mark.parametrize("live", [False, True])
def test_fixed_point_agrees_with_float(live):
    model = load_model("cardiac")
    stagings = [score(night, model, live=live) for night in healthy_beats()[:4]]
    found = measure_agreement(model.network, stagings, model.transitions)
    assert found.percent >= 99
    assert found.saturated_scores == 0
