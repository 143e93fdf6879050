"""Learning which stage follows which."""

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, evaluate, load_model, train
from sleepwarp.cli.main import main
from sleepwarp.learning.transitions import count_transitions
from sleepwarp.study.study_file import study_files
from support.studies import write_recipe, write_stages

CLASSES = ["wake", "light", "deep", "rem"]


def test_steps_before_sleep_are_counted_apart_and_none_crosses_a_gap():
    counts = count_transitions([np.array([-1, 0, 0, 1, 1, 0, 3, -1, 2, 2])], CLASSES)
    assert counts.tolist() == [[0, 0, 0, 1], [1, 1, 0, 0], [0, 0, 1, 0], [0] * 4, [1, 1, 0, 0]]


def test_sleep_begins_with_light_sleep_and_wake_never_leads_to_deep(study, tmp_path):
    recipe = write_recipe(tmp_path, classes=CLASSES, transitions__learn=True)
    learnt = train(study, recipe).transitions
    assert np.argwhere(np.isinf(learnt.log_weights)).tolist() == [[0, 2], [3, 2]]
    assert np.isinf(learnt.first).tolist() == [False, False, True, True]
    assert (learnt.log_weights.argmax(axis=1) == range(4)).all()


def test_further_hypnograms_count_and_other_files_are_named(study, tmp_path, capsys):
    recipe = write_recipe(tmp_path, transitions__learn=True, transitions__gain=1)
    (folder := tmp_path / "hypnograms").mkdir()
    with pytest.raises(SleepwarpError, match="no file in it is a hypnogram"):
        train(study, recipe, hypnograms=folder)
    write_stages(folder / "restless.csv", ["W", "N2"] * 1000)
    out = tmp_path / "model.json"
    flags = ["--recipe", recipe, "--hypnograms", folder, "--out", out]
    assert not main(["train", *map(str, [study, *flags])])
    waking = [
        np.exp(one.transitions.log_weights[1, 0]) for one in (train(study, recipe), load_model(out))
    ]
    assert waking[0] < 0.1 < 0.5 < waking[1]
    (folder / "notes.txt").write_text("Scored in March.\n")
    with pytest.warns(SleepwarpWarning, match="leaving out .*notes.txt"):
        train(study, recipe, hypnograms=folder)
    with pytest.raises(SleepwarpError, match="learns no transitions"):
        train(study, "breathing", hypnograms=folder)


def test_a_test_subjects_hypnogram_in_the_folder_reaches_no_fold(study, tmp_path):
    recipe = write_recipe(tmp_path, transitions__learn=True, transitions__gain=1)
    (folder := tmp_path / "hypnograms").mkdir()

    def blobs():
        result = evaluate(study, recipe, folds=2, hypnograms=folder, jobs=1)
        return [fold.blob_sha256 for fold in result.folds]

    write_stages(other := folder / "other.csv", ["W", "N2"] * 10)
    without = blobs()
    for file in study_files(study):
        (folder / file.name).symlink_to(file)
    assert blobs() == without
    other.unlink()
    with pytest.raises(SleepwarpError, match="only the study's own files"):
        blobs()
