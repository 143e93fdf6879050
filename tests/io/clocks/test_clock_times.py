"""A table's dates and times, however they are spelt."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night

START = datetime(2025, 3, 4, 23, 59, 50)
PULSE = list(range(60, 80))


@pytest.fixture
def read(tmp_path):
    def read(header, cells, values=PULSE):
        rows = (f"{cell};{value}\n" for cell, value in zip(cells, values, strict=True))
        (tmp_path / "a.csv").write_text(f"{header};pulse\n" + "".join(rows))
        return read_night(tmp_path / "a.csv")

    return read


def spelt(spelling, start=START):
    return [(start + timedelta(seconds=at)).strftime(spelling) for at in range(len(PULSE))]


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("time", "%Y-%m-%dT%H:%M:%S"),
        ("time", "%Y/%m/%d %H:%M:%S.%f"),
        ("time", "%d/%m/%Y %H:%M:%S"),
        ("time", "%m/%d/%Y %I:%M:%S %p"),
        ("time", "%d/%m/%y, %H:%M:%S"),
        ("Zeit", "%d.%m.%Y %H:%M:%S,000"),
        ("Date/Time", "%a %d %B %Y %H:%M:%S"),
        ("date", "%d-%b-%y %H:%M:%S"),
        ("Time", "%H:%M:%S %b %d %Y"),
        ("Time", "%I:%M:%S%p %b %d, %Y"),
        ("time", "%Y%m%d%H%M%S"),
        ("time", "%d.%m.%y %H.%M.%S"),
        ("time", "%Y-%m-%d %H:%M:%S CET"),
        ("Date;Time", "%d.%m.%Y;%H.%M.%S"),
        ("Date;Time", "%Y-%m-%d;%H:%M:%S"),
        ("Uhrzeit;Datum", "%H:%M:%S;%d.%m.%y"),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_any_spelling_of_a_night_across_midnight(read, header, spelling, step):
    night = read(header, spelt(spelling)[::step], PULSE[::step])
    assert (night.start, night.duration_s) == (START, 20)
    assert night.signal("heart_rate").values.tolist() == PULSE


def test_a_spreadsheets_serial_days_and_unix_milliseconds(read):
    night = read("time", [f"{45720 + (86390 + at) / 86400:.10f}" for at in range(20)])
    assert (night.start, night.duration_s) == (START, 20)
    night = read("timestamp", [1741132790000 + 1000 * at for at in range(20)])
    assert (night.start, night.duration_s) == (START.replace(tzinfo=UTC), 20)


def test_day_and_month_are_never_guessed(read):
    noon = START.replace(hour=12)
    with pytest.warns(SleepwarpWarning, match="'04/03/2025' may be 2025-03-04 or 2025-04-03"):
        night = read("time", spelt("%d/%m/%Y %H:%M:%S", noon))
    assert (night.start, night.signal("heart_rate").values.tolist()) == (None, PULSE)
    with pytest.raises(SleepwarpError, match=r"'04/03/2025' may be .* replace it throughout"):
        read("time", ["04/03/2025 1:00:00", "05/04/2025 1:00:01"], [60, 61])
    for spelling in ("%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S"):
        assert read("time", spelt(spelling, noon.replace(day=24))).start == noon.replace(day=24)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["24/03/2025 1:00:00", "03/24/2025 1:00:01"], "day and month in both orders"),
        (["2025-03-04 01:00:00", "2025-02-30 01:00:01"], "line 3 has '2025-02-30"),
        (["2025-03-04 01:00:00Z", "2025-03-04 01:00:01"], "line 3 .* every row alike"),
        (["2025-03-04 01:00:00", "01:00:01"], "line 3 .* every row alike"),
        (["59:58", "59:59"], "line 2 has '59:58'"),
        (["12:59:59", "01:00:00"], "24-hour clock"),
    ],
)
def test_times_that_disagree_or_say_too_little_are_refused(read, cells, cause):
    with pytest.raises(SleepwarpError, match=cause):
        read("time", cells, [60, 61])


def test_times_without_a_date_run_on_past_midnight(read):
    night = read("time", spelt("%H:%M:%S"))
    assert (night.start, night.signal("heart_rate").values.tolist()) == (None, PULSE)
    assert read("time", [f"0:00:{at:02}" for at in range(20)]).duration_s == 20


@pytest.mark.parametrize(
    ("start", "hours", "way"),
    [
        (datetime(2025, 10, 26, 2, 59, 50), -1, "back"),
        (datetime(2025, 3, 30, 1, 59, 50), 1, "forward"),
    ],
)
def test_a_change_of_summer_time_is_neither_a_gap_nor_an_overlap(read, start, hours, way):
    cells = [start + timedelta(seconds=at, hours=hours * (at >= 10)) for at in range(20)]
    with pytest.warns(SleepwarpWarning, match=f"goes {way} an hour"):
        night = read("time", cells)
    assert (night.start, night.signal("heart_rate").values.tolist()) == (start, PULSE)


def test_an_hours_pause_on_another_day_is_a_gap(read):
    start = datetime(2025, 3, 28, 1, 59, 50)
    with pytest.warns(SleepwarpWarning, match="its pause"):
        night = read("time", [start + timedelta(seconds=at, hours=at // 10) for at in range(20)])
    assert night.signal("heart_rate").runs == ((0, 0), (3610, 10))


def test_zones_carry_a_night_across_the_change(read):
    before, after = "2025-10-26 02:59:5{}+02:00", "26.10.2025 02:00:0{} +0100"
    night = read("time", [one.format(at) for one in (before, after) for at in range(10)])
    assert night.start.isoformat() == "2025-10-26T02:59:50+02:00"
    assert np.array_equal(night.signal("heart_rate").values, PULSE)


def test_a_night_whose_morning_was_sorted_first_is_warned_of(read):
    cells = sorted(f"{START + timedelta(minutes=at):%H:%M}:00" for at in range(-240, 540))
    with pytest.warns(SleepwarpWarning, match="start again at midnight"):
        read("time", cells, [60] * len(cells))


def test_a_placeholder_for_no_date_is_read(read):
    assert read("time", ["0001-01-01 00:00:00", "0001-01-01 00:00:01"], [60, 61]).duration_s == 2
