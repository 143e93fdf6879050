"""``sleepwarp study`` on folders of simulated nights, named as published sets name theirs."""

import csv
from datetime import time
from pathlib import Path

import edfio
import numpy as np
import pytest
import wfdb

from sleepwarp import SleepwarpError, SleepwarpWarning, make_study, simulate_night
from sleepwarp.io.edf.simulated import simulated_edf
from sleepwarp.study.study_file import read_study
from support.edf import edf_bytes
from support.hypnograms import nsrr_xml, profusion_xml
from support.studies import write_recipe

EPOCHS = 30
ASLEEP = np.arange(EPOCHS) >= 10
BELT = edf_bytes({"Resp": np.zeros((60, 1))})


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def breathing(seed):
    return simulate_night(hours=EPOCHS / 120, seed=seed)


def slpdb(folder, seed, name):
    samples = breathing(seed).signal("resp").values.astype(np.int16)[:, None]
    scale = {"fmt": ["16"], "adc_gain": [1], "baseline": [0], "write_dir": str(folder)}
    wfdb.wrsamp(name, 25, ["l"], ["Resp (nasal)"], d_signal=samples, **scale)
    notes = np.where(ASLEEP, "2 OA", "W").tolist()
    at = np.maximum(np.arange(EPOCHS) * 750, 1)
    wfdb.wrann(name, "st", at, ['"'] * EPOCHS, aux_note=notes, write_dir=str(folder))
    wfdb.wrann(name, "ecg", np.arange(1, 900) * 25, ["N"] * 899, write_dir=str(folder))
    put(folder / f"{name}.hea-", "an older copy")


def ucddb(folder, seed, name):
    put(folder / f"{name}.rec", simulated_edf(breathing(seed)))
    put(folder / f"{name}_stage.txt", "\r\n".join(np.where(ASLEEP, "1", "0")))
    put(folder / f"{name}_lifecard.edf", BELT)
    put(folder / f"{name}_respevt.txt", "Respiratory Event List")


def sleep_edf(folder, seed, name):
    put(folder / f"sleep-cassette/{name}E0-PSG.edf", simulated_edf(breathing(seed)))
    runs = [(0, 300, "W"), (300, 600, "2"), (900, 6000, "?")]
    marks = [edfio.EdfAnnotation(at_s, span_s, f"Sleep stage {s}") for at_s, span_s, s in runs]
    content = edfio.Edf([], annotations=marks, starttime=time())
    put(folder / f"sleep-cassette/{name}EC-Hypnogram.edf", content.to_bytes())


def nsrr(folder, seed, name):
    visit = name.split("-")[0]
    put(folder / f"edfs/{visit}/{name}.edf", simulated_edf(breathing(seed)))
    profusion = folder / f"annotations-events-profusion/{visit}/{name}-profusion.xml"
    put(profusion, profusion_xml(np.where(ASLEEP, 2, 0)))
    if seed:
        content = nsrr_xml([("Wake|0", 10), ("REM sleep|5", 20)], clock="00.00.00")
        put(folder / f"annotations-events-nsrr/{visit}/{name}-nsrr.xml", content)


def sleep_accel(folder, seed, name):
    random, at_s = np.random.default_rng(seed), np.arange(-60, 30 * EPOCHS, 5)
    rates = np.where(at_s < 300, 75, 55) + random.integers(0, 9, len(at_s))
    rows = "".join(f"{at},{rate}\n" for at, rate in zip(at_s, rates, strict=True))
    put(folder / f"heart_rate/{name}_heartrate.txt", rows)
    rows = "".join(f"{at / 10} 0.01 -0.02 -0.99\n" for at in range(-50, 900))
    put(folder / f"motion/{name}_acceleration.txt", rows)
    put(folder / f"steps/{name}_steps.txt", "-600,12\n")
    rows = "".join(f"{30 * at} {5 * asleep}\n" for at, asleep in enumerate(ASLEEP))
    put(folder / f"labels/{name}_labeled_sleep.txt", rows)


@pytest.mark.parametrize(
    ("write", "subjects", "files"),
    [
        (slpdb, {"slp01a": "slp01", "slp01b": "slp01", "slp67x": "slp67"}, 3),
        (ucddb, {"ucddb002": "ucddb002", "ucddb003": "ucddb003"}, 2),
        (sleep_edf, {"SC4001": "SC400", "SC4002": "SC400", "ST7011": "ST701"}, 2),
        (sleep_accel, {"46343": "46343", "759667": "759667"}, 3),
        (
            nsrr,
            {
                "mros-visit1-aa0001": "mros-aa0001",
                "shhs1-200001": "shhs-200001",
                "shhs2-200001": "shhs-200001",
            },
            2,
        ),
    ],
)
def test_a_published_layout_gives_a_study_that_evaluates(cli, tmp_path, write, subjects, files):
    (folder := tmp_path / "set").mkdir()
    put(folder / "RECORDS", "\n".join(subjects))
    for seed, name in enumerate(subjects):
        write(folder, seed, name)
    made = cli("study", "set")
    assert (made.status, "warning" in made.err) == (0, False)
    nights = read_study(folder / "study.csv")
    assert {night.night: night.subject for night in nights} == subjects
    assert {len(night.files) for night in nights} == {files}
    feature = "hr_mean" if write is sleep_accel else "resp_rate"
    recipe = write_recipe(tmp_path, features=[feature], classifier__shrinkage=0.3)
    result = cli(
        "evaluate", "set/study.csv", "--recipe", recipe, "--out", "out", "--no-learning-curve"
    )
    assert result.status == 0, result.err
    rows = list(csv.DictReader(Path("out/predictions.csv").read_text().splitlines()))
    assert {row["night"] for row in rows} == set(subjects)
    assert all((row["reference"] == "sleep") == (int(row["start_s"]) >= 300) for row in rows)


def study_of(folder, names, **options):
    for name in names.split():
        put(folder / name, BELT if name.endswith(".edf") else "W\nN2\n")
    nights = read_study(make_study(folder, **options))
    assert {len(night.files) for night in nights} == {2}
    return [f"{night.subject} {night.night}" for night in nights]


@pytest.mark.parametrize(
    ("names", "nights"),
    [
        ("p-1.edf p-1.txt P-2.edf p-2_hypnogram.txt", ["p-1 p-1", "p-2 p-2"]),
        ("s1-1.edf s1-1.txt s1_night2.edf s1_night2.txt", ["s1 s1-1", "s1 s1_night2"]),
        ("edf/a.edf edf/b.edf scored/a.txt scored/b.txt", ["a a", "b b"]),
        ("a/psg.edf a/stages.txt b/psg.edf b/stages.txt", ["a a", "b b"]),
        ("a/night1.edf a/night1.txt b/night1.edf b/night1.txt", ["a night1", "b night1"]),
        ("a/2025-01-05.edf a/2025-01-05.txt", ["a 2025-01-05"]),
        ("x/a1.belt.edf x/a1.txt y/a1.edf y/a1.txt", ["a1 x/a1", "a1 y/a1"]),
    ],
)
def test_files_that_are_named_alike_are_paired(tmp_path, names, nights):
    assert study_of(tmp_path, names) == nights


def test_what_has_no_partner_is_named(cli, tmp_path):
    for name in ("a.edf", "b.edf", "d.edf", "x/f.edf", "y/f.edf"):
        put(tmp_path / name, BELT)
    for name in (
        "a.txt",
        "c.txt",
        "d.txt",
        "d.stages.txt",
        "z/f.txt",
        "a/epochs.csv",
        "a/summary.json",
    ):
        put(tmp_path / name, "W\nN2\n")
    put(tmp_path / "e.edf", edf_bytes({"EEG": np.zeros((60, 1))}))
    assert cli("study", ".").err.replace("sleepwarp: warning: leaving out ", "").splitlines()[
        :4
    ] == [
        "b.edf, x/f.edf, y/f.edf: found no stages for it",
        "c.txt, z/f.txt: found no signals for it",
        "d.edf, d.stages.txt, d.txt: its night has several hypnograms",
        "e.edf: it holds no signal of a known kind",
    ]
    assert Path("study.csv").read_text() == "subject,night,file\na,a,a.edf\na,a,a.txt\n"
    assert "found no signals with a hypnogram" in cli("study", "x").err


def test_an_edited_study_is_kept(tmp_path):
    assert study_of(tmp_path, "a.edf a.txt") == study_of(tmp_path, "")
    edited = (tmp_path / "study.csv").read_text().replace("a,a,", "p,1,")
    put(tmp_path / "study.csv", edited)
    with pytest.raises(SleepwarpError, match="may have been edited"):
        make_study(tmp_path)
    with pytest.raises(SleepwarpError, match="also an input"):
        make_study(tmp_path, tmp_path / "a.txt", force=True)
    assert study_of(tmp_path, "", out=tmp_path / "else/where.csv") == ["a a"]
    assert (tmp_path / "study.csv").read_text() == edited
    assert study_of(tmp_path, "", force=True) == ["a a"]


def test_numbers_in_a_plain_folder_are_not_guessed(tmp_path):
    put(tmp_path / "a.txt", "0\n1\n")
    with pytest.warns(SleepwarpWarning, match=r"a\.txt: the stages are numbers"):
        study_of(tmp_path, "a.edf")
    assert read_study(tmp_path / "study.csv")[0].coding is None
    study = make_study(tmp_path, coding="-1=?,0=W,1=REM", force=True)
    assert read_study(study)[0].coding == "-1=?,0=W,1=REM"


def test_names_stay_text_and_read_back(tmp_path):
    assert study_of(tmp_path, "=f(a,b).edf =f(a,b).txt") == ["=f(a,b) =f(a,b)"]
    cells = list(csv.reader((tmp_path / "study.csv").read_text().splitlines()))[1]
    assert cells == ["'=f(a,b)", "'=f(a,b)", "./=f(a,b).edf"]
