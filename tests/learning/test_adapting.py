"""Adapting a discriminant, on simulated nights. test_sequence.py adapts a network."""

import numpy as np
import pytest

from sleepwarp import SleepwarpError, load_model, read_night, save_model, score, train
from sleepwarp.cli.main import main
from sleepwarp.scoring.statistics import agreement_with_reference
from support.studies import write_recipe, write_study


@pytest.mark.filterwarnings("ignore::sleepwarp.SleepwarpWarning")
def test_a_shipped_model_gets_better_at_the_study_and_keeps_what_it_lacks(study, tmp_path):
    out, first = tmp_path / "mine.json", load_model("breathing-activity")
    assert not main(["train", str(study), "--from", first.name, "--out", str(out)])
    adapted = load_model(out)
    folder = write_study(tmp_path, 1, first=9).parent
    night = read_night(folder / "s9.edf", folder / "s9.csv")
    for live in (False, True):
        before, after = (
            agreement_with_reference(night, score(night, one, live=live)).kappa
            for one in (first, adapted)
        )
        assert after > before + 0.05
    assert adapted.features == first.features
    for old, new in zip(first.discriminant.heads, adapted.discriminant.heads, strict=True):
        assert np.array_equal(old.weights, new.weights) == ("activity" in old.signals)
    assert first.card.credit in adapted.card.credit
    assert train(study, start=adapted).name == "breathing-activity-adapted"


def test_the_front_end_is_the_models_or_else_its_recipe_is_asked_for(study, tmp_path):
    recipe = write_recipe(tmp_path, breathing__lowpass_hz=0.5, grid__dtw_bands=[5, 10])
    model = train(study, recipe)
    with pytest.raises(SleepwarpError, match="give the recipe that trained it"):
        train(study, start=model)
    night = read_night(study.parent / "s0.edf")
    rows = [score(night, one).features.raw for one in (model, train(study, recipe, start=model))]
    assert np.array_equal(*rows)


def test_what_cannot_be_adapted_is_refused(study, tmp_path, capsys):
    (blob := tmp_path / "bare.bin").write_bytes(load_model("breathing").blob)
    with pytest.raises(SleepwarpError, match="a bare blob cannot be adapted"):
        train(study, start=blob)
    with pytest.raises(SleepwarpError, match="give a recipe"):
        train(study)
    save_model(load_model("breathing"), own := tmp_path / "own.json")
    before = own.read_bytes()
    assert main(["train", str(study), "--from", str(own), "--out", str(own)])
    assert own.read_bytes() == before
    assert main(["train", str(study), "--out", str(own)])
    assert "--recipe" in capsys.readouterr().err
