"""Floors under the shipped models' figures."""

import pytest

from benchmarks import invariance
from benchmarks.models import STUDIES, measure
from benchmarks.recordings import study_file, study_nights
from sleepwarp import evaluate, load_model, train

pytestmark = pytest.mark.needs("recordings")

# Kappa over all classes, and of single classes against the rest.
FLOORS = {
    "wrist": (0.50, {"wake": 0.55, "deep": 0.57}),
    "activity": (0.48, {}),
    "heart": (0.41, {"wake": 0.52}),
    "breathing": (0.55, {}),
    "respiratory": (0.54, {}),
    "microbit": (0.50, {}),
    "cardiorespiratory": (0.52, {}),
    "oximetry": (0.40, {}),
}


@pytest.mark.parametrize("name", STUDIES)
def test_kappa_on_unseen_subjects_is_what_the_card_says(name):
    found, (floor, class_floors) = measure(name), FLOORS[name]
    assert found.pooled.kappa >= floor
    assert all(found.pooled.class_kappa[one] >= least for one, least in class_floors.items())
    assert found.agreement.percent >= 99.5
    assert load_model(name).card.validation["kappa"] == pytest.approx(found.pooled.kappa, abs=0.002)


# Five folds learn from fewer people than the card's 22 do, and take a quarter of the time.
@pytest.mark.parametrize(("name", "folds"), [("wrist", 5), ("breathing", None)])
def test_live_scoring_is_nearly_as_good(name, folds):
    found = evaluate(study_file(*STUDIES[name]), name, live=True, folds=folds)
    assert found.pooled.kappa >= load_model(name).card.validation["kappa"] - 0.06
    if name == "wrist":
        assert found.forecast.kappa > found.forecast.carried_kappa
        assert found.forecast.brier < found.forecast.carried_chance_brier


@pytest.mark.parametrize("name", [*STUDIES, "breathing-activity"])
def test_the_model_is_what_its_recipe_trains(name):
    study, *also = map(study_file, STUDIES.get(name, ["slpdb-breathing", "wrist"]))
    shipped, fresh = load_model(name), train(study, name, also=also)
    assert fresh.discriminant.weights == pytest.approx(shipped.discriminant.weights, abs=1e-9)
    assert fresh.blob == shipped.blob


# Once altered, the ten apnoeic minutes of slp67x can fall short of the rhythm check.
@pytest.mark.filterwarnings("ignore:slp67x.edf. no steady rhythm")
@pytest.mark.parametrize("model", invariance.MODELS)
def test_gain_offset_polarity_and_rate_hardly_matter(model):
    assert max(invariance.changed_percent(study_nights(), model).values()) <= 3
