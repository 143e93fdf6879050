"""Summer time in files of local times, at the uneven steps of real watches."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from sleepwarp.io.clocks.time_of_day import clock_time
from sleepwarp.scoring.lights import epochs_in_bed
from sleepwarp.study.study_file import read_entry, read_study

# Each night starts three hours before its change.
NIGHTS = {
    "spring": ("Europe/Berlin", datetime(2025, 3, 29, 22, tzinfo=UTC)),
    "autumn": ("Europe/Berlin", datetime(2025, 10, 25, 22, tzinfo=UTC)),
    "new york": ("America/New_York", datetime(2025, 11, 2, 3, tzinfo=UTC)),
    "cairo, at midnight": ("Africa/Cairo", datetime(2025, 10, 30, 18, tzinfo=UTC)),
}
LOCAL = "%Y-%m-%d %H:%M:%S"


@pytest.fixture
def write(tmp_path):
    def write(night, time_s, spelling=LOCAL, name="a.csv", column="hr"):
        zone, start = NIGHTS[night]
        moments = ((start + timedelta(seconds=int(s))).astimezone(ZoneInfo(zone)) for s in time_s)
        rows = (f"{at:{spelling}},{60 + s % 7}\n" for at, s in zip(moments, time_s, strict=True))
        (tmp_path / name).write_text(f"time,{column}\n" + "".join(rows))
        return tmp_path / name

    return write


def uneven(longest_s=120):
    steps_s = np.random.default_rng(longest_s).integers(longest_s // 6, longest_s, 2000)
    time_s = np.append(0, np.cumsum(steps_s))
    return time_s[time_s < 6 * 3600]


def times_of(night, kind="heart_rate"):
    return night.signal(kind).readings.time_s.tolist()


@pytest.mark.parametrize("night", NIGHTS)
@pytest.mark.parametrize("longest_s", [120, 600])
@pytest.mark.parametrize("order", ["rising", "falling", "twice"])
def test_a_change_among_uneven_steps_gives_the_true_times(write, night, longest_s, order):
    time_s = uneven(longest_s)
    rows = {"rising": time_s, "falling": time_s[::-1], "twice": np.tile(time_s, 2)}[order]
    with pytest.warns(SleepwarpWarning, match="change of summer time"):
        read = read_night(write(night, rows))
    assert times_of(read) == time_s.tolist()
    assert read.start == NIGHTS[night][1].astimezone(ZoneInfo(NIGHTS[night][0])).replace(
        tzinfo=None
    )


@pytest.mark.parametrize("night", NIGHTS)
def test_a_pause_over_the_change_asks_for_the_zone_which_settles_it(write, night):
    time_s = uneven()
    time_s = time_s[np.abs(time_s - 3 * 3600) > 2400]
    with pytest.warns(SleepwarpWarning, match="may be an hour too .* --timezone"):
        read_night(write(night, time_s))
    read = read_night(write(night, time_s), timezone=NIGHTS[night][0])
    assert (times_of(read), read.start) == (time_s.tolist(), NIGHTS[night][1])


def test_a_study_gives_a_nights_zone(write, tmp_path):
    write("spring", uneven())
    (study := tmp_path / "study.csv").write_text("subject,night,file,timezone\ns,1,a.csv,CET\n")
    assert times_of(read_entry(*read_study(study), None, None)) == uneven().tolist()


def test_a_zone_without_a_change_keeps_the_hour_as_a_gap(write):
    assert times_of(read_night(write("spring", uneven()), timezone="Asia/Tokyo"))[-1] > 6.9 * 3600


@pytest.mark.parametrize("start", [datetime(2025, 3, 29, 23), datetime(2025, 10, 25, 23)])
def test_a_logger_whose_clock_is_never_set_keeps_its_times(tmp_path, start):
    rows = (f"{start + timedelta(seconds=int(at_s))},60\n" for at_s in uneven())
    (path := tmp_path / "a.csv").write_text("time,hr\n" + "".join(rows))
    assert times_of(read_night(path)) == uneven().tolist()
    with pytest.warns(SleepwarpWarning, match="runs on through the change"):
        assert times_of(read_night(path, timezone="Europe/Berlin")) == uneven().tolist()


def test_times_of_day_that_step_back_count_on(write):
    with pytest.warns(SleepwarpWarning, match="goes back an hour to 02:00"):
        assert times_of(read_night(write("autumn", uneven() + 60, "%H:%M:%S"))) == uneven().tolist()


@pytest.mark.filterwarnings("ignore:.*change of summer time")
@pytest.mark.parametrize(("night", "on", "hours"), [("autumn", "04:00", 5), ("spring", "05:00", 5)])
@pytest.mark.parametrize(
    ("spelling", "zone"), [(LOCAL, None), (LOCAL, "Europe/Berlin"), (f"{LOCAL}%z", None)]
)
def test_lights_on_is_by_the_changed_clock(write, night, on, hours, spelling, zone):
    read = read_night(write(night, uneven(), spelling), timezone=zone)
    assert epochs_in_bed(read, 720, None, on) == (0, hours * 120)
    assert f"{clock_time(read.start, hours * 3600, read.clock_changes):%H:%M}" == on
    chosen = read_night(write(night, uneven(), spelling), timezone=zone, night=f"1 01:00-{on}")
    assert chosen.duration_s == (4 if night == "autumn" else 3) * 3600


def test_a_file_that_starts_after_the_change_is_placed_on_the_changed_clock(write):
    later = write("spring", uneven()[:99] + 4 * 3600, name="b.csv", column="spo2")
    with pytest.warns(SleepwarpWarning, match="summer time"):
        assert times_of(read_night(write("spring", uneven()), later), "spo2")[0] == 4 * 3600


def test_a_zone_joins_unix_time_with_local_time(write, tmp_path):
    first_s = NIGHTS["spring"][1].timestamp() + 600
    (unix := tmp_path / "b.csv").write_text(f"timestamp,spo2\n{first_s},96\n{first_s + 4},97\n")
    local = write("spring", uneven()[:99])
    with pytest.raises(SleepwarpError, match="--timezone Europe/Berlin"):
        read_night(local, unix)
    assert times_of(read_night(local, unix, timezone="Europe/Berlin"), "spo2") == [600, 604]
    assert read_night(unix, timezone="-05:00").start.isoformat() == "2025-03-29T17:10:00-05:00"


@pytest.mark.parametrize(("zone", "remedy"), [("berlin", "Europe/Berlin"), ("../x", "such as")])
def test_an_unknown_zone_is_refused(zone, remedy):
    with pytest.raises(SleepwarpError, match=remedy):
        read_night("a.csv", timezone=zone)
