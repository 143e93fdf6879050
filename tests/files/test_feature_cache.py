import shutil

import numpy as np
import pytest

from sleepwarp import SleepwarpWarning, train
from sleepwarp.core import front_end
from support.studies import write_recipe, write_stages


@pytest.fixture
def extractions(monkeypatch, tmp_path):
    """Grows by one each time that the core extracts a night."""
    monkeypatch.setenv("SLEEPWARP_CACHE", str(tmp_path / "cache"))
    calls, extract = [], front_end.extract
    monkeypatch.setattr(front_end, "extract", lambda *given: calls.append(1) or extract(*given))
    return calls


def test_a_night_is_extracted_once_until_its_signal_or_the_settings_change(
    study, tmp_path, extractions
):
    study = shutil.copytree(study.parent, tmp_path / "study") / "study.csv"
    assert train(study, write_recipe(tmp_path)).blob == train(study, write_recipe(tmp_path)).blob
    write_stages(study.parent / "s1.csv", ["W", "N2"] * 120)
    train(study, write_recipe(tmp_path, classifier__priors="constant"))
    assert len(extractions) == 4
    samples = np.fromfile(study.parent / "s0.edf", np.uint8)
    samples[-2] ^= 1
    samples.tofile(study.parent / "s0.edf")
    train(study, write_recipe(tmp_path))
    assert len(extractions) == 5
    train(study, write_recipe(tmp_path, breathing__lowpass_hz=0.6))
    assert len(extractions) == 9


def test_damaged_entries_are_computed_again(study, tmp_path, extractions):
    expected = train(study, "breathing").blob
    paths = sorted((tmp_path / "cache").rglob("*.npz"))
    assert paths[0].parent.stat().st_mode & 0o077 == 0
    sound = paths[0].read_bytes()
    for path, content in zip(
        paths, [b"", b"rubbish", sound[:-90], sound[:900] + b"!" + sound[901:]], strict=True
    ):
        path.write_bytes(content)
    assert (train(study, "breathing").blob, len(extractions)) == (expected, 8)


def test_progress_says_what_was_cached(cli, study, extractions):
    command = "train", study, "--recipe", "breathing", "--out", "m.json"
    assert "night 4 of 4: 1\n" in cli(*command).err
    assert "night 4 of 4: 1 (cached)\n" in cli(*command).err


def test_a_cache_that_is_off_or_cannot_be_written_only_costs_time(
    study, tmp_path, extractions, monkeypatch
):
    (tmp_path / "cache").write_text("a file")
    with pytest.warns(SleepwarpWarning, match="will not be cached"):
        expected = train(study, "breathing").blob
    monkeypatch.setenv("SLEEPWARP_CACHE", "")
    assert (train(study, "breathing").blob, len(extractions)) == (expected, 8)
