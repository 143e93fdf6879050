"""Fewer stages are a plain merging of the model's own."""

import json

import numpy as np
import pytest

from sleepwarp import score, write_results
from sleepwarp.io.edf.simulated import simulated_edf
from support.days import made_up_days
from support.lying_sensors import sleeper

INTO = {
    3: {"light": "nrem", "deep": "nrem"},
    2: {"light": "sleep", "deep": "sleep", "rem": "sleep"},
}


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("stages", [2, 3])
def test_each_stage_is_renamed_and_probabilities_add_up(stages, live):
    night, options = sleeper("heart_rate", "activity"), {"live": live, "lights_off": 300}
    own, fewer = score(night, **options), score(night, stages=stages, **options)
    assert set(own.stages) == {*own.classes, "unscored"}
    assert fewer.stages.tolist() == [INTO[stages].get(one, one) for one in own.stages]
    assert fewer.classes == tuple(dict.fromkeys(INTO[stages].get(one, one) for one in own.classes))
    merged = [name in INTO[stages] for name in own.classes]
    np.testing.assert_array_equal(fewer.probabilities[:, 0], own.probabilities[:, 0])
    np.testing.assert_array_equal(fewer.probabilities[:, 1], own.probabilities[:, merged].sum(1))
    odds = np.exp(fewer.scores[10:])
    np.testing.assert_allclose(odds / odds.sum(1)[:, None], fewer.probabilities[10:], atol=0.002)
    assert (fewer.deep_forecast, fewer.baseline) == (None, own.baseline)


def test_a_belt_does_not_cost_the_four_stages(cli, tmp_path):
    night = sleeper("resp", "ecg", hours=1.1)
    (tmp_path / "in.edf").write_bytes(simulated_edf(night))
    assert "--stages 4 would also give" in cli("score", "in.edf", "--out", "2").err
    for stages in "34":
        assert cli("score", "in.edf", "--stages", stages, "--out", stages).status == 0
    columns = {"2": "p_sleep", "3": "p_nrem,p_rem", "4": "p_light,p_deep,p_rem"}
    for stages, rest in columns.items():
        summary = json.loads((tmp_path / stages / "summary.json").read_text())
        assert len(summary["classes"]) == len(summary["statistics"]["stage_min"]) == int(stages)
        table = (tmp_path / stages / "epochs.csv").read_text()
        assert table.startswith(f"start_s,stage,p_wake,{rest}\n")


def test_the_rest_periods_of_a_day_are_merged_too(tmp_path):
    day = made_up_days("up 8, asleep 8, up 8")
    staging = score(day, stages=2)
    (period,) = staging.rest_periods
    assert set(period.staging.stages) <= {"wake", "sleep"}
    assert period.staging.stages.tolist() == staging.stages[period.first : period.end].tolist()
    write_results(day, "auto", staging, tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert list(summary["rest_periods"][0]["statistics"]["stage_min"]) == ["wake", "sleep"]
