"""Floors under the published figures."""

import numpy as np
import pytest

from benchmarks import beats, breaths, fidelity, pulse
from benchmarks.matching import pooled, tally
from benchmarks.recordings import CONTINUOUS, STUDY, study_file, study_nights
from sleepwarp import evaluate, load_model, read_night, score

pytestmark = pytest.mark.needs("recordings")


def median_correlations(nights, reference):
    correlations = fidelity.rank_correlations(nights, reference, ["paper"])
    return {name: np.median(values) for name, values in correlations.items()}


def test_breathing_features_rank_epochs_as_the_float_reference_does():
    medians = median_correlations(study_nights(), fidelity.of_breathing)
    assert min(medians["resp_dtw"], medians["resp_dfw"]) >= 0.97
    assert min(medians[name] for name in load_model("breathing").features) >= 0.95
    forwards = median_correlations(study_nights()[::3], fidelity.of_breathing_forwards)
    assert min(forwards.values()) >= 0.9


def test_so_do_the_hearts():
    medians = median_correlations(study_nights("slpdb-beats")[:4], fidelity.of_beats)
    assert medians.pop("hr_dtw") >= 0.9
    assert min(medians.values()) >= 0.995


def test_breaths_match_the_annotators():
    assert breaths.pooled_tally().f1 >= 0.98


@pytest.mark.parametrize("rate_hz", [25, 125])
def test_pulses_match_the_beats_of_the_ecg(rate_hz):
    comparisons = pulse.compare(pulse.in_core, rate_hz)
    f1, error_ms = pulse.f1_and_interval_error_ms(comparisons)
    assert (len(comparisons), f1 >= 0.989, error_ms <= 7) == (24, True, True)
    for (values, _), found in list(zip(pulse.records(rate_hz), comparisons, strict=True))[::8]:
        assert tally(found.found_s, pulse.find_pulses(values, rate_hz), 0.002).f1 >= 0.99


def test_beats_match_the_cardiologists():
    without_flutter, with_it = zip(*beats.tallies().values(), strict=True)
    assert len(with_it) == 24
    assert pooled(without_flutter).f1 >= 0.995
    assert pooled(with_it).f1 >= 0.99


@pytest.mark.parametrize(
    ("recipe", "study", "floor"),
    [
        ("long2014-warping", "wrist", 0.38),
        ("long2014-scaling", "slpdb-breathing", 0.1),
        ("foussier2013", "slpdb-beats", 0.3),
        ("long2017-sws", "slpdb-beats", 0.1),
        ("fu2015", "ucddb-oximetry", 0.15),
    ],
)
def test_each_papers_recipe_runs(recipe, study, floor):
    evaluation = evaluate(study_file(study), recipe)
    assert evaluation.pooled.kappa >= floor
    assert evaluation.agreement.percent >= 99.5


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
