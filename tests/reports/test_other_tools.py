"""YASA, MNE and the EDF libraries take our stages, and YASA agrees with our statistics."""

from dataclasses import replace
from datetime import UTC, datetime

import edfio
import numpy as np
import pytest

from sleepwarp import Staging, score, simulate_night, write_results
from sleepwarp.data.stages import CLASS_SCHEMES
from sleepwarp.scoring.statistics import sleep_statistics

START = datetime(2025, 1, 31, 23, 10, 5)


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    night = replace(simulate_night(hours=2, kinds=["heart_rate", "activity"]), start=START)
    staging, folder = score(night, "wrist", lights_off=300), tmp_path_factory.mktemp("scored")
    assert {"unscored", "wake", "light"} <= set(staging.stages)
    write_results(night, "wrist", staging, folder)
    return staging, folder


@pytest.fixture
def yasa():
    """Imported late, as it takes seconds, and every worker collects this module."""
    import yasa

    return yasa


def epoch_by_epoch(onsets, durations, texts):
    assert list(onsets) == [0, *np.cumsum(durations)[:-1]]
    return np.repeat(list(texts), np.array(durations, int) // 30).tolist()


def test_three_edf_readers_and_mne_itself_get_every_stage(scored):
    import mne
    import pyedflib

    staging, path = scored[0], scored[1] / "model-stages.edf"
    expected = [f"Model stage {stage}" for stage in staging.stages]
    for one in (mne.read_annotations(path), mne.Annotations(**staging.for_mne())):
        assert epoch_by_epoch(one.onset, one.duration, one.description) == expected
    assert epoch_by_epoch(*zip(*edfio.read_edf(path).annotations, strict=True)) == expected
    with pyedflib.EdfReader(str(path)) as edf:
        assert epoch_by_epoch(*edf.readAnnotations()) == expected
        assert edf.getStartdatetime() == START


def test_mne_places_a_night_in_a_recording_that_began_earlier(scored):
    import mne

    raw = mne.io.RawArray(np.zeros((1, 9000)), mne.create_info(1, sfreq=1), verbose=False)
    raw.set_meas_date(START.replace(minute=0, tzinfo=UTC))
    raw.set_annotations(mne.Annotations(**scored[0].for_mne(START)))
    assert raw.annotations.onset[:2].tolist() == [600, 900]


def test_yasa_reads_the_stages_their_clock_and_who_gave_them(scored, yasa):
    staging, folder = scored
    theirs = yasa.Hypnogram.from_json(folder / "model-stages.json")
    assert (theirs.start, theirs.n_stages, theirs.scorer) == (START, 4, "sleepwarp model wrist")
    assert theirs.hypno.tolist() == ["UNS"] * 10 + [one.upper() for one in staging.stages[10:]]
    assert theirs.proba["REM"][10:].tolist() == pytest.approx(
        staging.probabilities[10:, staging.classes.index("rem")], abs=2e-4
    )
    assert theirs.sleep_statistics()["TST"] == sleep_statistics(staging).total_sleep_min


@pytest.mark.parametrize("classes", CLASS_SCHEMES, ids="-".join)
def test_yasa_takes_every_scheme_of_classes(classes, yasa):
    chances = np.vstack([np.eye(len(classes)), np.full(len(classes), np.nan)])
    staging = Staging(classes, np.array([*classes, "unscored"]), chances, None, None, 0)
    theirs = yasa.Hypnogram.from_dict(staging.for_yasa())
    expected = [*(name.upper().replace("OTHER", "UNS") for name in classes), "UNS"]
    assert theirs.hypno.tolist() == theirs.proba.idxmax(axis=1).tolist() == expected


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(3))
def test_statistics_match_yasa(seed, yasa):
    classes = "wake", "light", "deep", "rem"
    codes = np.concatenate([[0] * 7, np.random.default_rng(seed).integers(0, 4, 300), [0] * 5])
    ours = sleep_statistics(Staging(classes, np.array(classes)[codes], None, None, None, 0))
    theirs = yasa.Hypnogram(np.array(["W", "N2", "N3", "REM"])[codes]).sleep_statistics()
    assert [
        theirs[key] for key in ("TIB", "TST", "SE", "SOL", "WASO", "N3", "REM")
    ] == pytest.approx(
        [
            ours.time_in_bed_min,
            ours.total_sleep_min,
            ours.sleep_efficiency_percent,
            ours.sleep_onset_latency_min,
            ours.waso_min,
            ours.stage_min["deep"],
            ours.stage_min["rem"],
        ],
        abs=0.01,
    )
    assert theirs["Lat_REM"] - theirs["SOL"] == ours.rem_latency_min  # theirs is from the start
