"""Actiware, AWD and ActiGraph files. The layouts are the vendors'; the numbers are made up."""

import sqlite3
from contextlib import closing
from datetime import datetime, timedelta

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from support.signals import features_of

START = datetime(2025, 3, 4, 23, 59)
COUNTS = [0, 12, 0, 0, 340, 7, 0, 90]


def epoch_counts(night):
    return 2 ** features_of(night)["activity_counts"] - 1


def times(period_s, rows):
    return [START + timedelta(seconds=period_s * row) for row in range(rows)]


def actiware(title, header, spelling, missing="NaN", delimiter=",", above=3):
    rows = [
        [str(row + 1), *at.strftime(spelling).split("|"), str(int(row == 3)), str(count)]
        for row, (at, count) in enumerate(zip(times(30, 8), [missing, *COUNTS[1:]], strict=True))
    ]
    names = header.split("|")
    markers = [[*names[:3], "Marker"], *[["1", *rows[0][1:3], "Marker!"]] * above]
    lines = [[title], [f"{names[2]}:", "Notes"], *markers, [], names, [], *rows]
    return "".join("".join(f'"{cell}"{delimiter}' for cell in line) + "\r\n" for line in lines)


ENGLISH = "Actiware Export File (Version 05.00 )", "Line|Date|Time|Off-Wrist Status|Activity"
EXPORTS = {
    "british": actiware(*ENGLISH, "%d/%m/%Y|%H:%M:%S"),
    "american": actiware(*ENGLISH, "%m/%d/%Y|%I:%M:%S %p"),
    "many markers": actiware(*ENGLISH, "%d/%m/%Y|%H:%M:%S", above=400),
    "no sections": actiware("", ENGLISH[1], "%Y-%m-%d|%H:%M:%S", above=0),
    "german": actiware(
        "Actiware-Exportdatei (Version 05.00 )",
        "Zeile|Datum|Zeit|Status „Nicht am Handgelenk“|Aktivität",
        "%d.%m.%Y|%H:%M:%S",
        missing="kZ",
        delimiter=";",
    ).replace('"340"', '"340,00"'),
    "french": actiware(
        "Fichier d'exportation Actiware (Version 05.00)",
        "Ligne|Date|Heure|Statut hors poignet|Activité",
        "%d/%m/%Y|%H:%M:%S",
        missing="NAN",
    ),
    "italian": actiware(
        "Actiware", "Linea|Data|Ora|Stato fuori polso|Attività", "%d/%m/%y|%H:%M:%S"
    ),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("export", EXPORTS)
def test_actiware_in_any_language_with_time_off_the_wrist_missing(tmp_path, export, encoding):
    (tmp_path / "a.csv").write_bytes(EXPORTS[export].encode(encoding))
    night = read_night(tmp_path / "a.csv")
    assert (night.start, night.duration_s) == (START, 240)
    expected = [np.nan, 12, 0, np.nan, 340, 7, 0, 90]
    assert np.array_equal(night.signal("activity").values, expected, equal_nan=True)


def awd(code="2", rows=COUNTS, day="04-Mar-2025"):
    return "\r\n".join(["", day, "23:59", f" {code} ", "30", "V1", "F", *map(str, rows), ""])


@pytest.mark.parametrize("content", [awd(), EXPORTS["british"]], ids=["awd", "actiware"])
@pytest.mark.parametrize("command", ["score", "inspect"])
def test_the_user_is_told_that_an_actiwatch_counts_on_another_scale(
    cli, tmp_path, content, command
):
    (tmp_path / "watch").write_text(content, "utf-8", newline="")
    done = cli(command, "watch")
    assert done.status == 0
    assert "counts are an Actiwatch's" in done.out


@pytest.mark.parametrize("day", ["04-Mar-2025", "04-mrt-25", "04-Mär-2025"])
def test_awd_with_light_and_markers(tmp_path, day):
    (tmp_path / "a").write_bytes(
        awd("4", ["0 , 0,00", "498 , 1,50 M", "7 M"], day).encode("cp1252")
    )
    night = read_night(tmp_path / "a")
    assert (night.start, night.duration_s) == (START, 180)
    assert night.signal("activity").values.tolist() == [0, 498, 7]


def actilife(period_s, rows, mode=13, rate=""):
    return "\n".join(
        [
            f"--- Data File Created By ActiGraph ActiLife v6 date format M/d/yyyy {rate}---",
            "Start Time 23:59:00",
            "Start Date 3/4/2025",
            f"Epoch Period (hh:mm:ss) 00:{period_s // 60:02}:{period_s % 60:02}",
            f"Current Battery Voltage: 4.03     Mode = {mode}",
            "-" * 50,
            *rows,
            "",
        ]
    )


def write_agd(path, period_s, rows, claimed=None):
    ticks = [
        (at - datetime.min) // timedelta(seconds=1) * 10**7 for at in times(period_s, len(rows))
    ]
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE settings (settingName, settingValue)")
        database.execute("INSERT INTO settings VALUES ('epochcount', ?)", [claimed or len(rows)])
        database.execute("CREATE TABLE data (dataTimestamp, axis1, axis2, axis3)")
        rows = [(tick, *row) for tick, row in zip(ticks, rows, strict=True)]
        database.executemany("INSERT INTO data VALUES (?, ?, ?, ?)", rows)
    return path


@pytest.mark.parametrize(
    ("form", "period_s"),
    [(form, s) for form in ("table", "actilife", "agd") for s in (1, 15, 60, 120)]
    + [("awd", s) for s in (2, 15, 60, 120)],
)
def test_counts_over_any_period_become_counts_an_epoch(tmp_path, form, period_s):
    counts, path = [4 * period_s] * (120 // period_s) + [0] * (120 // period_s), tmp_path / "a"
    if form == "agd":
        write_agd(path, period_s, [(count, 0, 0) for count in counts])
    elif form == "actilife":
        path.write_text(actilife(period_s, [f"0,{count},0,9" for count in counts]))
    elif form == "awd":
        path.write_text(awd({2: "81", 15: "1", 60: "4", 120: "8"}[period_s], counts), newline="")
    else:
        rows = (f"{row * period_s},{count}\n" for row, count in enumerate(counts))
        path.write_text("time_s,activity\n" + "".join(rows))
    assert epoch_counts(read_night(path)) == pytest.approx([120] * 4 + [0] * 4, rel=0.002)


TIMED_ROWS = [
    f"{at:%m/%d/%Y,%H:%M:%S},{axes}"
    for at, axes in zip(times(15, 4), ["30,0,0", "0,40,0", "0,0,0", "0,0,8"], strict=True)
]


@pytest.mark.parametrize(
    "content",
    [
        actilife(15, [row.split(",", 2)[2] for row in TIMED_ROWS], mode=12),
        actilife(15, TIMED_ROWS, mode=12),
        actilife(15, ["Date, Time, Axis1,Axis2,Axis3", *TIMED_ROWS[::-1], TIMED_ROWS[0]]),
        "Date,Time,Axis1,Axis2,Axis3\n" + "\n".join(TIMED_ROWS).replace("03/04/2025", "2025-03-04"),
    ],
    ids=["bare", "timed", "named and unsorted", "no banner"],
)
def test_an_actigraphs_epoch_is_the_length_of_its_axes_sums(tmp_path, content):
    (tmp_path / "a.csv").write_text(content)
    night = read_night(tmp_path / "a.csv")
    assert night.start == START
    assert epoch_counts(night) == pytest.approx([50, 8], rel=0.002)
    one_axis = read_night(tmp_path / "a.csv", channels={"activity": "axis1"})
    assert one_axis.signal("activity").values.tolist() == [30, 0, 0, 0]


def test_steps_are_not_taken_for_a_second_axis(tmp_path):
    (tmp_path / "a.csv").write_text(actilife(30, ["30,40", "0,9"], mode=1))
    night = read_night(tmp_path / "a.csv")
    assert night.signal("activity").values.tolist() == [30, 0]
    assert "fewer than three axes" in night.notes[0]


def test_an_actigraphs_raw_export_is_acceleration(tmp_path):
    rows = ["Accelerometer X,Accelerometer Y,Accelerometer Z", *["0.5,0,-1"] * 59, "0,0,0"]
    (tmp_path / "a.csv").write_text(actilife(0, rows, rate="at 30 Hz "))
    night = read_night(tmp_path / "a.csv")
    assert (night.start, night.duration_s, night.signal("accel").rate_hz) == (START, 2, 30)
    assert night.signal("accel").values[0].tolist() == [0.5, 0, -1]
    assert np.isnan(night.signal("accel").values[-1]).all()


def test_an_agd_file_is_left_as_it_was(tmp_path):
    path = write_agd(tmp_path / "week #1?.agd", 30, [(3, 4, 0), (0, 0, 0)])
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA journal_mode = WAL")  # whose readers leave files beside it
    before = path.read_bytes(), path.stat().st_mtime_ns
    night = read_night(path)
    assert (night.start, night.signal("activity").values.tolist()) == (START, [5, 0])
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    assert list(tmp_path.iterdir()) == [path]


def test_an_agd_file_that_is_short_damaged_or_something_else(tmp_path):
    path = write_agd(tmp_path / "a.agd", 30, [(3, 4, 0)] * 3, claimed=9)
    with pytest.warns(SleepwarpWarning, match="3 periods of 9"):
        read_night(path)
    valid = path.read_bytes()
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "DROP TABLE data; CREATE VIEW data AS SELECT 1 dataTimestamp, 1 axis1"
        )
    with pytest.raises(SleepwarpError, match="lacks an AGD file's counts"):
        read_night(path)
    path.write_bytes(valid[:5000])
    with pytest.raises(SleepwarpError, match="AGD file is damaged"):
        read_night(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (awd("7"), "period code '7'"),
        (awd(rows=[]), "no counts"),
        (awd(rows=[1, "lost", 3]), "line 9 has 'lost'"),
        (awd("20", [0] * 9000), "the limit is 31"),
        (EXPORTS["british"].replace("Activity", "Light"), "no table of epochs"),
        (actilife(15, []), "no rows"),
        (actilife(15, ["1,2", "3,4"]), "lacks some of Axis1, Axis2, Axis3, Steps"),
        (actilife(15, ["1,2,3,4"]).replace("Start Date", "Day"), "lacks the Start Date"),
    ],
    ids=lambda value: value[-24:],
)
def test_what_an_export_lacks_is_named(tmp_path, content, cause):
    (tmp_path / "a").write_text(content, newline="")
    with pytest.raises(SleepwarpError, match=cause):
        read_night(tmp_path / "a")


@pytest.mark.filterwarnings("ignore::sleepwarp.SleepwarpWarning")
@pytest.mark.parametrize(
    "valid", [awd(), EXPORTS["british"], actilife(15, TIMED_ROWS, 12)], ids=["awd", "ware", "life"]
)
def test_any_damage_gives_a_night_or_our_own_error(tmp_path, valid):
    random, refused = np.random.default_rng(0), 0
    for _ in range(120):
        content = bytearray(valid.encode())
        content[random.integers(len(content))] = random.choice(list(b'\xff\n -09.,:"x'))
        (tmp_path / "a").write_bytes(content)
        try:
            read_night(tmp_path / "a")
        except SleepwarpError:
            refused += 1
    assert 10 < refused < 110
