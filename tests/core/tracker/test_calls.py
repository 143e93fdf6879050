"""The tracker's calls, as a product makes them."""

import numpy as np
import pytest

from sleepwarp import Night, Signal, load_model, score, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.frames import FrameReader
from sleepwarp.core.native import ffi, lib
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.readings import as_words
from sleepwarp.core.records import decode_rows, encode_live_results
from sleepwarp.core.scorer import live_records
from sleepwarp.core.stream import Feed, Stream
from sleepwarp.core.verdict import encoded_verdict
from sleepwarp.data import night_log
from sleepwarp.data.features import QUALITIES
from sleepwarp.data.stages import STAGES
from sleepwarp.scoring.statistics import sleep_statistics
from support.trackers import Flash, Tracker

HEART_RATE, ACTIVITY = lib.SLW_SIGNAL_HEART_RATE, lib.SLW_SIGNAL_ACTIVITY
TIMED = lib.SLW_RATE_TIMED


def wrist_feed(night):
    return feed_for(night, ["heart_rate", "activity"])


@pytest.fixture(scope="module")
def wrist():
    return simulate_night(hours=2.5, kinds=["heart_rate", "activity"])


def live_bytes(tracker):
    model, out = LoadedBlob(tracker.blob), ffi.new("uint8_t[]", lib.SLW_LIVE_RESULT_MAX_BYTES)
    return [
        ffi.buffer(out, lib.slw_live_result_encode(model.pointer, one, out))[:]
        for one in tracker.live
    ]


def with_gap(night):
    def holed(signal):
        values = signal.values.astype(float)
        values[len(values) // 2 : len(values) * 6 // 10] = np.nan
        return Signal(signal.kind, values, signal.rate_hz)

    return Night(tuple(map(holed, night.signals)))


@pytest.mark.parametrize("hours", [0.1, 4])
def test_stages_statistics_and_verdict_are_the_hosts(hours):
    night = with_gap(simulate_night(hours=hours, kinds=["heart_rate", "activity"]))
    tracker = Tracker("wrist", wrist_feed(night).rates_mhz, Flash())
    log, staging = tracker.record(wrist_feed(night).by_epoch()), score(night, "wrist")
    stages = tracker.final_stages()
    assert [STAGES[stage] for stage in stages] == staging.stages.tolist()
    assert tracker.final_stages(1, first=5, room=4) == stages[5:9]

    ours, theirs = ffi.new("slw_sleep_statistics_t *"), sleep_statistics(staging)
    assert tracker.statistics(1, ours) == lib.SLW_OK
    names = ("time_in_bed", "total_sleep", "sleep_onset_latency", "waso", "snooze", "rem_latency")
    minutes = {name: getattr(theirs, f"{name}_min") for name in names}
    minutes["persistent_sleep_latency"] = theirs.latency_to_persistent_sleep_min
    for name, expected in minutes.items():
        assert getattr(ours, name) == (-1 if expected is None else 2 * expected), name
    assert ours.awakenings == (-1 if theirs.awakenings is None else theirs.awakenings)
    efficiency = theirs.sleep_efficiency_percent
    assert ours.efficiency_permille == (-1 if efficiency is None else round(10 * efficiency))
    for name, expected in (theirs.stage_min | {"unscored": theirs.unscored_min}).items():
        assert ours.stage[STAGES.index(name)] == 2 * expected

    verdict, blob = ffi.new("slw_verdict_t *"), LoadedBlob(log.blob)
    assert (tracker.verdict(1, verdict), verdict.grade) == (lib.SLW_OK, ours.verdict)
    assert ffi.string(lib.slw_grade_name(verdict.grade)).decode() == staging.verdict
    assert log.verdict == encoded_verdict(blob, decode_rows(blob, log.rows))
    assert tracker.statistics(2, ours) == tracker.verdict(2, verdict) == lib.SLW_ERR_NO_NIGHT


@pytest.mark.parametrize("polls", [True, False], ids=["each epoch", "only in the morning"])
def test_poll_misses_no_live_stage(wrist, polls):
    feed = wrist_feed(wrist)
    tracker = Tracker("wrist", feed.rates_mhz, Flash())
    tracker.record(feed.by_epoch(), polls)
    assert live_bytes(tracker) == replay_on_host(LoadedBlob(tracker.blob), feed)[0].live_results


def test_without_storage_there_are_live_stages_only(wrist):
    feed = wrist_feed(wrist)
    tracker = Tracker("wrist", feed.rates_mhz, None)
    assert tracker.record(feed.by_epoch()) is None
    expected = replay_on_host(LoadedBlob(tracker.blob), feed)[0].live_results
    assert live_bytes(tracker)[:-10] == expected[: len(tracker.live) - 10]
    assert (len(tracker.live) > len(expected) - 10, tracker.now().state) == (True, 0)


def test_the_next_night_starts_from_the_baseline_even_across_a_reset(wrist):
    feed, flash, told = wrist_feed(wrist), Flash(), []
    callback = ffi.callback(
        "void(void *, const uint8_t *, size_t)", lambda _, *at: told.append(ffi.buffer(*at)[:])
    )
    tracker = Tracker("wrist", feed.rates_mhz, flash, on_baseline=callback)
    tracker.record(feed.by_epoch())
    (baseline,) = told
    tracker.config.baseline = pointer = ffi.from_buffer("uint8_t[]", baseline)
    tracker.config.baseline_bytes, epochs = len(pointer), list(feed.by_epoch())
    tracker.start()
    tracker.feed(epochs[:20])
    log = Tracker("wrist", feed.rates_mhz, flash).record(epochs[20:40])
    blob = LoadedBlob(log.blob)
    live = live_records(blob, decode_rows(blob, log.rows), baseline).results
    assert (log.number, log.baseline, len(log.rows)) == (2, baseline, 41)
    assert list(log.live_results.values()) == encode_live_results(blob, live)


def test_what_cannot_start_says_why_and_writes_nothing():
    rates, flash = [0, 0, 1000, 0, 1000], Flash()
    for tracker, status in (
        (Tracker(None, rates, flash), lib.SLW_ERR_NOT_MODEL),
        (Tracker("wrist", [25_000], flash), lib.SLW_ERR_ARGUMENT),
        (Tracker("wrist", [0, 0, 5], flash), lib.SLW_ERR_ARGUMENT),
        (Tracker("wrist", rates, flash, longest_night_h=25), lib.SLW_ERR_ARGUMENT),
        (Tracker("breathing", [25_000], flash, finds_nights=True), lib.SLW_ERR_ARGUMENT),
        (Tracker("wrist", rates, flash, short_by=1), lib.SLW_ERR_MEMORY),
    ):
        tracker.config.storage = flash.storage()
        assert (tracker.opened, tracker.start(), tracker.offer(ACTIVITY, 5)) == (0, status, 0)
    assert flash.journal == []


def test_a_signal_far_ahead_is_refused_and_counted_and_any_value_is_safe():
    tracker = Tracker("wrist", [0, 0, 1000, 0, 1000], Flash(), keeps_signals=True)
    tracker.start()
    extremes = np.resize([2**31 - 1, -(2**31)], 600)
    taken = tracker.offer(HEART_RATE, extremes)
    assert (60 <= taken < 600, tracker.now().refused_samples) == (True, 600 - taken)
    assert tracker.offer(lib.SLW_SIGNAL_RESP, extremes) == 600
    assert sum(len(part) for _, part in tracker.end().samples[HEART_RATE]) == taken


@pytest.mark.parametrize("counts_are_timed", [False, True])
@pytest.mark.parametrize("period_ms", [1000, 61_300, 300_000])
def test_readings_give_the_hosts_rows(period_ms, counts_are_timed):
    random, end_ms = np.random.default_rng(1), 1_800_000
    times = np.arange(700, end_ms - 1000, period_ms) + random.integers(0, 200)
    pulses, counts = random.integers(5500, 7000, len(times)), random.integers(0, 9, 1800)
    seconds = np.arange(1000, end_ms + 1, 1000)
    activity = as_words(seconds, counts, end_ms) if counts_are_timed else counts.astype(np.int32)
    streams = (
        Stream("heart_rate", TIMED, (as_words(times, pulses, end_ms),)),
        Stream("activity", TIMED if counts_are_timed else 1000, (activity,)),
    )
    feed = Feed(streams, end_ms / 1000)
    tracker = Tracker("wrist", feed.rates_mhz, Flash())
    tracker.start()
    for now_ms, count in zip(seconds.tolist(), counts.tolist(), strict=True):
        if counts_are_timed:
            assert tracker.push_reading(ACTIVITY, now_ms, count) == lib.SLW_OK
        else:
            assert tracker.offer(ACTIVITY, [count]) == 1
        for at in np.flatnonzero((times > now_ms - 1000) & (times <= now_ms)):
            assert tracker.push_reading(HEART_RATE, times[at], pulses[at]) == lib.SLW_OK
    assert tracker.now().epochs == 59
    host = replay_on_host(LoadedBlob(tracker.blob), feed, keeps_evidence=True)[0]
    assert tracker.end().rows == host.rows


def test_readings_out_of_order_are_refused_and_time_starts_anew_after_a_reset():
    rates, flash = [0, 0, TIMED, 0, 0], Flash()
    tracker = Tracker("wrist", rates, flash)
    assert tracker.push_reading(HEART_RATE, 0, 6000) == lib.SLW_ERR_ORDER
    tracker.start()
    for second in range(0, 600, 5):
        assert tracker.push_reading(HEART_RATE, 1000 * second, 6000 + second % 70) == lib.SLW_OK
    assert tracker.push_reading(HEART_RATE, 590_000, 6000) == lib.SLW_ERR_ORDER
    assert tracker.push_reading(HEART_RATE, 86_400_000, 6000) == lib.SLW_ERR_ARGUMENT
    assert (tracker.advance(640_000), tracker.now().epochs) == (lib.SLW_OK, 20)
    assert tracker.now().refused_samples == 2
    tracker = Tracker("wrist", rates, flash)
    for second in range(0, 121, 5):
        assert tracker.push_reading(HEART_RATE, 1000 * second, 6000 + second % 70) == lib.SLW_OK
    qualities = [row[4 + 2 * HEART_RATE] for row in tracker.end().rows]
    assert qualities == [0] * 20 + [1] + [0] * 4


@pytest.mark.parametrize("kind", ["ppg", "ecg"])
def test_a_waveform_is_kept_as_beats_and_survives_a_reset(kind):
    feed, flash = feed_for(simulate_night(hours=0.2, kinds=[kind]), ["beats"]), Flash()
    tracker = Tracker("heart", feed.rates_mhz, flash, keeps_signals=True)
    tracker.start()
    tracker.feed(list(feed.by_epoch())[:20])
    assert tracker.now().rows < 18
    log = Tracker("heart", feed.rates_mhz, flash).end()
    assert [row[4 + 2 * lib.SLW_SIGNAL_BEATS] for row in log.rows[1:19]] == [0] * 18
    assert 500 < sum(len(part) for parts in log.samples.values() for _, part in parts) < 900


def test_a_night_whose_model_is_gone_is_finished_for_the_host_to_score(wrist):
    feed, flash = wrist_feed(wrist), Flash()
    tracker = Tracker("wrist", feed.rates_mhz, flash)
    tracker.start()
    tracker.feed(list(feed.by_epoch())[:20])
    after = Tracker("activity", feed.rates_mhz, flash)
    assert (after.now().state, after.final_stages()) == (lib.SLW_TRACKER_IDLE, [])
    assert (after.log().stop_cause, after.log().blob) == ("fault", load_model("wrist").blob)
    assert after.verdict(1, ffi.new("slw_verdict_t *")) == lib.SLW_ERR_VERSION
    assert FrameReader().feed(after.content())[-1][0] == lib.SLW_LOG_END


def test_names_and_numbers_are_the_hosts():
    def names(call, count):
        return tuple(ffi.string(call(number)).decode() for number in range(count + 1))

    assert names(lib.slw_stage_name, len(STAGES)) == (*STAGES, "unknown")
    assert names(lib.slw_quality_name, len(QUALITIES)) == (*QUALITIES, "unknown")
    statuses = [name.removeprefix("SLW_").removeprefix("ERR_").lower() for name in enum("status")]
    assert names(lib.slw_status_name, len(statuses)) == (*statuses, "unknown")
    causes = [name.removeprefix("SLW_STOP_").lower() for name in enum("stop_cause")]
    assert causes == [cause.replace(" ", "_") for cause in night_log.STOP_CAUSES]
    for name in enum("night_flag"):
        assert getattr(night_log, name.removeprefix("SLW_NIGHT_")) == getattr(lib, name)


def enum(name):
    return [text for _, text in sorted(ffi.typeof(f"slw_{name}_t").elements.items())]
