"""The shipped cards, lights off and on, and agreement with a reference."""

import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from sleepwarp import SleepwarpError, load_model, score, simulate_night, write_results
from sleepwarp.model.catalogue import SHIPPED_MODELS


def test_every_shipped_model_has_a_full_card(cli):
    listed = cli("models").out
    for name in SHIPPED_MODELS:
        card = load_model(name).card
        assert all([name in listed, card.population, card.limits, "ODC-By" in card.credit])
        assert (card.validation is None) == (name in ("breathing-activity", "tiny"))
    assert listed.count("Not validated") == 2


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize(
    ("off", "on"), [(300, 1500), ("23:55", "0:15"), ("2025-01-31T23:55", "1500")]
)
def test_only_the_time_in_bed_is_scored(night, tmp_path, off, on, live):
    night = replace(night, start=datetime(2025, 1, 31, 23, 50))
    staging = score(night, live=live, lights_off=off, lights_on=on)
    assert np.flatnonzero(staging.stages != "unscored").tolist() == list(range(10, 50))
    write_results(night, "breathing", staging, tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["in_bed_s"], summary["statistics"]["time_in_bed_min"]) == ([300, 1500], 20)


@pytest.mark.parametrize(
    ("off", "on", "cause"),
    [(900, 300, "leave none"), (-5, None, "before the start"), ("late", None, "give seconds")],
)
def test_bad_lights_are_refused(night, off, on, cause):
    with pytest.raises(SleepwarpError, match=cause):
        score(night, lights_off=off, lights_on=on)


def test_agreement_with_the_reference_is_reported(tmp_path):
    night = replace(simulate_night(hours=2, seed=2), simulated=False)
    staging = score(night)
    write_results(night, "breathing", staging, tmp_path)
    truth = np.where(np.array(night.hypnogram.labels) == "wake", "wake", "sleep")
    kappa = cohen_kappa_score(truth, staging.stages)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["agreement"]["kappa"] == pytest.approx(kappa)
    assert f"{kappa:.2f}" in (tmp_path / "report.html").read_text()


def test_lights_may_go_off_well_before_the_recording_starts(night):
    night = replace(night, start=datetime(2025, 1, 31, 22, 30))
    assert score(night, lights_off="21:15", lights_on="22:50").in_bed == (0, 40)


def test_results_cannot_name_another_model(night, tmp_path):
    with pytest.raises(SleepwarpError, match="not from cardiorespiratory"):
        write_results(night, "cardiorespiratory", score(night), tmp_path)
