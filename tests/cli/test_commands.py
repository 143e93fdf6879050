import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from sleepwarp import (
    SleepwarpWarning,
    detect_breaths,
    extract_features,
    load_model,
    read_night,
    score,
)


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_demo_leaves_a_report_and_a_recording_that_scores_the_same(cli):
    assert "simulated" in cli("demo").out
    assert "simulated" in cli("score", "sleepwarp-demo/simulated.edf").out
    epochs = Path("sleepwarp-demo/epochs.csv").read_text()
    assert epochs == Path("simulated-scored/epochs.csv").read_text()
    assert len(table(epochs)) == 960
    assert "<svg" in Path("sleepwarp-demo/report.html").read_text()


def test_inspect(cli, recording):
    found = json.loads(cli("inspect", recording, "--json").out)
    assert (found["start"], found["duration_s"]) == (None, 1800)
    signal = {"kind": "resp", "label": "Resp chest", "rate_hz": 25, "samples": 45000}
    assert found["signals"] == [signal]
    assert cli("inspect", recording).out.split()[-5:] == ["resp", "Resp", "chest", "25", "45000"]


def test_score_writes_what_the_function_returns_and_names_its_model(cli, recording, night):
    assert "'respiratory'" in cli("score", recording, "--out", "a/b").err
    rows, staging = table(Path("a/b/epochs.csv").read_text()), score(night, "auto")
    assert list(rows[0]) == ["start_s", "stage", "p_wake", "p_sleep"]
    assert [int(row["start_s"]) for row in rows] == list(range(0, 1800, 30))
    assert [row["stage"] for row in rows] == staging.stages.tolist()
    assert [float(r["p_wake"]) for r in rows] == pytest.approx(
        staging.probabilities[:, 0], abs=1e-6
    )
    statistics = json.loads(Path("a/b/summary.json").read_text())["statistics"]
    assert statistics["total_sleep_min"] == np.sum(staging.stages == "sleep") / 2


def test_exported_stages_are_no_reference_and_do_not_stop_a_second_run(cli, recording):
    cli("score", recording, "--out", ".")
    files = sorted(Path().glob("*.edf"))
    assert [file.name for file in files] == ["model-stages.edf", "night.edf"]
    assert cli("score", *files, "--out", ".").status == 0
    assert json.loads(Path("summary.json").read_text())["agreement"] is None
    with pytest.warns(SleepwarpWarning, match="model-stages.edf"):
        assert read_night(*files).hypnogram is None


def test_a_recording_under_the_exports_name_is_not_written_over(cli, recording):
    content = recording.rename("model-stages.edf").read_bytes()
    assert "also an input" in cli("score", "model-stages.edf", "--out", ".").err
    assert Path("model-stages.edf").read_bytes() == content


def test_detect_breaths(cli, recording, night):
    times = [float(row["time_s"]) for row in table(cli("detect", "breaths", recording).out)]
    assert times == pytest.approx(detect_breaths(night).time_s, abs=0.005)


def test_features_lose_no_bit(cli, recording, night):
    rows = table(cli("features", recording, "--profile", "tiny").out)
    expected = extract_features(night, "tiny")
    values = [[float(row[name] or "nan") for name in expected.names] for row in rows]
    assert np.array_equal(values, expected.values, equal_nan=True)


def test_train_export_and_score_with_either_file(cli, study, recording):
    trained = cli("train", study, "--recipe", "breathing", "--out", "m.json", "--credit", "Lab")
    assert "4 nights of 4 subjects" in trained.out
    assert load_model("m.json").card.credit == "Lab"
    exported = cli("export", "m.json", "--format", "blob", "--out", "m.bin", "--study", study)
    assert "of 960 epochs" in exported.out
    assert "Saturated: 0 feature values, 0 scores" in exported.out
    for model in ("m.json", "m.bin"):
        assert cli("score", recording, "--model", model, "--out", f"by {model}").status == 0
    assert Path("by m.json/epochs.csv").read_text() == Path("by m.bin/epochs.csv").read_text()


def test_evaluate_reports_the_kappa_of_its_own_predictions(cli, study):
    result = json.loads(cli("evaluate", study, "--recipe", "breathing", "--json", "--out", "e").out)
    rows = table(Path("e/predictions.csv").read_text())
    kappa = cohen_kappa_score([row["reference"] for row in rows], [row["stage"] for row in rows])
    assert result["pooled"]["kappa"] == pytest.approx(kappa)
    assert list(result["subjects"]) == ["s0", "s1", "s2", "s3"]
    assert json.loads(Path("e/evaluation.json").read_text()) == result
    assert f"Pooled kappa {kappa:.3f}" in cli("evaluate", study, "--recipe", "breathing").out
