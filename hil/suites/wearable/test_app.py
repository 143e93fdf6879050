"""Nights from the app's own sensors, on the simulated board."""

import struct
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from sleepwarp import (
    SleepwarpError,
    SleepwarpWarning,
    collect_nights,
    device_status,
    read_night,
    replay_night,
    simulate_night,
    start_night,
    stop_night,
)
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import lib
from sleepwarp.core.records import decode_rows, is_good
from sleepwarp.device.install import micropython
from sleepwarp.device.install.repl import mpremote
from sleepwarp.device.link.client import Request, open_link
from sleepwarp.device.link.wearable import Wearable
from support.collected import assert_same_bits, collect_one, log_of, notices_of

EVENING = datetime(2030, 3, 1, 22, 29, tzinfo=UTC)
ALARM_PIN = 14


def set_clock(board, moment):
    with open_link(board.port) as link:
        link.ask(Request.CLOCK, struct.pack("<Ih", int(moment.timestamp()) - 3600, 60)).checked()


def peek(board):
    """Without setting its clock."""
    with open_link(board.port) as link:
        return Wearable(link).status()


def at_repl(board, code):
    micropython.leave_app(board.port)
    micropython.survey(iter(lambda: board.port, None))
    mpremote(board.port, ["exec", code])
    board.reset()


def good_epochs(log):
    return is_good(decode_rows(LoadedBlob(log.blob), log.rows)).tolist()


def test_the_button_starts_and_stops_a_night_that_scoring_never_starves(boards):
    board = boards(ticks_start_us=1000 * (2**30 - 100_000))
    board.hold_button(0.5)
    assert peek(board).state == "idle"
    board.hold_button()
    board.hurry(600)
    status = device_status(board.port)
    assert (status.state, status.quality, status.lost_samples) == ("recording", {"resp": "good"}, 0)
    board.hold_button()
    collected = collect_one(board)
    log = log_of(collected)
    assert (log.stop_cause, len(log.rows), board.resets) == ("button", 20, 0)
    stored = read_night(collected.folder / "night.edf")
    assert not np.isnan(stored.signal("resp").values).any()
    assert_same_bits(log, stored)
    assert abs(datetime.now(UTC) - log.clocks[0] - timedelta(seconds=600)) < timedelta(seconds=200)


def test_a_schedule_runs_on_local_time(boards):
    board = boards(settings={"schedule": {"start": "22:30", "stop": "22:36"}})
    set_clock(board, EVENING)
    board.hurry(480)
    log = log_of(collect_one(board))
    assert log.clocks[0].isoformat()[:16] == "2030-03-01T22:30"
    assert (log.stop_cause, len(log.rows)) == ("schedule", 12)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("breathing", {}),
        ("breathing-activity", {"belt": {}, "accelerometer": {}, "keep_signals": False}),
        ("heart", {"ecg": {}, "keep_signals": False}),
    ],
)
def test_a_power_cut_loses_under_a_minute(boards, model, settings):
    board = boards(model, settings)
    start_night(board.port)
    board.hurry(775, 0.5)
    assert peek(board).epochs < 24  # the other rows are in RAM alone
    board.reset()
    board.hurry(125)
    collected = collect_one(board, stop=True)
    log = log_of(collected)
    assert log.resets == [(25, 26, False)]
    assert good_epochs(log)[20:] == [True] * 5 + [False] + [True] * 4
    assert list(log.live_results) == list(log.results) == list(range(30))
    assert bool(log.samples) == settings.get("keep_signals", True)
    assert "lost power after 12 min" in notices_of(collected)


def test_power_that_returns_hours_later_ends_the_night(board):
    set_clock(board, datetime.now(UTC) - timedelta(hours=8))
    board.hold_button()
    board.hurry(400)
    board.reset()
    collected = collect_one(board)
    assert log_of(collected).stop_cause == "no input"
    assert "later than shown" in notices_of(collected)


def test_a_night_without_a_clock_says_so(board):
    board.hold_button()
    board.hurry(60)
    board.hold_button()
    board.reset()
    collected = collect_one(board)
    assert "start is unknown" in notices_of(collected)
    assert read_night(collected.folder / "night.edf").start is None


@pytest.mark.parametrize(("is_worn", "buzzes_min"), [(False, 18), (True, 13)])
def test_the_smart_alarm_waits_for_wake_or_its_time(boards, sleeper, is_worn, buzzes_min):
    # The sleeper begins with over ten minutes awake. Without a sensor there is no stage.
    settings = {"accelerometer": {}, "hook": {"wake_by": "22:47", "window_min": 5}}
    board = boards("activity", settings, wearer=sleeper if is_worn else None)
    set_clock(board, EVENING)
    board.hold_button()
    board.hurry(60 * buzzes_min - 20, 0.5)
    assert board.outputs[ALARM_PIN] == 0
    board.hurry(100)
    assert board.outputs[ALARM_PIN] == 1
    board.hold_button()
    assert board.outputs[ALARM_PIN] == 0


def test_a_faulty_hook_is_reported_and_a_hung_one_meets_the_watchdog(board):
    hook = """import time
def on_stage(live):
    assert live.epoch != 1, live.stage + repr(sorted(live.probabilities))
    while live.epoch == 3:
        time.sleep_ms(100)
"""
    at_repl(board, f"f = open('sleepwarp/hook.py', 'w'); f.write({hook!r}); f.close()")
    resets = board.resets
    start_night(board.port)
    board.hurry(345)
    assert "hook.py: AssertionError" in peek(board).fault
    assert "['sleep', 'wake']" in peek(board).fault
    board.hurry(200)
    status = peek(board)
    assert (board.resets, status.state) == (resets + 1, "recording")
    assert status.clock is not None  # from its log, so that a schedule goes on
    assert [reset.kept_power for reset in log_of(collect_one(board, stop=True)).resets] == [True]


def test_a_full_store_drops_signals_then_ends_the_night_then_refuses(board, tmp_path):
    at_repl(board, "f = open('filler', 'wb')\nfor _ in range(100): f.write(bytes(4096))\nf.close()")
    replay_night(simulate_night(hours=1.5), board.port)
    with pytest.raises(SleepwarpError, match="ended the night after"):
        replay_night(simulate_night(hours=8), board.port)
    stop_night(board.port)
    assert device_status(board.port).is_full
    with pytest.raises(SleepwarpError, match="store is full; run sleepwarp collect"):
        start_night(board.port)
    board.hold_button()
    with pytest.warns(SleepwarpWarning, match="could not start: the store was full"):
        first, second = collect_nights(board.port, tmp_path / "nights")
    assert_same_bits(log_of(first), simulate_night(hours=1.5))
    assert "it has signals for only" in notices_of(first)
    assert "because its store was full" in notices_of(second)
    assert len(log_of(second).results) == second.epochs > 120
    assert start_night(board.port) == 3


def test_a_night_whose_results_do_not_fit_is_finished_without_them(board):
    hook = """def on_stop():
    for number in range(999):
        with open('filler-%d' % number, 'wb') as file:
            file.write(bytes(4000))
"""
    at_repl(board, f"f = open('sleepwarp/hook.py', 'w'); f.write({hook!r}); f.close()")
    start_night(board.port)
    board.hurry(400, 1)
    with pytest.raises(SleepwarpError, match="store is full"):
        stop_night(board.port)
    with pytest.warns(SleepwarpWarning, match="OSError"):
        assert collect_one(board).epochs >= 9


def test_setting_the_clock_just_past_bedtime_starts_the_night(boards):
    board = boards(settings={"schedule": {"start": "22:30"}})
    for seconds in (30, 61):
        set_clock(board, EVENING + timedelta(seconds=seconds))
        board.hurry(2)
    assert peek(board).state == "recording"


def test_the_next_night_starts_from_the_last_ones_baseline(boards, tmp_path):
    board = boards(settings={"longest_night_h": 2})
    start_night(board.port)
    board.hurry(7300, 1)
    start_night(board.port)
    board.hurry(330)
    first, second = collect_nights(board.port, tmp_path, stop=True)
    assert (log_of(first).stop_cause, first.epochs) == ("too long", 240)
    assert log_of(second).baseline.startswith(b"SLWB")
    assert second.mismatches == 0


def test_no_request_ends_a_night(board):
    random = np.random.default_rng(0)
    start_night(board.port)
    with open_link(board.port) as link:
        for kind in [k for k in range(0x2C) if k != Request.STOP] * 6:
            reply = link.ask(kind, random.bytes(random.choice([0, 1, 4, 5, 12, 200])))
            assert reply.status <= lib.SLW_ERR_FAULT
    assert (stop_night(board.port), board.resets) == (1, 0)
