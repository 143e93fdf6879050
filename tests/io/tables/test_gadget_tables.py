"""Oximeters' exports, lists of intervals, and a watch's files without a header."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from sleepwarp.simulation.body import pulse_wave
from support.signals import features_of

START = datetime(2025, 1, 5, 23, 59, 4)
RR_MS = np.random.default_rng(0).integers(850, 1100, 120)
BEAT_S = np.append(0, np.cumsum(RR_MS)) / 1000
OXIMETERS = {
    "phone": ("Time,Oxygen Level,Pulse Rate,Motion,O2 Reminder,PR Reminder", "%H:%M:%S %b %d %Y"),
    "desktop": (
        "Time,SpO2(%),Pulse Rate(bpm),Motion,SpO2 Reminder,PR Reminder,",
        '"%I:%M:%S%p %b %d, %Y"',
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(lines, name="a.txt"):
        (tmp_path / name).write_text("".join(f"{line}\n" for line in lines))
        return read_night(tmp_path / name)

    return read


def oximeter(export, step_s, readings):
    header, spelling = OXIMETERS[export]
    return [header] + [
        f"{START + timedelta(seconds=step_s * row):{spelling}},{pair},3,0,0"
        + "," * (header[-1] == ",")
        for row, pair in enumerate(readings)
    ]


@pytest.mark.parametrize("step_s", [1, 2, 4])
@pytest.mark.parametrize("export", OXIMETERS)
def test_a_wellue_export(read, export, step_s):
    night = read(oximeter(export, step_s, ["96,127"] * (120 // step_s)))
    assert (night.start, night.duration_s) == (START, 120)
    assert [signal.label[:4] for signal in night.signals] in (["Puls", "Oxyg"], ["Puls", "SpO2"])
    found = features_of(night)
    assert (found["spo2_mean"].tolist(), found["hr_mean"].tolist()) == ([96] * 4, [127] * 4)


@pytest.mark.parametrize("codes", ["--,--", "0,0", "-1,-1", "127,127", "127,255", "255,65535"])
@pytest.mark.parametrize("step_s", [1, 4])
def test_a_code_for_no_reading_is_missing_and_never_a_value(read, codes, step_s):
    night = read(oximeter("desktop", step_s, ["96,60"] * 9 + [codes] + ["96,60"] * 9))
    for kind, value in (("spo2", 96), ("heart_rate", 60)):
        values = night.signal(kind).values
        assert np.isnan(values[9 * step_s])
        assert set(values[np.isfinite(values)]) == {value}


LISTS = {
    "ms": RR_MS,
    "s": RR_MS / 1000,
    "decimal commas": [f"{ms / 1000:.3f}".replace(".", ",") for ms in RR_MS],
    "trailing commas": [f"{ms}," for ms in RR_MS],
    "comments": ["# exported intervals", "", *RR_MS],
    "named": ["RR-interval [ms]", *RR_MS],
    "named, with commas": ["IBI", *(f"{ms},0" for ms in RR_MS)],
    "title and units": ["Monday night", "RR", "(s)", *RR_MS / 1000],
    "numbered": ["beat,rr_ms", *(f"{at},{ms}" for at, ms in enumerate(RR_MS))],
    "beat times": BEAT_S,
    "times and intervals": [f"{s}\t{ms}" for s, ms in zip(BEAT_S, [900, *RR_MS], strict=True)],
}


@pytest.mark.parametrize("form", LISTS)
def test_a_list_of_intervals_gives_beats(read, form):
    assert read(LISTS[form]).signal("beats").values == pytest.approx(BEAT_S, abs=1e-6)


def test_a_phones_stamps_place_gaps_and_the_intervals_place_beats(read):
    kept = np.r_[1:50, 80:121]
    rows = (f"{START + timedelta(seconds=int(BEAT_S[at]))};{RR_MS[at - 1]}" for at in kept)
    beat_s = read(["Phone timestamp;RR-interval [ms]", *rows]).signal("beats").values
    assert np.delete(np.diff(beat_s), 48) == pytest.approx(
        np.delete(RR_MS[kept - 1], [0, 49]) / 1e3
    )
    assert beat_s == pytest.approx(BEAT_S[kept] - BEAT_S[1], abs=1)


@pytest.mark.parametrize(
    ("middle", "size", "noise"), [(900, 100, 40), (2048, 0, 40), (900, 0, 0.2)]
)
def test_a_short_waveform_is_not_taken_for_intervals_in_silence(read, middle, size, noise):
    wave = middle + size * np.sin(np.arange(500) / 10)
    with pytest.warns(SleepwarpWarning, match="look like a wave"):
        read(np.rint(np.random.default_rng(0).normal(wave, noise)))


@pytest.mark.parametrize("rate_hz", [25, 64, 100, 500])
def test_a_pulse_wave_never_passes_for_intervals(read, rate_hz):
    wave = 500 + 250 * pulse_wave(BEAT_S, 60, rate_hz)
    with pytest.raises(SleepwarpError, match=r"waveform.*time_s,ppg"):
        read(np.rint(np.random.default_rng(0).normal(wave, 2)))


def test_intervals_that_sway_with_slow_breathing_are_no_pulse_wave(read):
    rr_ms = np.random.default_rng(0).normal(900 + 90 * np.sin(np.arange(600) * 0.9), 10)
    with pytest.warns(SleepwarpWarning, match="look like a wave"):
        assert len(read(np.rint(rr_ms)).signal("beats").values) == 601


def test_line_numbers_are_no_times_even_at_sixty_beats_a_minute(read):
    with pytest.warns(SleepwarpWarning, match="line numbers"):
        night = read(f"{at} {ms}" for at, ms in enumerate([1002, 999, 1001] * 4))
    assert night.signal("beats").values[:4].tolist() == [0, 1.002, 2.001, 3.002]


def test_a_wristbands_intervals_keep_their_gaps(read):
    kept = np.r_[1:50, 80:121]
    night = read(
        ["1741132790.000000, IBI", *(f"{BEAT_S[at]},{RR_MS[at - 1] / 1e3}" for at in kept)]
    )
    assert night.start.timestamp() == 1741132790
    assert night.signal("beats").values.tolist() == BEAT_S[kept].tolist()


def test_a_heart_rate_in_unix_time_needs_no_header(read):
    night = read(f"{1741132790 + 5 * at},58" for at in range(12))
    assert (night.start.timestamp(), night.duration_s) == (1741132790, 60)


@pytest.mark.parametrize(
    ("header", "row", "step_s", "kinds"),
    [
        ("# time_s,activity", "3", 30, ("activity",)),
        ("# time_s,activity", "70", 30, ("activity",)),
        ("time_s,resp,ecg,rr", "1,0,0", 0.04, ("resp", "ecg")),
    ],
)
def test_a_header_is_no_title_above_bare_numbers(read, header, row, step_s, kinds):
    assert read([header, *(f"{at * step_s:g},{row}" for at in range(20))]).kinds == kinds


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("HR min,HR avg,HR max", "50,60,70"),
        ("hr_std,resting hr,hr", "2,50,60"),
        ("HR (1/min),Pulse", "60,70"),
        ("Pulse Rate,SpO2", "60 bpm,96%"),
        ("HR [bpm],HRV [ms],Breathing interval [rpm],", "60,34"),
    ],
)
def test_a_gadgets_heart_rate_among_its_other_columns(read, header, row):
    night = read([f"time,{header}", *(f"{at},{row}" for at in range(9))])
    assert night.signal("heart_rate").values.tolist() == [60] * 9


@pytest.mark.parametrize(
    "lines",
    [["1" + " " * 60000 + "x,y,z"], ["1" * 60000 + "x"] * 6, ["a," * 3000] * 60, ["W"] * 600000],
    ids=["spaces", "digits", "cells", "lines"],
)
def test_text_far_past_any_use_is_refused(read, lines):
    with pytest.raises(SleepwarpError, match=r"a table with a header|limit of 31 days"):
        read(lines)


def test_an_interval_that_is_lost_is_warned_of(read):
    with pytest.warns(SleepwarpWarning, match="leaving out 1 intervals"):
        assert len(read(["NaN", *RR_MS]).signal("beats").values) == 121


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["rr_s", *RR_MS], "no intervals of 0.25 to 3 s"),
        (["rr_ms", "812", "high"], "line 3 has 'high'"),
        (["rr", "990", "1.020", "980"], "decimals or thousands"),
        (["time_s,rr_ms", *(f"{at / 4},{ms}" for at, ms in enumerate(RR_MS))], "do not add up"),
        (["resp", *RR_MS], "a table with a header"),
        (np.rint(2048 + 500 * np.sin(np.arange(90000) / 20)), "would last for days"),
        ([f"{at},96" for at in range(60)], "a table with a header"),  # SpO2, or a fast pulse?
        ([f"{at},35.5" for at in range(60)], "a table with a header"),  # the skin's temperature
        ([f"{600 * at},70" for at in range(60)], "a table with a header"),  # steps
        ([f"{at - 99},60" for at in range(60)], "no sample from time 0 on"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_numbers_that_could_be_something_else_are_refused(read, lines, cause):
    with pytest.raises(SleepwarpError, match=cause):
        read(lines)


@pytest.mark.parametrize(("name", "pulse"), [("a.txt", 58), ("46343_heartrate.txt", 96)])
def test_a_watchs_heart_rate_from_days_before_the_night(read, name, pulse):
    earlier = [f"{at_s:.5f},120" for at_s in np.arange(-400000, 0, 5000.5)]
    rows = [*earlier, *(f"{at_s:.5f},{pulse}" for at_s in np.arange(1.5, 125, 5.1))]
    night = read(rows * 2, name)  # repeated rows do no harm
    assert features_of(night)["hr_mean"].tolist() == [pulse] * 4


def test_a_watchs_uneven_acceleration_from_before_the_night(read):
    time_s = np.cumsum(np.random.default_rng(0).uniform(0.015, 0.025, 3500)) - 10
    night = read(f"{at_s:.6f} {at_s / 1000:.7f} 0.0006409 -0.9875946" for at_s in time_s)
    accel = night.signal("accel")
    assert accel.rate_hz == pytest.approx(50, abs=0.5)
    grid_s = accel.runs[0][0] + np.arange(len(accel.values)) / accel.rate_hz
    assert 0 <= grid_s[0] < 0.025
    assert accel.values[:, 0] * 1000 == pytest.approx(grid_s, abs=0.02)


def test_a_watchs_movements_become_counts(read):
    time_s = np.cumsum(np.random.default_rng(0).uniform(0.015, 0.025, 5200)) - 10
    x = np.where((time_s > 35) & (time_s < 45), 0.3 * np.sin(6 * time_s), 0)
    night = read(f"{at_s:.6f} {g:.4f} 0 -1" for at_s, g in zip(time_s, x, strict=True))
    assert (features_of(night)["activity_counts"][:3] > 0).tolist() == [False, True, False]


def test_a_row_that_lacks_one_axis_lacks_all(read):
    rows = [f"{at / 20},{'' if at in (0, 9) else 0.1},0,1" for at in range(40)]
    accel = read(["time_s,x,y,z", *rows]).signal("accel")
    assert accel.runs == ((0.05, 0),)
    assert np.array_equal(accel.values, np.tile([0.1, 0, 1], (len(accel.values), 1)))
