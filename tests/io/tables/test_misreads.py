"""Tables that are easily taken for something else, each with its right values."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from sleepwarp.io.channel_labels import kind_of
from sleepwarp.simulation.body import pulse_wave
from support.edf import edf_bytes

START = datetime(2025, 2, 13, 23, 40)
RR_MS = np.random.default_rng(0).integers(480, 486, 400)  # so that many are equal
BEAT_S = np.cumsum(RR_MS) / 1000


@pytest.fixture
def write(tmp_path):
    def write(lines, name="a.csv"):
        (tmp_path / name).write_text("".join(f"{line}\n" for line in lines))
        return tmp_path / name

    return write


def at(seconds):
    return START + timedelta(seconds=float(seconds))


@pytest.mark.parametrize("packet_s", [1, 5])
@pytest.mark.parametrize("order", ["once", "each twice", "all twice", "newest first"])
@pytest.mark.parametrize(
    ("header", "rest"), [("date,rr", ""), ("Phone Data RX timestamp,PP-interval [ms],hr", ",{}")]
)
def test_equal_intervals_in_one_packet_are_all_kept(write, packet_s, order, header, rest):
    stamps_s = np.ceil(BEAT_S / packet_s) * packet_s
    rows = [
        f"{at(s)},{ms}{rest.format(60000 // ms)}" for s, ms in zip(stamps_s, RR_MS, strict=True)
    ]
    orders = {"each twice": np.repeat(rows, 2), "all twice": rows * 2, "newest first": rows[::-1]}
    night = read_night(write([header, *orders.get(order, rows)]))
    assert np.diff(night.signal("beats").values) == pytest.approx(RR_MS[1:] / 1000)
    assert night.start == at(packet_s)


def test_a_repeated_row_among_stamps_that_follow_the_beats_is_no_beat(write):
    random = np.random.default_rng(0)
    rr_ms = random.integers(800, 1100, 60)
    stamps_s = np.cumsum(rr_ms) / 1000 + random.uniform(0, 0.03, 60)
    rows = [f"{s:.3f},{ms}" for s, ms in zip(stamps_s, rr_ms, strict=True)]
    assert len(read_night(write(["time_s,rr", *rows[:9], *rows[8:]])).signal("beats").values) == 60


ELAPSED = [f"{s},60" for s in range(9)]
CLOCKS = {
    "a column": ["Phone timestamp,timestamp [ms],hr", *(f"{at(s)},{s}000,60" for s in range(9))],
    "a late first row": ["when,time_s,hr", *(f"{at(s)},{s},60" for s in range(2, 9))],
    "two columns": ["Date,Time,time_s,hr", *(f"{at(s):%d.%m.%Y,%X},{s},60" for s in range(9))],
    "any name": ["Recorded,hr", *(f"{at(s)},60" for s in range(9))],
    "a comment": ["# Start time: 2025-02-13 23:40:00", "time_s,hr", *ELAPSED],
    "two titles": ["Start Date:,13-Feb-25", "Start Time:,23:40", "time_s,hr", *ELAPSED],
    "Polar Flow": [
        "Name,Sport,Date,Start time,Duration,Average heart rate (bpm)",
        ",OTHER,13-02-2025,23:40:00,00:00:09,60",
        "Sample rate,Time,HR (bpm),Cadence,",
        *(f",00:00:0{s},60,," for s in range(9)),
    ],
}


@pytest.mark.parametrize("form", CLOCKS)
def test_a_clock_anywhere_in_the_file_gives_the_start(write, form):
    night = read_night(write(CLOCKS[form]))
    assert (night.start, night.duration_s) == (START, 9)


def test_a_file_is_placed_by_its_clock_or_says_that_it_has_none(write):
    oximeter = write(["time,spo2", *(f"{at(s)},96" for s in range(-240, 9))], "b.csv")
    placed = read_night(oximeter, write(CLOCKS["a column"]))
    assert (placed.signal("heart_rate").runs, placed.notes) == (((240, 0),), ())
    assert "a.csv has no clock" in read_night(oximeter, write(["time_s,hr", *ELAPSED])).notes[0]


@pytest.mark.parametrize(
    ("name", "step"), [("Time (h)", 0.01), ("millis", 36000), ("time [µs]", 36 * 10**6)]
)
def test_a_unit_of_time(write, name, step):
    night = read_night(write([f"{name},hr", *(f"{row * step},60" for row in range(5))]))
    assert night.signal("heart_rate").readings.time_s == pytest.approx(np.arange(5) * 36)


@pytest.mark.parametrize("dashes", ["- -", "---", "\u2014"])
def test_dashes_are_no_reading(write, dashes):
    night = read_night(write(["time_s,Oxygen Level", "0,96", f"1,{dashes}", "2,97"]))
    assert np.isnan(night.signal("spo2").values).tolist() == [False, True, False]


def test_a_pulse_wave_is_no_heart_rate_whatever_its_name(write, tmp_path):
    wave = np.rint(500 + 250 * pulse_wave(np.arange(0.5, 30, 0.9), 30, 50))[:1500]
    rows = (f"{row / 50},{value}" for row, value in enumerate(wave))
    assert read_night(write(["time_s,hr", *rows])).kinds == ("ppg",)
    rows = (f"{row / 50},{60 + 3 * np.sin(row / 32):.2f}" for row in range(1500))
    assert read_night(write(["time_s,hr", *rows])).kinds == ("heart_rate",)
    edf = edf_bytes({"Pulse": wave.reshape(30, 50)}, limits={"Pulse": (-32768, 32767)})
    (path := tmp_path / "a.edf").write_bytes(edf)
    with pytest.raises(SleepwarpError, match="--channel ppg=Pulse"):
        read_night(path)
    assert read_night(path, channels={"ppg": "Pulse"}).kinds == ("ppg",)


def test_a_rate_of_breathing_is_no_waveform(write):
    rates = np.rint(14 + np.cumsum(np.random.default_rng(0).normal(0, 0.1, 300)))
    path = write(["time_s,resp,hr", *(f"{s},{rate},60" for s, rate in enumerate(rates))])
    assert read_night(path).kinds == ("heart_rate",)
    with pytest.raises(SleepwarpError, match="'resp' is ignored, as it is a rate of breathing"):
        read_night(path, signals=["resp"])
    rows = (f"{row / 5},{15 + 3 * np.sin(row / 3):.2f}" for row in range(900))
    assert read_night(write(["time_s,resp", *rows])).kinds == ("resp",)
    kinds = [kind_of("RESP", unit) for unit in ("pm", "bpm", "1/min", "L/min", "mV")]
    assert kinds == [None, None, None, "resp", "resp"]


@pytest.mark.parametrize("label", ["u,v,w", "Tilt"])
def test_acceleration_is_picked_by_its_labels(write, label):
    rows = (f"{row / 20},0,0.6,0.8,5" for row in range(40))
    path = write(
        [
            "time_s,Tilt-u,Tilt-v,Tilt-w,activity".replace("Tilt-", "Tilt-" * (label == "Tilt")),
            *rows,
        ]
    )
    night = read_night(path, channels={"accel": label})
    assert (night.kinds, night.signal("accel").values[0].tolist()) == (("accel",), [0, 0.6, 0.8])
    assert kind_of("X Axis", "g") == "accel"


def test_intervals_that_are_held_at_each_sample_are_picked_as_beats(write):
    beat_s = np.cumsum(intervals_s := [1, 0.75, 0.75, 1.25, 1] * 4)
    held = (intervals_s[np.searchsorted(beat_s, row / 8, "right") - 1] for row in range(8, 160))
    path = write(["time_s,hr,IBI", *(f"{row / 8},60,{s}" for row, s in enumerate(held, start=8))])
    assert read_night(path).kinds == ("heart_rate",)
    found = read_night(path, channels={"beats": "IBI"}).signal("beats").values
    assert found[:15].tolist() == beat_s[:15].tolist()


@pytest.mark.parametrize("header", ["onset", "epoch"])
def test_a_column_of_stages_is_picked(write, header):
    step = 30 if header == "onset" else 1
    signal = write(["time_s,hr", *(f"{s},60" for s in range(90))])
    rows = (f"{epoch * step},30,W,{epoch * 2}" for epoch in range(3))
    stages = write([f"{header},duration,stage,stage_hum", *rows], "b.csv")
    night = read_night(signal, stages, channels={"stages": "stage_hum"}, coding="aasm")
    assert night.hypnogram.labels == ("wake", "n2", "rem")
    with pytest.raises(SleepwarpError, match="no column of stages is called 'other'"):
        read_night(signal, stages, channels={"stages": "other"})


def test_stages_under_another_name_are_pointed_out(write):
    path = write(["time_s,hr,stage_hum", *(f"{s},60,W" for s in range(60))])
    with pytest.warns(SleepwarpWarning, match="--channel stages=stage_hum"):
        assert read_night(path).hypnogram is None


@pytest.mark.parametrize("in_every_row", [True, False])
def test_a_stage_beside_the_samples(write, in_every_row):
    cells = [one * (in_every_row or not s) for one in ("P", "W", "W", "R") for s in range(60)]
    night = read_night(
        write(["time_s,hr,Sleep_Stage", *(f"{r / 2},60,{c}" for r, c in enumerate(cells))])
    )
    assert night.hypnogram.labels == ("unscored", "wake", "wake", "rem")
    assert night.hypnogram.start_s.tolist() == [0, 30, 60, 90]


def test_an_actical_export(write):
    lines = ["Actical List Export File  (Version 03.00),,", "Start Time:,23:40,"]
    lines += [
        "Epoch#,Day#,Elapsed,Date,Time,Activity,Steps,Activity",
        ",,Seconds,,,Counts,,Intensity",
    ]
    lines += [f"{n},1,{60 * n + 60},13-Feb-25,23:4{n},{7 * n},0,1" for n in range(3)]
    night = read_night(write(lines))
    assert (night.start, night.duration_s) == (START, 180)
    assert night.signal("activity").values.tolist() == [0, 7, 14]


def test_a_row_from_a_clock_that_was_not_set_is_named(write):
    for stray, times in (
        ("0", range(1741132790, 1741132799)),
        ("1970-01-01 00:00:00", map(at, range(9))),
    ):
        with pytest.raises(SleepwarpError, match=f"line 2 has the time '{stray}'"):
            read_night(write(["timestamp,hr", f"{stray},60", *(f"{one},60" for one in times)]))


@pytest.mark.parametrize("last", ["99,1", "99,high", "99,1,5"])
def test_a_large_table_is_read_as_a_small_one_is(write, monkeypatch, last):
    monkeypatch.setattr("sleepwarp.io.tables.cells._LARGE_BYTES", 0)
    path = write(["time_s,resp", *(f"{s},{s % 3 / 4}" for s in range(99)), last])
    if last == "99,1":
        assert read_night(path).signal("resp").values[-3:].tolist() == [0.25, 0.5, 1]
    else:
        with pytest.raises(SleepwarpError, match="line 101 has"):
            read_night(path)


def test_a_polar_arm_bands_pulse_wave(write):
    header = "Phone timestamp;sensor timestamp [ns];channel 0;channel 1;channel 2;ambient"
    night = read_night(write([header, *(f"{at(n / 50)};{n};{n % 9};2;3;4" for n in range(99))]))
    assert (night.start, night.signal("ppg").label) == (START, "channel 0")


def test_a_spreadsheets_totals_are_no_sample(write):
    with pytest.warns(SleepwarpWarning, match="leaving out line 11, which starts with 'Total'"):
        assert read_night(write([*CLOCKS["a column"], "Total,36000,540"])).duration_s == 9


def test_intervals_that_cannot_be_read_beside_a_pulse_are_warned_of(write):
    with pytest.warns(SleepwarpWarning, match="leaving out the beats of 'rr', as line 3"):
        assert read_night(write(["time_s,hr,rr", "0,60,990", "1,60,high"])).kinds == ("heart_rate",)
