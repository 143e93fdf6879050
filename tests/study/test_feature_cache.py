import os
import shutil

import numpy as np
import pytest

from sleepwarp import SleepwarpWarning, train
from sleepwarp.core import front_end
from sleepwarp.study import labelled_night
from sleepwarp.study.cache_keys import stamp_of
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
    valid = paths[0].read_bytes()
    for path, content in zip(
        paths, [b"", b"rubbish", valid[:-90], valid[:900] + b"!" + valid[901:]], strict=True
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


@pytest.fixture
def readings(monkeypatch, extractions):
    """The subjects whose files were read. Files count as settled at once."""
    monkeypatch.setattr("sleepwarp.study.cache_keys.SETTLED_S", -1)
    subjects, read = [], labelled_night.read_entry
    monkeypatch.setattr(
        labelled_night,
        "read_entry",
        lambda one, *rest: subjects.append(one.subject) or read(one, *rest),
    )
    return subjects


def test_a_cached_night_is_not_read_again_but_still_warns(cli, study, tmp_path, readings):
    folder = shutil.copytree(study.parent, tmp_path / "study")
    write_stages(folder / "s1.csv", ["W", "N2"] * 125)
    recipe = write_recipe(
        tmp_path, profile="tiny", features=["resp_sd", "resp_dtw"], grid__dtw_bands=[10, 15]
    )

    def run(*flags):
        readings.clear()
        done = cli("train", folder / "study.csv", "--recipe", recipe, "--out", "m.json", *flags)
        assert "10 scored epochs outside" in done.err
        return (tmp_path / "m.json").read_text(), sorted(readings)

    model, everyone = run()
    assert (len(everyone), run()) == (4, (model, []))
    assert run("--resp", "chest") == (model, everyone)
    for damaged in ("nights-2", "features-2"):
        for path in (tmp_path / "cache" / damaged).iterdir():
            path.write_bytes(path.read_bytes()[:-1] if damaged == "nights-2" else b"")
        assert run() == (model, everyone)

    before = (folder / "s1.csv").stat()  # an edit that keeps the size and the time of writing
    write_stages(folder / "s1.csv", ["N2", "W"] * 125)
    os.utime(folder / "s1.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    changed, read = run()
    assert (changed != model, read) == (True, ["s1"])


def test_a_stamp_covers_a_records_samples_and_vouches_for_no_fresh_file(tmp_path, monkeypatch):
    (tmp_path / "r.hea").write_text("r 1 25\n# a note\nsamples.dat 16\n")
    for name in ("samples.dat", "r.st"):
        (tmp_path / name).write_bytes(b"\0\0")
    monkeypatch.setattr("sleepwarp.study.cache_keys.SETTLED_S", 3600)
    assert stamp_of([tmp_path / "r.hea"]) is None
    monkeypatch.setattr("sleepwarp.study.cache_keys.SETTLED_S", -1)
    before = [stamp_of([tmp_path / name]) for name in ("r.hea", "r.st")]
    (tmp_path / "samples.dat").write_bytes(bytes(4))
    assert before[0] != stamp_of([tmp_path / "r.hea"])
    assert before[1] != stamp_of([tmp_path / "r.st"])
