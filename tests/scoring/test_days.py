"""Scoring a day or a week of wear around the clock."""

import csv
import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from benchmarks.days import edge_errors_min, mmash_days, outside_and_inside
from sleepwarp import Night, Signal, SleepwarpError, SleepwarpWarning, read_night, score
from sleepwarp.errors import silenced
from support.days import HOUR, counts_and_pulse, made_up_days

NOON = datetime(2025, 3, 3, 12)
DAY = "up 3, asleep 2, up 2.5, table 2.5, up 1, asleep 8, up 5"
WEEK = "up 11, asleep 7, up 17, asleep 9, up 6, table 24, up 9, asleep 6, up 4"


def hours(staging):
    return [hour for p in staging.rest_periods for hour in (p.first / HOUR, p.end / HOUR)]


def about(*expected):
    return pytest.approx(expected, abs=0.3)


def asleep(staging):
    return ~np.isin(staging.stages, ["wake", "unscored"])


def written(path, plan, header="time,activity,heart_rate"):
    rows = enumerate(np.transpose(counts_and_pulse(plan)))
    lines = [
        f"{NOON + timedelta(seconds=30 * at)},{c},{p}".replace("nan", "") for at, (c, p) in rows
    ]
    Path(path).write_text("\n".join([header, *lines]))
    return path


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.fixture(scope="module")
def day():
    return made_up_days(DAY, start=NOON)


def test_each_rest_period_is_staged_by_itself_and_nothing_else_is(day):
    staging = score(day)
    nap, night = staging.rest_periods
    assert hours(staging) == about(3, 5, 11, 19)
    assert (staging.in_bed, night.source) == ((night.first, night.end), "movement_and_pulse")
    assert len(staging.stages) == 24 * HOUR
    assert np.array_equal(staging.stages != "unscored", staging.states == "rest")
    assert staging.states[[HOUR, 9 * HOUR, 22 * HOUR]].tolist() == ["up", "not_worn", "up"]
    for period in nap, night:
        alone = score(day, lights_off=period.start_s, lights_on=period.end_s)
        span = slice(period.first, period.end)
        assert np.array_equal(alone.scores[span], staging.scores[span])
        assert np.array_equal(period.staging.stages, staging.stages[span])


def test_live_each_period_starts_from_the_baseline_of_the_last(day):
    staging = score(day, live=True)
    nap, night = staging.rest_periods
    lights = {"lights_off": night.start_s, "lights_on": night.end_s}
    alone = score(day, live=True, previous=nap.staging.baseline, **lights)
    assert np.array_equal(
        alone.scores[night.first :], staging.scores[night.first :], equal_nan=True
    )
    assert staging.baseline == alone.baseline != nap.staging.baseline


@pytest.mark.parametrize(
    ("lights", "in_bed_h"),
    [
        ({"lights_off": "22:00", "lights_on": "8:00"}, (10, 20)),
        ({"lights_off": "22:00"}, (10, 19)),
        ({"lights_on": "8:00"}, (11, 20)),
    ],
)
def test_the_users_lights_come_first(day, lights, in_bed_h):
    staging = score(day, **lights)
    assert np.divide(staging.in_bed, HOUR) == about(*in_bed_h)
    assert not asleep(staging)[: staging.in_bed[0]].any()


def test_the_files_times_come_first_on_the_days_that_have_them():
    days = made_up_days("up 10, asleep 8, up 16, asleep 8, up 2")
    staging = score(replace(days, in_bed_s=((9 * 3600, 17 * 3600),)))
    assert hours(staging) == about(9, 17, 34, 42)
    assert [p.source for p in staging.rest_periods] == ["file", "movement_and_pulse"]
    with pytest.raises(SleepwarpError, match="in_bed_s must be pairs"):
        replace(days, in_bed_s=((7200, 3600),))


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        ("up 1, asleep 7, up 1.5", []),
        ("up 1, asleep 5, up 0.5, asleep 7, up 0.5", []),
        ("up 5, asleep 7, up 1", [5, 12]),
    ],
)
def test_one_night_in_bed_is_staged_whole(plan, expected):
    staging = score(made_up_days(plan))
    assert hours(staging) == about(*expected)
    assert ("unscored" in staging.stages) == (staging.states is not None) == bool(expected)


@pytest.mark.parametrize(
    ("plan", "expected", "source"),
    [
        ("up 11, asleep 8, up 5", [11, 19], "pulse"),
        ("asleep 7, up 17, asleep 7", [0, 7, 24, 31], "pulse"),
        ("gap 10, asleep 8, gap 16, asleep 7", [10, 18, 34, 41], "recording"),
        ("still 48", [10, 20, 34, 44], "clock"),
    ],
)
def test_a_pulse_alone(plan, expected, source):
    with silenced():
        staging = score(made_up_days(plan, ["heart_rate"], NOON))
    assert hours(staging) == about(*expected)
    assert {period.source for period in staging.rest_periods} == {source}
    assert ("guessed_bedtime" in [doubt.reason for doubt in staging.doubts]) == (source == "clock")


def test_a_breathing_model_goes_by_the_nights_movement():
    day = made_up_days("up 5, asleep 5, up 1")
    at_s = np.arange(round(5 * day.duration_s)) / 5
    belt = Signal("resp", np.sin(1.6 * at_s + np.sin(at_s / 20)), 5)
    with silenced():
        assert hours(score(Night((belt, *day.signals)), "microbit")) == about(5, 10)


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("plan", ["up 24", "table 24"])
def test_a_day_without_rest_has_no_sleep(plan, live):
    with pytest.warns(SleepwarpWarning, match="no rest period was found"):
        staging = score(made_up_days(plan, ["activity"]), live=live)
    assert (set(staging.stages), staging.rest_periods) == ({"unscored"}, ())
    assert (staging.verdict, [doubt.reason for doubt in staging.doubts]) == (
        "unusable",
        ["no_rest"],
    )


@pytest.mark.parametrize("kinds", [["heart_rate", "activity"], ["heart_rate"], ["activity"]])
def test_someone_awake_by_day_is_doubted(kinds):
    def reasons(start, plan="still 8", **lights):
        with silenced():
            staging = score(made_up_days(plan, kinds, start), **lights)
        return [doubt.reason for doubt in staging.doubts]

    morning = NOON.replace(hour=9)
    assert "by_day" in reasons(morning)
    assert "by_day" not in reasons(morning, lights_off="9:00", lights_on="17:00")
    assert "by_day" not in reasons(NOON.replace(hour=22)) + reasons(morning.replace(tzinfo=UTC))
    assert ("by_day" in reasons(morning, "asleep 8")) == (kinds == ["activity"])


def test_the_results_of_a_week_say_what_was_taken_for_bedtime(cli):
    done = cli("score", written("week.csv", WEEK), "--out", "out")
    summary, epochs = json.loads(Path("out/summary.json").read_text()), table("out/epochs.csv")
    periods = summary["rest_periods"]
    assert [period["start_s"] / 3600 for period in periods] == about(11, 35, 83)
    assert summary["statistics"] == periods[1]["statistics"]
    assert 6 * 60 < summary["statistics"]["total_sleep_min"] < 9.2 * 60
    assert (epochs[0]["start_s"], len(epochs)) == ("0", 93 * HOUR)
    assert {one["stage"] for one in epochs if one["state"] != "rest"} == {"unscored"}
    for text in done.out, Path("out/report.html").read_text():
        assert "3 rest periods" in text
        assert all(period["start"][:16].replace("T", " ") in text for period in periods)


def test_a_day_without_rest_still_has_its_results(cli):
    assert "No rest period was found" in cli("score", written("d.csv", "up 24"), "--out", "o").out
    assert json.loads(Path("o/summary.json").read_text())["statistics"]["total_sleep_min"] is None
    assert "no night was found" in cli("score", "d.csv", "--night", "all").err


def test_all_nights_are_each_what_choosing_it_gives(cli):
    done = cli("score", written("week.csv", WEEK), "--night", "all")
    assert "leaving out night 3 (2025-03-05), in which no rest was found" in done.err
    nights = table("week-night-all-scored/nights.csv")
    assert [night["night"] for night in nights] == ["1", "2", "4"]
    assert [float(night["time_in_bed_min"]) / 60 for night in nights] == about(7, 9, 6)
    assert cli("score", "week.csv", "--night", 4, "--out", "one").status == 0
    for name in "epochs.csv", "summary.json":
        assert (
            Path("one", name).read_text() == Path("week-night-all-scored/night-4", name).read_text()
        )


def test_all_nights_take_the_lights_and_only_score_takes_them_all(cli):
    lights = ["--lights-off", "22:00", "--lights-on", "7:00", "--live"]
    path = written("days.csv", "up 11, asleep 7, up 17, asleep 7, up 2")
    assert cli("score", path, "--night", "all", *lights, "--out", "out").status == 0
    assert [night["time_in_bed_min"] for night in table("out/nights.csv")] == ["540.0"] * 2
    assert "only score takes all nights" in cli("features", path, "--night", "all").err


def test_a_chosen_night_spans_a_long_awakening_and_keeps_its_given_hours(tmp_path):
    path = written(tmp_path / "d.csv", "up 10, asleep 3, up 1.7, asleep 4, up 12")
    assert read_night(path, night=1).duration_s / 3600 == pytest.approx(8.7, abs=0.2)
    with silenced():
        assert "unscored" not in score(read_night(path, night="1 13:00-11:00")).stages


@pytest.mark.parametrize("rest", ["REST", "Ruhe", "PIHENES"])
def test_actiwares_rest_interval_in_any_language(tmp_path, rest):
    status = ["ACTIVE"] * 60 + [rest] * 10 + [f"{rest}-S"] * 300 + [rest] * 4 + ["ACTIVE"] * 26
    clocks = (NOON + timedelta(days=20, hours=10, seconds=30 * at) for at in range(len(status)))
    counts = counts_and_pulse("asleep 4")[0]
    rows = zip(clocks, counts, status, strict=False)
    lines = [f"{at},{t:%d/%m/%Y,%H:%M:%S},{c:.0f},{s}" for at, (t, c, s) in enumerate(rows)]
    (tmp_path / "a.csv").write_text("\n".join(["Line,Date,Time,Activity,Interval Status", *lines]))
    with silenced():
        staging = score(tmp_path / "a.csv")
    assert (staging.in_bed, staging.rest_periods[0].source) == ((60, 374), "file")


@pytest.mark.needs("recordings")
def test_real_days_have_their_sleep_in_bed():
    with silenced():
        figures = [outside_and_inside(*day) for day in mmash_days()]
        errors_min = edge_errors_min()
    outside_min, inside_percent = np.median(figures, axis=0)
    assert len(figures) == 15
    assert outside_min <= 30
    assert inside_percent >= 75
    assert np.median(errors_min, axis=0).max() <= 15
