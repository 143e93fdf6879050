"""A night in several files: one after another, or side by side without dates."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from support.edf import edf_bytes
from support.hypnograms import remlogic

START = datetime(2025, 2, 1, 23, 59, 30)


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        paths = [tmp_path / f"file{at}" for at in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_night(*paths, **options)

    return read


def session(at_s, value, length_s=60, per_second=2, limits=(-2, 3)):
    start = f"{START + timedelta(seconds=at_s):%d.%m.%y%H.%M.%S}"
    flow = {"Flow.40ms": np.full((length_s, per_second), value)}
    return edf_bytes(flow, start=start, limits={"Flow.40ms": limits})


def table(name, at_s, length_s, spelling="%T", value=96, step_s=1):
    times = (START + timedelta(seconds=at_s + s) for s in range(0, length_s, step_s))
    return f"time,{name}\n" + "".join(f"{at:{spelling}},{value}\n" for at in times)


def without_date(edf):
    return edf[:88] + b"Startdate X X X X".ljust(80) + b"01.01.85" + edf[176:]


def test_sessions_are_joined_in_any_order_with_their_gaps(read):
    night = read(session(0, 0, length_s=0), session(600, 3), session(60, 2), session(0, 1))
    flow = night.signal("resp")
    assert (night.start, night.duration_s, flow.runs) == (START, 660, ((0, 0), (600, 240)))
    assert flow.values.tolist() == [1] * 120 + [2] * 120 + [3] * 120
    assert night.notes == ("3 files, from file3 to file1, are joined by the clock.",)


def test_a_night_is_chosen_among_the_sessions_of_several(read):
    night = read(session(0, 1, 4000), session(86400, 2, 4000), session(91000, 3), night=2)
    assert (night.start, night.duration_s) == (START + timedelta(days=1), 4660)
    assert set(night.signal("resp").values.tolist()) == {2, 3}


def test_an_oximeters_files_are_joined_beside_the_sessions(read):
    parts = (table("SpO2", at_s, 60, "%F %T", value) for at_s, value in ((3, 95), (603, 97)))
    spo2 = read(session(0, 1), session(600, 2), *parts).signal("spo2")
    assert (spo2.runs, spo2.values.tolist()) == (((3, 0), (603, 60)), [95] * 60 + [97] * 57)


def test_a_session_gives_way_to_one_that_starts_a_moment_early(read):
    assert (
        read(session(0, 1), session(58, 2)).signal("resp").values.tolist() == [1] * 116 + [2] * 120
    )


def test_beats_are_joined(read):
    beats = read(*(table("rr_ms", at_s, 4, "%F %T", 1000) for at_s in (0, 90))).signal("beats")
    assert beats.values.tolist() == [0, 1, 2, 3, 90, 91, 92, 93]


@pytest.mark.parametrize(
    "other",
    [
        session(30, 2),
        session(86400, 2),
        session(90, 2, per_second=4),
        session(90, 2, limits=(0, 9)),
    ],
    ids=["overlapping", "next night", "another rate", "another scale"],
)
def test_files_that_may_not_be_one_recording_stay_apart(read, other):
    with pytest.warns(SleepwarpWarning, match="file1: its breathing is not used"):
        assert read(session(0, 1), other).signal("resp").values.tolist() == [1] * 120


@pytest.mark.parametrize(("first", "start"), [("%F %T", START), ("%T", None)])
@pytest.mark.parametrize("order", [1, -1])
def test_times_of_day_align_tables_across_midnight(read, first, start, order):
    night = read(*[table("pulse", 0, 300, first), table("SpO2", 120, 60)][::order])
    assert (night.start, night.duration_s) == (start, 300)
    assert night.signal("spo2").runs == ((120, 0),)


def test_the_earliest_file_starts_the_night_though_it_has_no_date(read):
    night = read(table("pulse", 120, 60, "%F %T"), table("SpO2", 0, 300))
    assert (night.start, night.signal("heart_rate").runs) == (START, ((120, 0),))


def test_another_file_tells_whether_day_or_month_leads(read):
    with pytest.warns(SleepwarpWarning, match="may be 2025-01-02 or 2025-02-01"):
        night = read(table("pulse", -60, 60, "%m/%d/%Y %T"), table("SpO2", -30, 60, "%F %T"))
    assert night.start == START - timedelta(seconds=60)


@pytest.mark.parametrize(
    "signals", [table("resp", 0, 120), without_date(session(0, 1, 120))], ids=["table", "EDF"]
)
def test_stages_meet_a_recording_without_a_date(read, signals):
    night = read(signals, remlogic("2025-02-02 00:00:30", ["S2", "REM"]))
    assert (night.start, night.labelled_stages(4)) == (None, ["unscored"] * 2 + ["n2", "rem"])


@pytest.mark.parametrize(
    "other",
    [table("SpO2", 0, 60), remlogic("2025-02-01 23:59:30", ["S2"])],
    ids=["table", "stages"],
)
def test_times_of_day_beside_utc_are_warned_of(read, other):
    with pytest.warns(SleepwarpWarning, match="times of day as UTC"):
        read(table("pulse", 0, 60, "%FT%TZ"), other)


def test_times_of_day_beside_several_days_need_a_date(read):
    with pytest.raises(SleepwarpError, match="file1: its times have no date that fits"):
        read(table("activity", 0, 3 * 86400, "%F %T", step_s=3600), table("SpO2", 120, 60))


def test_an_anonymous_edf_is_placed_by_its_time_only_where_that_fits(read):
    pulse = table("pulse", 30, 60, "%F %T")
    night = read(without_date(session(0, 1, 120)), pulse)
    assert (night.start, night.signal("heart_rate").runs) == (START, ((30, 0),))
    with pytest.warns(SleepwarpWarning, match="taking it to start with them"):
        night = read(without_date(session(9000, 1, 120)), pulse)
    assert night.signal("heart_rate").runs == ((0, 0),)
