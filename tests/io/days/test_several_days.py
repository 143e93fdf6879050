"""Choosing one night of a made-up recording of three days."""

import csv
import json
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from benchmarks.recordings import SHARED
from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from sleepwarp.io.days.choice import parse_choice
from sleepwarp.io.night import read_nights
from sleepwarp.study.study_file import read_entry, read_study
from support.hypnograms import remlogic

START = datetime(2025, 1, 30, 15)
IN_BED_H = [(8, 16), (34.5, 41), (54, 63)]  # from the start


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    """The watch also lies on a table for two hours of the second afternoon."""
    hour = np.arange(68 * 60) / 60
    counts = np.random.default_rng(0).integers(20, 600, len(hour))
    for first_h, end_h in [*IN_BED_H, (23, 25)]:
        still = (hour >= first_h) & (hour < end_h)
        counts[still] *= np.arange(still.sum()) % 40 == 20
    path = tmp_path_factory.mktemp("days") / "watch.csv"
    rows = (f"{START + timedelta(minutes=at)},{count}\n" for at, count in enumerate(counts))
    path.write_text("time,activity\n" + "".join(rows))
    return path, counts


def test_without_a_choice_all_is_read_and_the_user_is_told(days):
    with pytest.warns(SleepwarpWarning, match=r"night 1 \(2025-01-30\) to night 3 .* --night"):
        assert read_night(days[0]).duration_s == 68 * 3600


@pytest.mark.parametrize(("choice", "number"), [(1, 0), ("2025-01-31", 1), (date(2025, 2, 1), 2)])
def test_a_chosen_night_starts_at_bedtime(days, choice, number):
    night = read_night(days[0], night=choice)
    first_h = (night.start - START) / timedelta(hours=1)
    assert (first_h, first_h + night.duration_s / 3600) == pytest.approx(IN_BED_H[number], abs=0.25)
    assert "estimated from movement" in night.notes[0]


def test_given_times_cut_exactly_those_samples(days):
    night = read_night(days[0], night="2 00:30-07:00")
    assert (night.start, night.duration_s) == (datetime(2025, 2, 1, 0, 30), 6.5 * 3600)
    assert np.array_equal(night.signal("activity").values, days[1][2010:2400])


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        (4, "no night 4; it has night 1"),
        ("01/02/2025", "names no night"),
        ("1 12:00-13:00", "nothing"),
    ],
)
def test_a_night_that_is_not_there_is_refused(days, choice, cause):
    with pytest.raises(SleepwarpError, match=cause):
        read_night(days[0], night=choice)


def test_inspect_lists_the_nights_and_the_lights_set_the_times(cli, days):
    nights = json.loads(cli("inspect", days[0], "--json").out)["nights"]
    assert [night["date"] for night in nights] == ["2025-01-30", "2025-01-31", "2025-02-01"]
    assert "--night" in cli("inspect", days[0]).out
    lights = ["--lights-off", "21:00", "--lights-on", "9:00"]
    assert cli("score", days[0], "--night", 2, *lights, "--out", "out").status == 0
    assert len(Path("out/epochs.csv").read_text().splitlines()) == 1 + 12 * 120
    assert cli("score", days[0], "--night", "3 23:00-23:30").status == 0
    assert Path("watch-night-3-scored/epochs.csv").is_file()
    assert "give both" in cli("score", days[0], "--night", 2, *lights[:2]).err


def test_a_study_takes_several_scored_nights_from_one_file(days, tmp_path):
    starts = ["2025-01-30 22:45:10", "2025-02-01 01:15:00"]
    rows = "subject,night,file,Chosen night\n"
    for number, start in enumerate(starts, start=1):
        (tmp_path / f"{number}.txt").write_text(remlogic(start, ["S0", "S2", "REM", "S2"]))
        rows += f"p,{number},{days[0]},{number}\np,{number},{number}.txt,\n"
    (tmp_path / "study.csv").write_text(rows)
    for entry, start in zip(read_study(tmp_path / "study.csv"), starts, strict=True):
        night = read_entry(entry, {}, ["activity"])
        assert (str(night.start), night.duration_s) == (start, 120)
        assert night.labelled_stages(4) == ["wake", "n2", "rem", "n2"]


def test_times_without_a_date_need_the_night_that_they_are_of(days, tmp_path):
    (tmp_path / "stages").write_text("23:00:00 W\n23:00:30 N1\n")
    with pytest.raises(SleepwarpError, match="choose the night that it is of"):
        read_night(days[0], tmp_path / "stages")


@pytest.mark.needs("recordings")
def test_actiwares_own_rest_intervals_come_first():
    for name in ("eng", "ger_no_light"):
        path = SHARED / f"formats/actiware_csv/test_sample_rpx_{name}.csv"
        rows = csv.reader(path.read_text("latin-1").splitlines())
        theirs = [
            (
                datetime.strptime(f"{row[2].replace('.', '/')} {row[3]}", "%d/%m/%Y %H:%M:%S"),
                60 * float(row[6].replace(",", ".")),
            )
            for row in rows
            if row[:1] in (["REST"], ["RUHE"]) and row[1].isdigit()
        ]
        ours = read_nights([path], parse_choice("all"), {}, None, None)
        assert [(night.start, night.duration_s) for _, night in ours] == theirs
        assert len(theirs) == 7
