"""A tracker that runs all day, against the host's rest periods. The days are made up."""

from functools import cache

import pytest

from sleepwarp import collect_nights, score
from sleepwarp.core.feed import feed_for
from sleepwarp.core.native import ffi, lib
from sleepwarp.data.stages import STAGES
from support.days import HOUR, made_up_days
from support.trackers import Flash, Tracker


@cache
def days(plan):
    night = made_up_days(plan)
    feed = feed_for(night, ["heart_rate", "activity"])
    return night, feed.rates_mhz, list(feed.by_epoch())


def watching(rates_mhz, flash, **options):
    tracker = Tracker("wrist", rates_mhz, flash, finds_nights=True, **options)
    assert tracker.start() == lib.SLW_OK
    return tracker


def test_each_night_has_the_hosts_bounds_date_and_stages():
    night, rates_mhz, epochs = days("up 2, desk 2, asleep 6, up 3, table 3, up 2, asleep 3, up 2")
    states, now = set(), [0]
    clock = ffi.callback("uint32_t(void *)", lambda _: now[0])
    tracker = watching(rates_mhz, Flash(4096, 96), uptime_s=clock)
    tracker.set_clock(1_700_000_000, 0)
    for epoch in epochs:
        now[0] += 30
        tracker.feed([epoch])
        states.add(tracker.now().state)
    assert states == {lib.SLW_TRACKER_WATCHING, lib.SLW_TRACKER_RECORDING}
    staging = score(night, "wrist")
    assert tracker.nights() == [1, 2]
    for number, period in enumerate(staging.rest_periods, 1):
        stages, log = tracker.final_stages(number), tracker.log(number)
        assert [STAGES[one] for one in stages] == staging.stages[period.first : period.end].tolist()
        assert (len(log.rows), log.stop_cause) == (len(stages), "got up")
        assert log.clocks[0].timestamp() == pytest.approx(1_700_000_000 + 30 * period.first, abs=30)


@pytest.mark.parametrize("keeps_signals", [False, True])
def test_a_found_night_is_collected_with_the_hosts_bits(keeps_signals, tmp_path):
    _, rates_mhz, epochs = days("up 2, asleep 2, up 2")
    tracker = watching(rates_mhz, Flash(4096, 96), keeps_signals=keeps_signals)
    tracker.feed(epochs)
    (tmp_path / "night.log").write_bytes(tracker.content())
    (night,) = collect_nights(tmp_path / "night.log", tmp_path / "nights")
    assert (night.epochs, night.mismatches) == (len(tracker.final_stages()), 0)
    assert bool(tracker.log().samples) == keeps_signals


@pytest.mark.parametrize("pages", [(16384, 6), (2048, 22), (1024, 60)])
def test_a_store_that_fills_keeps_only_whole_nights(pages):
    _, rates_mhz, epochs = days("up 2, asleep 6, up 2, asleep 3, up 2, asleep 3")
    tracker = watching(rates_mhz, Flash(*pages))
    tracker.feed(epochs)
    tracker.end()
    logs = [tracker.log(number) for number in tracker.nights()]
    assert logs[0].stop_cause == "full"
    assert all(len(log.results) == len(log.rows) and not log.missing_records for log in logs)


def test_a_day_without_rest_leaves_nothing():
    _, rates_mhz, epochs = days("up 2, desk 2, still 0.5, up 1, still 0.3")
    tracker = watching(rates_mhz, flash := Flash())
    tracker.feed(epochs)
    assert tracker.end() is None
    assert (tracker.now().state, tracker.now().free_bytes) == (0, tracker.now().storage_bytes)
    assert (flash.erasures > 0, flash.broken_rules) == (True, [])


@pytest.mark.parametrize("reset_h", [-1, 0.05, 0.5, 2, 4.3])
def test_a_reset_at_any_stage_keeps_the_night(reset_h):
    night, rates_mhz, epochs = days("up 8, asleep 4, up 5")
    (period,) = score(night, "wrist").rest_periods
    cut, flash = period.first + round(reset_h * HOUR), Flash()
    watching(rates_mhz, flash).feed(epochs[:cut])
    tracker = watching(rates_mhz, flash)
    tracker.feed(epochs[cut:])
    (number,) = tracker.nights()
    log = tracker.log(number)
    assert len(log.rows) == len(log.results) == pytest.approx(period.end - period.first, abs=10)
    assert len(log.resets) == (0.1 < reset_h < 4)
    if reset_h == 2:  # rows that were in RAM are made again, from samples on the night's own time
        assert sum(row[4 + 2 * lib.SLW_SIGNAL_HEART_RATE] != 0 for row in log.rows) == 1


def test_a_cut_while_a_found_night_is_closed_keeps_it():
    _, rates_mhz, epochs = days("up 2, asleep 2, up 2")
    tracker = watching(rates_mhz, flash := Flash())
    for epoch in epochs:
        start, flash.journal = bytes(flash.content), []
        tracker.feed([epoch])
        if tracker.nights():
            break
    expected = tracker.final_stages()
    for operations in [*range(20), *range(20, len(flash.journal), 37)]:
        after = watching(rates_mhz, flash.after_cut(start, operations, True))
        after.end()
        assert (after.nights(), after.final_stages()) == ([1], expected)


def test_it_runs_for_days_and_stop_ends_the_night_in_progress():
    night, rates_mhz, epochs = days("up 23, asleep 3, up 23, asleep 3")
    tracker = watching(rates_mhz, Flash(4096, 96))
    tracker.feed(epochs)
    assert tracker.end().stop_cause == "command"
    lengths = [len(tracker.final_stages(number)) for number in tracker.nights()]
    expected = [period.end - period.first for period in score(night, "wrist").rest_periods]
    assert lengths == pytest.approx(expected, abs=2)
    assert len(lengths) == 2
