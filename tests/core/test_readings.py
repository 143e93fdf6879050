"""Heart rate, SpO2 and counts as readings with their times."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.readings import PACES as THINNINGS
from benchmarks.readings import build_firmware, firmware_stages, thinned
from benchmarks.recordings import study_nights
from sleepwarp import (
    Night,
    Signal,
    SleepwarpError,
    SleepwarpWarning,
    extract_features,
    load_model,
    read_night,
    score,
)
from sleepwarp.core.feed import feed_for
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.native import lib
from sleepwarp.core.readings import as_words, model_feed
from sleepwarp.core.stream import words_ms
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.readings import LONGEST_HOLD_S
from sleepwarp.errors import silenced
from sleepwarp.io.alignment.shifting import moved
from sleepwarp.reference.activity import activity_features
from sleepwarp.reference.readings import each_second, epoch_counts, reading_features
from support.compiling import compiled_core
from support.readings import (
    PACES,
    SLOW_FEATURES,
    Firmware,
    paced_model,
    slow_blob,
    watch_night,
    watch_readings,
)
from support.signals import as_night, features_of
from support.studies import write_table

TIMED = lib.SLW_RATE_TIMED
RELEASED_FEATURES = [name for name in SLOW_FEATURES if name != "hr_interval"]


def pulse_night(time_s, values, duration_s=0):
    return Night((Signal.of_readings("heart_rate", time_s, values),), duration_s=duration_s)


def host_rows(night, blob, feed=None):
    feed = feed or model_feed(night, blob)
    return FrontEnd(blob, feed.rates_mhz).run(feed.whole())


@pytest.mark.parametrize("pace", PACES)
@pytest.mark.parametrize(("kind", "prefix"), [("heart_rate", "hr"), ("spo2", "spo2")])
def test_features_are_the_references(kind, prefix, pace):
    time_s, values = watch_readings(kind, pace)
    values[7::41] = np.nan
    night = Night((Signal.of_readings(kind, time_s, values),), duration_s=7200)
    ours = features_of(night, "tiny", SLOW_FEATURES)
    seconds = each_second(time_s, values, round(night.duration_s))
    expected = reading_features(prefix, seconds, PROFILES["tiny"].trend)
    assert np.isfinite(expected[f"{prefix}_mean"]).mean() > 0.4
    for name, column in expected.items():
        mine = ours[name][: len(column)]
        assert np.array_equal(np.isnan(mine), np.isnan(column)), name
        if not name.endswith("dtw"):  # whose templates are rounded
            assert mine == pytest.approx(column, abs=0.03, nan_ok=True), name


@pytest.mark.parametrize("seed", range(5))
def test_counts_over_uneven_periods_are_the_references(seed):
    random = np.random.default_rng(seed)
    end_ms = np.cumsum(random.choice([1000, 7300, 30000, 61000, 600_000, 800_000], 40))
    counts = random.integers(-1, 9, 40) * random.integers(0, 2, 40) * 997
    firmware = Firmware(blob := slow_blob(["activity_counts"]), activity=TIMED)
    for time_ms, count in zip(end_ms.tolist(), counts.tolist(), strict=True):
        while firmware.push("activity", time_ms, count) == lib.SLW_ERR_BUSY:
            firmware.work()
    rows = firmware.finish()
    assert len(rows) == (end_ms[-1] + 2999) // 30000
    ours = np.where(rows["values"][:, 0] < 0, np.nan, rows["values"][:, 0] / 1024)
    expected = epoch_counts(end_ms / 1000, np.where(counts < 0, np.nan, counts), len(rows))
    expected = 2 ** activity_features(expected)[blob.features[0]]
    assert 2**ours == pytest.approx(expected, rel=0.002, abs=1.01, nan_ok=True)


@pytest.mark.parametrize("pace", PACES)
@pytest.mark.parametrize("count_s", [30, 600])
def test_a_firmware_gets_the_hosts_rows_however_it_paces_its_calls(pace, count_s):
    night, blob = watch_night(pace, count_s=count_s), slow_blob()
    events = sorted(
        (round(1000 * (at_s + count_s * (one.kind == "activity"))), one.kind, value)
        for one in night.signals
        for at_s, value in zip(one.readings.time_s, one.readings.values, strict=True)
        if not np.isnan(value)
    )
    expected, random = host_rows(night, blob), np.random.default_rng(0)
    for advances in (0, 3):
        firmware, now_ms = Firmware(blob, heart_rate=TIMED, spo2=TIMED, activity=TIMED), 0
        for time_ms, kind, value in events:
            for at_ms in sorted(random.integers(now_ms, time_ms + 1, advances).tolist()):
                firmware.advance(at_ms)
                firmware.work(budget=int(random.integers(3000)))
            reading = kind, time_ms, round(value * (1 if kind == "activity" else 100))
            if firmware.push(*reading) == lib.SLW_ERR_BUSY:
                firmware.advance(time_ms)
                firmware.work()
                assert firmware.push(*reading) == lib.SLW_OK
            now_ms = time_ms
        firmware.advance(1000 * round(night.duration_s))
        assert firmware.finish().tobytes() == expected.tobytes()
    feed = model_feed(night, blob)
    assert FrontEnd(blob, feed.rates_mhz).run(feed.by_epoch()).tobytes() == expected.tobytes()


@pytest.mark.parametrize("pace", PACES)
def test_no_pace_of_heart_rate_delays_a_row_by_more_than_a_step(pace):
    time_s, values = watch_readings("heart_rate", pace)
    due = dict(
        zip(np.ceil(time_s).astype(int).tolist(), zip(time_s, values, strict=True), strict=True)
    )
    firmware, latest_s = Firmware(slow_blob(["hr_mean", "hr_interval"]), heart_rate=TIMED), 0
    for second in range(7000):
        if second in due:
            at_s, value = due[second]
            assert firmware.push("heart_rate", round(1000 * at_s), round(100 * value)) == lib.SLW_OK
        firmware.advance(1000 * second)
        firmware.work()
        latest_s = max(latest_s, second - 30 * (len(firmware.rows) + 1))
    assert latest_s <= (30 if "12 s" in pace else 17)


def test_breathing_goes_on_while_a_ten_minute_count_is_awaited():
    firmware = Firmware(slow_blob(["resp_rate", "activity_counts"]), resp=10_000, activity=TIMED)
    for second in range(1, 1801):
        assert lib.slw_night_skip(firmware.night, lib.SLW_SIGNAL_RESP, 10) == 10
        if second % 600 == 0:
            assert firmware.push("activity", 1000 * second, 2000) == lib.SLW_OK
        firmware.work()
    assert 2 ** (firmware.finish()["values"][:, 1] / 1024) == pytest.approx([101] * 60, rel=0.001)


def test_calls_that_do_not_fit_are_refused_by_their_status():
    firmware = Firmware(slow_blob(), heart_rate=TIMED, spo2=1000)
    assert firmware.push("spo2", 0, 9700) == firmware.push("activity", 0, 1) == lib.SLW_ERR_ARGUMENT
    assert firmware.push("heart_rate", 2**32 - 1, 6000) == lib.SLW_ERR_ARGUMENT
    assert firmware.push("heart_rate", 5000, 6000) == lib.SLW_OK
    assert firmware.push("heart_rate", 5000, 9000) == lib.SLW_OK
    assert firmware.push("heart_rate", 4999, 6000) == lib.SLW_ERR_ORDER
    assert firmware.push("heart_rate", 300_000, 6000) == lib.SLW_ERR_BUSY
    assert set(firmware.finish()["values"][:, 0]) == {60 * 128}
    assert firmware.push("heart_rate", 400_000, 6000) == lib.SLW_ERR_ORDER
    with pytest.raises(SleepwarpError):
        Firmware(slow_blob(["resp_rate"]), resp=TIMED)


@pytest.mark.parametrize(("kind", "code"), [("heart_rate", 255), ("spo2", 127), ("spo2", 65535)])
def test_no_line_is_drawn_to_a_sensors_code(kind, code):
    firmware = Firmware(
        slow_blob(["hr_mean" if kind == "heart_rate" else "spo2_mean"]), **{kind: TIMED}
    )
    for at, value in enumerate([90, 90, code, 90, 90, 90, 90]):
        assert firmware.push(kind, 5000 * at, 100 * value) == lib.SLW_OK
    assert firmware.finish()["values"][:, 0].tolist() == [90 * 128]


@pytest.mark.parametrize(
    ("pace", "interval_s"),
    [("each second", 1), ("a watch", 6.2), ("ten minutes", 600), ("short bursts", 291)],
)
def test_the_core_and_the_signal_tell_how_often_readings_come(pace, interval_s):
    night = pulse_night(*watch_readings("heart_rate", pace))
    told = 2 ** np.nanmedian(features_of(night)["hr_interval"])
    assert told == pytest.approx(interval_s, rel=0.15)
    assert night.signals[0].reading_interval_s == pytest.approx(interval_s, rel=0.2)
    feed = model_feed(night, blob := slow_blob())
    (core := FrontEnd(blob, feed.rates_mhz)).run(feed.whole())
    usual_ms = lib.slw_night_reading_interval_ms(core._night, lib.SLW_SIGNAL_HEART_RATE)
    assert usual_ms / 1000 == pytest.approx(interval_s, rel=0.2)


def test_beats_have_an_interval_of_a_second():
    night = Night((Signal.of_beats(np.arange(0, 300, 0.9)),), duration_s=300)
    assert features_of(night, names=["hr_interval"])["hr_interval"].tolist() == [0] * 10


def test_what_held_readings_cannot_show_is_missing():
    found = features_of(pulse_night([0, 300, 600, 900], [60, 64, 64, 57]))
    assert found["hr_mean"].tolist() == np.repeat([60, 64, 64, 57], 10).tolist()
    assert 2 ** found["hr_change"][5::10] - 0.5 == pytest.approx(
        [np.nan, 4, 0, 7], abs=0.01, nan_ok=True
    )
    assert np.isnan([found[name] for name in ("hr_sd", "hr_dtw", "hr_calm", "hr_spread")]).all()


def test_a_sparse_sensor_that_stops_leaves_a_gap_and_a_dense_one_at_once():
    for step_s, good_epochs in [(5, 20), (60, 25), (300, 45), (600, 45)]:
        time_s = np.arange(0, 601, step_s)
        night = pulse_night(time_s, 60 + time_s % 7, duration_s=3000)
        quality = extract_features(night).qualities["heart_rate"].tolist()
        assert quality == ["good"] * good_epochs + ["gap"] * (100 - good_epochs)


@pytest.mark.parametrize("features", [SLOW_FEATURES, RELEASED_FEATURES])
@pytest.mark.parametrize(("step_s", "quality"), [(5, "flat"), (60, "good"), (600, "good")])
def test_equal_readings_are_a_stuck_sensor_only_close_together(features, step_s, quality):
    time_s = np.arange(0, 3600, step_s)
    for night in (
        pulse_night(time_s, np.full(len(time_s), 58)),
        as_night(np.full(len(time_s), 58), 1 / step_s, "heart_rate"),
    ):
        assert set(extract_features(night, features=features).qualities["heart_rate"]) == {quality}


@pytest.mark.parametrize("pace", PACES)
def test_without_hr_interval_the_rows_are_those_of_the_evenly_spaced_samples(pace):
    time_s, values = watch_readings("heart_rate", pace)
    night, blob = (
        pulse_night(time_s, values + np.arange(len(values)) % 3),
        slow_blob(RELEASED_FEATURES),
    )
    ours, expected = host_rows(night, blob), host_rows(night, blob, feed_for(night, blob.signals))
    stuck = (expected["quality"] == lib.SLW_QUALITY_FLAT).any()
    assert stuck == (pace == "ten minutes")
    columns = slice(0, 1 if stuck else None)
    unflagged = expected["quality"][:, lib.SLW_SIGNAL_HEART_RATE] != lib.SLW_QUALITY_FLAT
    assert np.array_equal(
        ours["values"][unflagged, columns], expected["values"][unflagged, columns]
    )


@pytest.mark.parametrize("step_s", [1, 5, 300])
@pytest.mark.parametrize(
    ("kind", "value"),
    [("heart_rate", 1.1), ("heart_rate", 620), ("heart_rate", 1100), ("spo2", 965)],
)
def test_a_wrong_unit_is_flagged_and_told(kind, value, step_s):
    time_s = np.arange(0, 900, step_s)
    night = Night((Signal.of_readings(kind, time_s, value * (1 + time_s % 7 / 1000)),))
    with pytest.warns(SleepwarpWarning, match="wrong unit") as told:
        rows = extract_features(night)
    assert len(told) == 1
    assert set(rows.qualities[kind]) == {"wrong_unit"}
    assert np.isnan(rows.values).all()


@pytest.mark.parametrize(("kind", "pushed"), [("heart_rate", 62), ("spo2", 97)])
def test_a_firmware_that_leaves_out_the_hundredths_is_flagged(kind, pushed):
    firmware = Firmware(slow_blob(), **{kind: TIMED})
    firmware.push(kind, 0, pushed)
    firmware.advance(60_000)
    assert (firmware.finish()["quality"] == lib.SLW_QUALITY_WRONG_UNIT).sum() == 2


def test_words_keep_every_time_across_long_waits():
    time_ms = np.array([0, 0, 1, 8_000_001, 40_000_000])
    words = as_words(time_ms, np.array([5, -1, 6, 7, 8]), end_ms=40_000_009)
    assert words[words >= -1].tolist() == [5, -1, 6, 7, 8]
    assert np.cumsum(words_ms(words))[words >= -1].tolist() == time_ms.tolist()
    assert sum(map(lib.slw_word_ms, words.tolist())) == 40_000_009
    assert words_ms(words).max() <= lib.SLW_LONGEST_WAIT_MS
    assert lib.SLW_LONGEST_READING_MS == 1000 * LONGEST_HOLD_S


def test_a_table_keeps_its_readings_also_when_it_is_cut(tmp_path):
    time_s, values = watch_readings("heart_rate", "short bursts")
    night = read_night(write_table(tmp_path / "a.csv", time_s=time_s, heart_rate=values))
    assert np.array_equal(night.signals[0].readings.time_s, time_s)
    cut = moved(night.signals[0], -600, 1200).readings
    within = (time_s >= 600) & (time_s < 1800)
    assert cut.time_s == pytest.approx(time_s[within] - 600)
    assert np.array_equal(cut.values, values[within])


def test_counts_keep_their_periods_across_a_gap_and_a_cut():
    signal = Signal.of_readings("activity", [0, 60, 120, 300, 360], [2, 4, 6, 8, 10])
    for kept, expected in (
        (signal, [1, 2, 3, np.nan, np.nan, 4, 5]),
        (moved(signal, -60, 330), [2, 3, np.nan, np.nan, 4]),
    ):
        found = features_of(Night((kept,)), names=["activity_counts", "hr_interval"])
        counts = 2 ** found["activity_counts"] - 1
        assert counts == pytest.approx(np.repeat(expected, 2), abs=0.01, nan_ok=True)


def test_changed_samples_are_scored_and_not_the_readings_behind_them():
    signal = Signal.of_readings("heart_rate", [0, 300, 600], [60, 61, 62])
    assert replace(signal, label="Pulse").readings is signal.readings
    assert features_of(Night((replace(signal, values=signal.values + 9),)))["hr_mean"][0] == 69
    signal.values[0] = 70
    assert features_of(Night((signal,)))["hr_mean"][0] == 70


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("resp", [0, 1], [1, 2]), "kind of readings"),
        (("spo2", [0], [97]), "two or more"),
        (("spo2", [0, 1], [97]), "one time for each"),
        (("spo2", [5, 5], [97, 96]), "must rise"),
        (("spo2", [0, np.nan], [97, 96]), "must rise"),
        (("spo2", [0, 1.7e9], [97, 96]), "check their unit"),
        (("spo2", ["a", "b"], [97, 96]), "must be numbers"),
    ],
)
def test_bad_readings_are_refused_by_their_cause(arguments, cause):
    with pytest.raises(SleepwarpError, match=cause):
        Signal.of_readings(*arguments)


@pytest.fixture(scope="module")
def model(full_study, tmp_path_factory):
    return paced_model(full_study, tmp_path_factory.mktemp("paced"))


def test_the_manuals_program_gives_the_hosts_stages(model, tmp_path):
    program = build_firmware(model, tmp_path, [compiled_core(tmp_path)])
    pulse, _, counts = watch_night("changing").signals
    with silenced():
        stages = score(Night((pulse, counts)), model).stages
    assert {"wake", "sleep"} <= set(stages)
    assert firmware_stages(program, Night((pulse, counts))).tolist() == stages.tolist()


@pytest.mark.needs("recordings")
def test_on_real_nights_too_and_nearly_so_with_the_released_model(model, tmp_path):
    nights, core = list(study_nights("wrist"))[:6], [compiled_core(tmp_path)]

    def differing(tried, paces):
        program = build_firmware(tried, tmp_path, core)
        cases = [thinned(night, pace) for night in nights for pace in paces]
        with silenced():
            return np.concatenate(
                [firmware_stages(program, one) != score(one, tried).stages for one in cases]
            ).mean()

    assert differing(model, THINNINGS) == 0
    assert differing(load_model("wrist"), ["as recorded"]) < 0.001
