"""Reference stages in each format, and where they land on a recording."""

import logging
from datetime import datetime, timedelta

import edfio
import numpy as np
import pytest

from benchmarks.recordings import SHARED
from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from sleepwarp.io.hypnograms.annotations import hypnogram_of
from sleepwarp.io.hypnograms.readers import read_hypnogram
from sleepwarp.io.survey import survey
from support.edf import edf_bytes
from support.hypnograms import nsrr_xml, profusion_xml, remlogic

FOUR = ["wake", "n2", "n3", "rem"]


def belt(epochs=4, start="01.02.2523.59.30", label="Resp"):
    return edf_bytes({label: np.zeros((30 * epochs, 1))}, start=start)


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        paths = [tmp_path / f"file{at}" for at in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_night(*paths, **options)

    return read


def stages(night):
    return night.labelled_stages(round(night.duration_s / 30))


NSRR = nsrr_xml([("Wake|0", 1), ("Stage 2 sleep|2", 1), ("Stage 4 sleep|4", 1), ("REM sleep|5", 1)])
REMLOGIC = remlogic("2025-02-01 23:59:30", ["S0", "S2", "S4", "REM"])
HYPNOGRAMS = {
    "NSRR": NSRR,
    "Profusion": profusion_xml("0245"),
    "Profusion, reordered": profusion_xml("0245", length_first=False),
    "RemLogic": REMLOGIC,
    "RemLogic without positions": REMLOGIC.replace("Position\t", "").replace("Supine\t", ""),
    "RemLogic with dots": REMLOGIC.replace(":59:", ".59.").replace("00:00:", "00.00."),
    "RemLogic in 12 hours": remlogic(
        "2025-02-01 23:59:30", ["S0", "S2", "S4", "REM"], "%I:%M:%S %p"
    ),
    "RemLogic with dates": remlogic("2025-02-01 23:59:30", ["S0", "S2", "S4", "REM"], "%FT%T.%f"),
    "labels": "W\nN2\nN3\nREM\n",
    "labels below a title": "Scored by the night shift\n\nStage\nwake\nn2\nn4\nr\n\n",
    "labels on a line": "W, N2, N3, R",
    "R&K names": "W\n2\n4\nR\n",
    "seconds": "0 W\n30 N2\n60 N3\n90 R\n",
    "epochs": "Epoch;Stage\n2;N2\n1;W\n3;N3\n4;R\n",
    "times of day": "time,stage\n23:59:30,W\n00:00:00,N2\n00:00:30,N3\n00:01:00,R\n",
    "events": "onset\tduration\tdescription\n0\t30\tSleep stage W\n9\t3\tArousal\n"
    "30\t30\tSleep stage 2\n60\t30\tSleep stage 3\n90\t30\tSleep stage R\n",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", HYPNOGRAMS)
def test_every_format_gives_the_same_stages(read, name, encoding):
    assert stages(read(belt(), HYPNOGRAMS[name].replace("\n", "\r\n").encode(encoding))) == FOUR


@pytest.mark.parametrize(
    ("content", "coding"),
    [
        ("0\n3\n5\n1\n", "UCDDB"),
        ("0\n2\n3\n4\n", "aasm"),
        ("0.000e+00\n2.000e+00\n3.000e+00\n4.000e+00\n", "yasa"),
        ("0 0\n30 2\n60 4\n90 5\n", "sleep-accel"),
        ("start_s,stage\n0,5\n30,2\n60,1\n90,4\n", "sleepecg"),
        ("7\n-1\n2\n1\n", "7=W, -1=N2, 2=N3, 1=REM"),
        ("7\n-1\n2\n1\n", {7: "W", -1: "N2", 2: "N3", 1: "REM"}),
    ],
)
def test_numbers_take_a_coding_and_are_never_guessed(read, content, coding):
    assert stages(read(belt(), content, coding=coding)) == FOUR
    with pytest.raises(SleepwarpError, match=r"file1: its stages are numbers.*--coding.*ucddb"):
        read(belt(), content)


@pytest.mark.parametrize(
    "text", ["0.98\n1.0\n1\n1\n1\n", "spo2\n0\n0\n0\n", "+\n+\n&\n", "0,61\n30,62\n"]
)
def test_other_lists_are_not_taken_for_stages(tmp_path, text):
    (tmp_path / "list").write_text(text)
    assert read_hypnogram(tmp_path / "list", text.encode()) is None


@pytest.mark.parametrize(
    "table",
    [
        "start_s,end_s,stage\n0,90,W\n90,120,R\n",
        "start,stop,stage\n2025-02-01 23:59:30,2025-02-02 00:01:00,W\n"
        "2025-02-02 00:01:00,2025-02-02 00:01:30,R\n",
    ],
)
def test_a_stage_lasts_until_its_end(read, table):
    assert stages(read(belt(), table)) == ["wake"] * 3 + ["rem"]


def test_numbered_epochs_may_have_numbered_stages(read):
    rows = "".join(f"{at + 1}\t{code}\n" for at, code in enumerate("0234" * 3))
    assert stages(read(belt(12), rows, coding="aasm")) == FOUR * 3


def test_a_file_that_gives_nothing_is_named(read, caplog):
    with caplog.at_level(logging.INFO, "sleepwarp"):
        assert read(belt(), "start,class\n0,W\n30,N2\n").hypnogram is None
    assert "file1: found no stages and no signal" in caplog.text


def test_inspect_needs_no_coding(cli, tmp_path):
    (tmp_path / "list").write_text("0\n1\n2\n")
    assert cli("inspect", "list").out.split()[-4:] == ["stages", "stage", "0.0333333", "3"]


LAUGHS = '<!DOCTYPE a [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><PSGAnnotation>&b;</PSGAnnotation>'


@pytest.mark.parametrize(
    ("content", "coding", "cause"),
    [
        (LAUGHS, None, "declares XML entities"),
        (LAUGHS.encode("utf-16"), None, "declares XML entities"),
        ("<ScoredEvent>" * 99, None, "nested over 20 deep"),
        (NSRR[:-30], None, "XML is damaged"),
        ("<html><p>Please log in</p></html>", None, "it is a web page"),
        (NSRR.replace("<Duration>30.0", "<Duration>1e12"), None, "the limit is 31"),
        (NSRR.replace("<Start>30.0", "<Start>0.0"), None, "two stages overlap"),
        (profusion_xml("02").replace("EpochLength", "Other"), None, "EpochLength is 'missing'"),
        ("W\nN2\nN22\nN3\nR\n", None, "line 3: the stage 'N22' is unknown"),
        ("0\nW\nN2\nN3\nR\n", "aasm", "line 1 has the number 0 above names"),
        ("epoch,stage\n0,W\n30,N2\n60,N3\n90,R\n", None, "do not count up by 1"),
        ("start_s,stage,duration_s\n" + "0,W,2400000\n" * 99, None, "the limit is 31"),
        ("Wkae\nN2\nN2\nN3\nR\n", None, "Wkae"),
        ("0\n5\n", "aasm", "the stage 5, which the coding lacks"),
        ("0\n5\n", "ours", "'ours' is unknown; choose aasm"),
        ("0\n5\n", "0=W,5=nap", "has 5=nap"),
        ("0\n5\n", "0=W,5=R,5=N3", "gives 5 two stages"),
        (
            remlogic("2025-02-01 23:59:30", []) + "W\tSupine\t23:59:30\tSNORE\t2\n",
            None,
            "no stages",
        ),
    ],
)
def test_a_faulty_hypnogram_is_refused(read, content, coding, cause):
    with pytest.raises(SleepwarpError, match=cause):
        read(belt(), content, coding=coding)


def test_an_empty_line_in_a_list_is_warned_of(read):
    with pytest.warns(SleepwarpWarning, match="skipping the empty lines"):
        assert stages(read(belt(), "W\nN2\n\nN3\nR\n")) == FOUR


def test_epochs_of_20_and_60_seconds_become_30(read):
    assert stages(read(belt(), profusion_xml("05", 60))) == ["wake", "wake", "rem", "rem"]
    for content in (profusion_xml("012315", 20), "0 W\n20 N1\n40 N2\n60 N3\n80 N1\n100 R\n"):
        with pytest.warns(SleepwarpWarning, match="do not come in 30-s epochs"):
            assert stages(read(belt(), content)) == FOUR
    with pytest.raises(SleepwarpError, match="would fill the recording at 20 s each"):
        read(belt(240), "N2\n" * 360)


@pytest.mark.parametrize(
    "annotations",
    [
        [
            (0, 60, "Sleep stage W"),
            (5, 1, "Awake"),
            (60, 30, "Sleep stage 4"),
            (90, 30, "Sleep stage R"),
        ],
        [(0, None, "Stage - W"), (60, None, "Stage - N3"), (61, None, "REM"), (90, 0, "Stage - R")],
        [(0, 60, "Wake"), (60, 30, "Stage 3"), (70, 30, "Movement"), (90, 30, "REM")],
        [(0, 60, "Wake|0"), (60, 30, "Stage 3 sleep|3"), (90, 30, "REM sleep|5")],
    ],
)
def test_stages_are_found_among_other_annotations(annotations):
    hypnogram = hypnogram_of(annotations)
    assert hypnogram.labels == ("wake", "wake", "n3", "rem")
    assert hypnogram.start_s.tolist() == [0, 30, 60, 90]


@pytest.mark.parametrize(
    "texts",
    [
        ["Model stage wake", "Model stage rem", "Model stage light"],
        ["Awake", "Light", "REM"],
        ["Movement time", "Sleep stage ?", "Stage lights"],
    ],
)
def test_neither_a_model_nor_a_note_is_a_scorer(texts):
    assert hypnogram_of((30 * at, 30, text) for at, text in enumerate(texts)) is None


@pytest.mark.parametrize(
    "annotations",
    [
        [(0, 30, "Stage 0"), (30, 30, "Stage 4")],
        [(0, 60, "Sleep stage W"), (30, 30, "Sleep stage 2")],
        [(7, None, "Stage 2"), (333, None, "Stage 3")],
        [(0, 1e12, "Sleep stage W")],
    ],
)
def test_invalid_annotations_cost_only_the_stages(annotations):
    with pytest.warns(SleepwarpWarning, match="leaving out the stages"):
        assert hypnogram_of(annotations) is None


def test_a_hypnogram_beside_an_edf_goes_before_its_annotations(read):
    marks = [edfio.EdfAnnotation(0, 120, "Sleep stage 1")]
    scored = edfio.Edf([edfio.EdfSignal(np.arange(120.0), 1, label="Resp")], annotations=marks)
    assert stages(read(scored.to_bytes())) == ["n1"] * 4
    with pytest.warns(SleepwarpWarning, match="file0: its stages are not used"):
        assert stages(read(scored.to_bytes(), HYPNOGRAMS["labels"])) == FOUR
    with pytest.raises(SleepwarpError, match="more than one of these files holds stages"):
        read(belt(), NSRR, HYPNOGRAMS["labels"])


def test_a_hypnogram_that_starts_later_and_ends_sooner_says_so(read, caplog):
    with caplog.at_level(logging.INFO, "sleepwarp"):
        night = read(belt(8), remlogic("2025-02-02 00:00:30", ["S2", "REM"]))
    assert stages(night) == ["unscored"] * 2 + ["n2", "rem"] + ["unscored"] * 4
    assert "no stages for the recording's first 1 min and last 2 min" in caplog.text


def test_a_hypnogram_that_is_longer_says_what_is_left_out(read):
    content = remlogic("2025-02-01 23:57:30", ["S1"] * 4 + ["S0", "S2", "S3", "REM"] + ["S1"] * 3)
    with pytest.warns(SleepwarpWarning, match=r"leaving out 7 .*\(4 before it, 3 after it\)"):
        assert stages(read(belt(), content)) == FOUR


def test_a_hypnogram_from_before_midnight_meets_a_recording_from_after(read):
    assert stages(read(belt(3, "02.02.2500.00.00"), REMLOGIC)) == FOUR[1:]


def test_another_nights_hypnogram_is_warned_of(read):
    with pytest.warns(SleepwarpWarning, match="its date is not that of file0"):
        assert stages(read(belt(start="20.06.2523.59.30"), REMLOGIC)) == FOUR


def test_nsrr_counts_from_the_recording_that_it_names(read):
    late = nsrr_xml([("REM sleep|5", 1)], clock="00.00.00", recording_s=30)
    assert stages(read(belt(), late)) == ["unscored", "rem", "unscored", "unscored"]
    with pytest.warns(SleepwarpWarning, match="taken to start with file0, and not at 21:00"):
        assert stages(read(belt(), NSRR.replace("23.59.30", "21.00.00"))) == FOUR


@pytest.mark.parametrize("form", ["%T", "%F %T"])
@pytest.mark.parametrize(
    ("start", "step_h", "warning"),
    [
        ("2025-03-30 01:59", 1, "skip exactly an hour|goes forward an hour"),
        ("2025-10-26 02:59", -1, "goes back an hour"),
    ],
)
def test_stages_stay_on_their_samples_through_a_clock_change(read, form, start, step_h, warning):
    start, labels = datetime.fromisoformat(start), ["wake", "n1", *["n2", "n3", "rem"] * 44]
    times = [start + timedelta(hours=step_h * (at > 1), seconds=30 * at) for at in range(134)]
    rows = "".join(f"{at:{form}},{label}\n" for at, label in zip(times, labels, strict=True))
    with pytest.warns(SleepwarpWarning, match=warning):
        night = read(belt(134, f"{start:%d.%m.%y%H.%M.%S}"), f"time,stage\n{rows}")
    assert stages(night) == labels


def test_an_unscored_hour_on_another_day_stays(read):
    with pytest.warns(SleepwarpWarning, match="if the clocks changed then"):
        night = read(belt(123, "01.02.2501.59.00"), "01:59:00 W\n01:59:30 W\n03:00:00 N2\n")
    assert stages(night)[-2:] == ["unscored", "n2"]


def test_a_file_without_a_clock_starts_with_the_recording_of_its_length(read):
    pulse = "time,heart_rate\n" + "".join(
        f"{datetime(2025, 2, 1, 23, 57, 30) + timedelta(seconds=at)},60\n"
        for at in range(0, 600, 5)
    )
    oximeter = edf_bytes({"SpO2": np.zeros((120, 1))}, limits={"SpO2": (90, 100)})
    with pytest.warns(SleepwarpWarning, match="taken to start with file1, not with file0"):
        assert stages(read(pulse, oximeter, HYPNOGRAMS["labels"]))[4:8] == FOUR
    with pytest.warns(SleepwarpWarning, match="taken to start with file0, not with file1"):
        assert stages(read(pulse, oximeter, "R\n" * 19))[0] == "rem"


@pytest.mark.needs("recordings")
def test_published_hypnograms_give_their_counts():
    path = SHARED / "formats/sleep_edf_hypnogram/SC4001EC-Hypnogram.edf"
    labels = survey([path]).sources[0].contents.hypnogram.labels
    counts = [labels.count(one) for one in ("wake", "n1", "n2", "n3", "rem", "unscored")]
    assert counts == [1997, 58, 250, 101 + 119, 125, 230]
    oximetry = SHARED / "data/ucddb-oximetry"
    published = SHARED / "data/ucddb-hypnograms/ucddb020_stage.txt"
    night = read_night(oximetry / "ucddb020.csv", published, coding="ucddb")
    assert stages(night) == stages(read_night(*oximetry.glob("ucddb020.*")))
