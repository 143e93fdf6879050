"""The firmware's store and recorder on the host, under ASan and UBSan, with a simulated flash."""

import random
import struct
from functools import cache
from itertools import islice

import numpy as np
import pytest

from hil.campaigns.firmware_on_host import BEFORE, TICK_HZ, Board, build_board
from hil.campaigns.flash_cuts import cut_everywhere, cut_stories, rows_before_reset
from hil.campaigns.flash_story import expect_rescores
from sleepwarp import SleepwarpError, detect_beats, load_model, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.frames import log_digest, pack_samples
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.log_signals import kept_signals
from sleepwarp.core.native import lib
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.records import (
    decode_rows,
    encode_rows,
    gap_row,
)
from sleepwarp.data.night_log import KEEPS_SIGNALS
from sleepwarp.device.known_models import blob_crc
from sleepwarp.device.link.client import Request
from sleepwarp.device.link.wearable import MODEL

pytestmark = pytest.mark.needs("sanitizers")

NOON = 1_700_000_000


@pytest.fixture(scope="session")
def program(tmp_path_factory):
    return build_board(tmp_path_factory.mktemp("host-board"))


@pytest.fixture
def new_board(program):
    boards = []

    def make(model="activity", pages=128, slot_pages=8, fill=0xFF, ram_bytes=100_000):
        boards.append(board := Board(program, pages, slot_pages, fill, ram_bytes))
        if model:
            board.wearable.replace(MODEL, load_model(model).blob)
        return board

    yield make
    for board in boards:
        board.close()


@cache
def activity(minutes):
    return feed_for(simulate_night(hours=minutes / 60, kinds=["activity"], seed=3), ["activity"])


@cache
def oximetry():
    """Its model's rows lag, so a reset takes some."""
    kinds = ["heart_rate", "spo2"]
    return feed_for(simulate_night(hours=0.4, kinds=kinds), kinds)


def on_host(model, feed):
    return replay_on_host(LoadedBlob(load_model(model).blob), feed, keeps_evidence=True)[0]


@pytest.mark.parametrize("fill", [0x00, 0xFF, -1], ids=["emulator", "chip", "rubbish"])
def test_a_night_has_the_hosts_bits_on_any_new_flash(new_board, fill):
    board, expected = new_board(fill=fill), on_host("activity", activity(30))
    assert board.wearable.status().free_bytes == 128 * 1008
    log = board.log(board.replay(activity(30)))
    assert (log.number, log.rows, log.duration_s) == (1, expected.rows, 1800)
    assert list(log.results.values()) == expected.results
    assert list(log.live_results.values()) == expected.live_results
    assert np.array_equal(kept_signals(log)[0].values, activity(30).streams[0].pieces[0])


@pytest.mark.parametrize("flags", [KEEPS_SIGNALS, 0], ids=["kept", "tail"])
def test_a_cut_anywhere_in_a_night_loses_at_most_the_epoch_under_way(program, flags):
    assert cut_everywhere(program, flags, epochs=6)["cuts in a write"] > 1000


def test_cuts_in_mixed_stories_lose_no_night_and_no_model(program):
    counts = cut_stories(program, cuts=200, seed=0)
    jobs = ("logging", "stopping", "an update", "an erasure", "dating", "recovery")
    assert all(counts[f"cuts in {job}"] for job in jobs)


def test_a_second_cut_while_it_resumes_loses_no_more(new_board):
    board, feed = new_board("oximetry", pages=32), oximetry()
    board.wearable.start_replay(feed.rates_mhz, 0)
    board.wearable.feed(feed, range(45))  # so the tail has dropped its start
    board.tell("note")
    board.boot()
    board.wearable.stop()
    assert len(expected := rows_before_reset(board.log(1))) == 45
    for _ in board.cuts(step=17):
        board.wearable.stop()
        expect_rescores(log := board.log(1))
        assert [row[:20] for row in rows_before_reset(log)] == [row[:20] for row in expected]


def test_a_night_that_goes_on_after_a_cut_in_its_stop_has_the_hosts_live_results(new_board):
    board, feed = new_board("oximetry"), oximetry()
    board.wearable.start_replay(feed.rates_mhz, 0)
    board.wearable.feed(feed, range(12))
    board.tell("note")
    board.wearable.stop()
    resumed = 0
    for _ in board.cuts(step=7):
        if board.wearable.status().state == "recording":
            board.wearable.feed(feed, range(12, 16))
            board.wearable.stop()
            resumed += 1
        expect_rescores(board.log(1))
    assert resumed > 5


def test_a_tail_that_must_make_way_keeps_its_latest_minutes(new_board):
    board = new_board("breathing", pages=40)
    feed = feed_for(simulate_night(hours=1, kinds=["resp"]), ["resp"])
    board.wearable.start_replay(feed.rates_mhz, 0)
    board.tell("note")
    fed_by = []
    for epoch in range(110):
        board.wearable.feed(feed, range(epoch, epoch + 1))
        fed_by.append(len(board.operations()))
    board.wearable.stop()
    for epochs in range(60, 110, 3):
        board.tell("cut", fed_by[epochs - 1], BEFORE)
        board.boot()
        board.wearable.stop()
        assert [row[4] for row in rows_before_reset(board.log(1))] == [0] * epochs


def test_a_flag_or_a_header_that_reads_otherwise_later_costs_no_night(new_board):
    """A write that was cut may leave its bits between the two values."""
    board, feed = new_board(slot_pages=1), activity(30)
    first = board.content(board.replay(feed, epochs=range(2)))
    board.wearable.start_replay(feed.rates_mhz, 0)
    board.wearable.feed(feed, range(3))
    board.tell("poke", 4 * 256 + 3, -1)
    for at, word in enumerate([2, ~2, 0x1000 | ~0x1000 << 16]):
        board.tell("poke", 100 * 256 + at, word)
    board.boot()
    assert (board.wearable.status().night, board.content(1)[: len(first)]) == (2, first)
    board.wearable.stop()
    assert len(rows_before_reset(board.log(2))) == 3
    board.expect_no_page_leaked()


def test_a_cut_anywhere_in_an_update_leaves_the_old_model_or_the_new(new_board):
    board = new_board("oximetry", slot_pages=3)
    for name in ("activity", "breathing"):  # into each slot, over an older model
        old, new = board.wearable.status().model, load_model(name).blob
        board.tell("note")
        board.wearable.replace(MODEL, new)
        assert "e" in board.operations()
        assert {board.wearable.status().model for _ in board.cuts()} == {old}
        board.wearable.replace(MODEL, new)
        board.boot()
        assert board.wearable.status().model == f"{blob_crc(new):08x}"


def test_the_count_of_updates_may_wrap(new_board):
    board = new_board()
    board.tell("poke", 0, -2)
    board.tell("poke", 1, 1)
    for blob in (load_model(name).blob for name in ("oximetry", "breathing")):
        board.wearable.replace(MODEL, blob)
        assert board.wearable.status().model == f"{blob_crc(blob):08x}"


def test_a_cut_anywhere_in_an_erasure_leaves_the_night_whole_or_gone(new_board):
    board = new_board(pages=32, slot_pages=1)
    numbers = [board.replay(activity(30), epochs=range(20)) for _ in range(3)]
    digests = {number: board.wearable.digest(number) for number in numbers}
    for number in (2, 3, 1):
        board.tell("note")
        board.erase(number)
        free_bytes, survivals = board.wearable.status().free_bytes, []
        for _ in board.cuts():
            found = {one: board.wearable.digest(one) for one in board.wearable.nights()}
            survivals.append(number in found)
            assert {number: digests[number]} | found == digests
            assert number in found or board.wearable.status().free_bytes == free_bytes
        assert (survivals[0], survivals[-1]) == (True, False)
        del digests[number]
    board.tell("note")
    assert board.wearable.start_replay([0, 0, 0, 0, 1000], 0) == 4
    for cut in board.cuts():
        if cut < 12:  # the counter and the first page
            assert board.wearable.start_replay([0, 0, 0, 0, 1000], 0) in (4, 5)


def test_a_night_that_runs_out_of_room_drops_signals_and_then_ends_with_its_results(new_board):
    board, feed = new_board(pages=130), activity(15 * 60)
    board.wearable.start_replay(feed.rates_mhz, KEEPS_SIGNALS)
    with pytest.raises(SleepwarpError, match="its store is full"):
        board.wearable.feed(feed)
    expect_rescores(log := board.log(1))
    assert log.stop_cause == "full"
    assert 3600 < log.samples_until_s < 6 * 3600
    assert len(log.rows) >= 1200
    status = board.wearable.status()
    assert (status.is_full, status.free_bytes < 2 * 1008) == (True, True)
    assert board.link.ask(Request.START, struct.pack("<B5I", 1, 0, 0, 0, 0, 1000)).status == 10
    board.set_clock(NOON)
    assert board.log(1).clocks[0].timestamp() == NOON
    board.erase(1)
    assert board.replay(activity(30)) == 2


def test_resets_in_a_full_store_still_leave_every_result(new_board):
    board, feed = new_board(pages=14, slot_pages=1), activity(15 * 60)
    board.wearable.start_replay(feed.rates_mhz, 0)
    board.wearable.feed(feed, range(110))
    for _ in range(40):
        board.boot()
    expect_rescores(log := board.log(1))
    assert (log.stop_cause, len(log.resets) > 5) == ("full", True)


@pytest.mark.parametrize("flags", [KEEPS_SIGNALS, 0], ids=["kept", "tail"])
@pytest.mark.parametrize(
    ("model", "kinds"),
    [
        ("cardiorespiratory", ("resp", "ecg")),
        ("cardiorespiratory", ("resp", "beats")),
        ("wrist", ("heart_rate", "accel")),
    ],
)
def test_each_kind_of_signal_gives_its_rows_again_after_a_reset(new_board, model, kinds, flags):
    board, blob = new_board(model, pages=400, slot_pages=16), LoadedBlob(load_model(model).blob)
    feed = feed_for(simulate_night(hours=0.15, kinds=kinds), blob.signals)
    expected = FrontEnd(blob, feed.rates_mhz, keeps_evidence=True).run(islice(feed.by_epoch(), 14))
    board.wearable.start_replay(feed.rates_mhz, flags)
    board.wearable.feed(feed, range(14))
    before = board.wearable.status().epochs
    board.boot()
    board.wearable.feed(feed, range(14, 18))
    board.wearable.stop()
    expect_rescores(log := board.log(1))
    assert (before <= 10, log.resets, len(log.rows)) == (True, [(14, 15, False)], 19)
    assert log.rows[14] == gap_row(blob, 14)
    if "ecg" in kinds:  # the detector had yet to tell of the last seconds' beats
        rows = decode_rows(blob, log.rows[:14])
        errors = np.abs(rows["values"].astype(int) - expected["values"])[:, : len(blob.features)]
        assert np.array_equal(rows["quality"], expected["quality"])
        assert np.percentile(errors[before:], 75) < 50
    else:
        assert log.rows[:14] == encode_rows(blob, expected)
    assert len(kept_signals(log)) == (2 if flags else 0)


def test_a_replay_takes_no_samples_after_a_reset_until_the_host_greets_it(new_board):
    board, feed = new_board(), activity(30)
    board.wearable.start_replay(feed.rates_mhz, 0)
    board.wearable.feed(feed, range(2))
    board.tell("boot")
    with pytest.raises(SleepwarpError, match="it was reset after"):
        board.wearable.feed(feed, range(2, 4))
    board.link.ask(Request.HELLO)
    board.wearable.feed(feed, range(2, 4))
    board.wearable.stop()
    assert len(board.log(1).rows) == 5


@pytest.mark.parametrize("kind", ["ecg", "ppg"])
def test_an_ecg_or_a_pulse_wave_is_kept_as_its_beats(new_board, kind):
    board, night = new_board("heart", pages=200), simulate_night(hours=0.1, kinds=[kind])
    feed = feed_for(night, ["beats"])
    log = board.log(board.replay(feed))
    assert log.rows == on_host("heart", feed).rows
    assert kept_signals(log)[0].values == pytest.approx(detect_beats(night).time_s, abs=1e-6)


def test_a_lost_signal_does_not_hold_up_the_others_rows(new_board):
    board = new_board("oximetry")
    board.wearable.start_replay([0, 0, 1000, 1000], 0)
    for _ in range(8):
        board.link.ask(Request.PUSH, b"\2" + pack_samples(range(6000, 6030), 239)[0]).checked()
        board.link.ask(Request.SKIP, struct.pack("<BI", 3, 30)).checked()
    board.boot()
    board.wearable.stop()
    assert [(row[8], row[10]) for row in rows_before_reset(board.log(1))] == [(0, 1)] * 8


def test_the_button_records_the_belt_and_missed_time_becomes_gaps(new_board):
    board = new_board("breathing", pages=1100)
    board.hold_button(0.5)
    assert board.wearable.status().state == "idle"
    board.hold_button(2)
    samples = board.breathe(100)
    board.tell("miss", 5 * TICK_HZ)
    board.tell("stall", 10 * TICK_HZ)  # the ring keeps the last 6.4 s
    board.breathe(34)
    assert board.wearable.status().lost_samples == 50 + 36
    assert board.link.ask(Request.PUSH, b"\0\0").status == lib.SLW_ERR_BUSY
    board.hold_button()
    expect_rescores(log := board.log(1))
    values = kept_signals(log)[0].values
    assert (log.stop_cause, log.flags, len(log.rows)) == ("button", KEEPS_SIGNALS, 5)
    assert values[11:1011].tolist() == samples
    assert np.flatnonzero(np.isnan(values)).tolist() == list(range(1011, 1097))
    assert [row[4] for row in log.rows[:4]] == [0, 0, 0, 1]


def test_the_button_says_why_it_starts_no_night(new_board):
    for model, cause in ((None, "no model"), ("activity", "no use for these signals")):
        board = new_board(model)
        board.hold_button()
        assert cause in board.wearable.status().fault
        with pytest.raises(SleepwarpError, match=cause):
            board.wearable.start()


def test_nights_are_dated_once_a_host_tells_the_time(new_board):
    board = new_board()
    board.replay(activity(30), epochs=range(2))
    board.wait(100)
    board.wearable.start_replay(activity(30).rates_mhz, 0)
    board.wait(50)
    undated = board.content(1)
    board.set_clock(NOON)
    board.wearable.feed(activity(30), range(3))
    assert board.content(1).startswith(undated)
    assert board.log(1).clocks[0].isoformat() == "2023-11-14T17:10:50-05:00"
    board.boot()
    assert board.wearable.status().clock is None
    board.wait(7)
    board.set_clock(NOON + 3600)
    assert board.wearable.status().state == "recording"
    board.wearable.stop()
    clocks = {epoch: time.timestamp() for epoch, time in board.log(2).clocks.items()}
    assert (clocks, board.log(1).missing_records) == ({0: NOON - 50, 4: NOON + 3593}, 0)


def test_a_night_ends_by_itself(new_board):
    board, rates_mhz = new_board(pages=400), activity(30).rates_mhz
    board.set_clock(NOON)
    board.wearable.start_replay(rates_mhz, 0)
    board.wait(602)
    board.wearable.start_replay(rates_mhz, 0)
    board.boot()
    board.set_clock(NOON + 3 * 3600)
    board.wearable.start_replay(rates_mhz, 0)
    assert board.link.ask(Request.SKIP, struct.pack("<BI", 4, 2**32 - 1)).fields("<I") == (57600,)
    assert [board.log(n).stop_cause for n in (1, 2, 3)] == ["no input", "no input", "too long"]


def test_a_model_that_is_damaged_or_too_large_replaces_none(new_board):
    board, blob = new_board(ram_bytes=7000), load_model("wrist").blob
    old = board.wearable.status().model
    for content, status in (
        (blob[:99] + bytes([blob[99] ^ 1]) + blob[100:], lib.SLW_ERR_CHECKSUM),
        (blob[:-1], lib.SLW_ERR_TRUNCATED),
        (blob, lib.SLW_ERR_MEMORY),
    ):
        for at in range(0, len(content), 201):
            board.link.ask(Request.PUT, struct.pack("<BI", 0, at) + content[at:][:201]).checked()
        assert (reply := board.link.ask(Request.COMMIT, b"\0")).status == status
    assert 7264 < reply.fields("<I")[0] < 9500
    with pytest.raises(SleepwarpError):
        board.wearable.replace(MODEL, load_model("cardiorespiratory").blob)
    board.boot()
    assert board.wearable.status().model == old


def test_a_night_without_ram_for_live_stages_says_so(new_board):
    board = new_board("wrist", ram_bytes=9000)
    night = simulate_night(hours=0.2, kinds=["heart_rate", "activity"])
    feed = feed_for(night, ["heart_rate", "activity"])
    log = board.log(board.replay(feed))
    assert "too little RAM to score live" in board.wearable.status().fault
    assert (log.live_results, list(log.results.values())) == ({}, on_host("wrist", feed).results)
    board = new_board("heart", ram_bytes=9700)  # enough for beats, but not for an ECG
    reply = board.link.ask(Request.START, struct.pack("<B6I", 1, 0, 0, 0, 0, 0, 250_000))
    assert (reply.status, reply.fields("<I")[0] > 9700) == (lib.SLW_ERR_MEMORY, True)


def test_each_refusal_has_its_status(new_board):
    board = new_board()
    size = len(content := board.content(board.replay(activity(30), epochs=range(2))))
    assert board.wearable.digest(1) == (size, log_digest(content))
    board.wearable.start_replay(activity(30).rates_mhz, 0)
    for request, payload, status in (
        (Request.CHALLENGE, bytes(16), 9),
        (Request.QUIT, b"", 6),
        (Request.PUT, b"\1" + bytes(8), 6),
        (Request.COMMIT, b"\1", 6),
        (Request.PUT, struct.pack("<BI", 0, 77), 8),
        (Request.COMMIT, b"\0", 11),
        (Request.START, b"", 11),
        (Request.BEGIN, bytes(4), 11),
        (Request.START, struct.pack("<BI", 4, 1000), 1),
        (Request.CLOCK, bytes(5), 1),
        (Request.PUSH, b"\4\2\x80", 1),
        (Request.PUSH, b"\x08\2", 1),
        (Request.READ, struct.pack("<IIBB", 1, 0, 33, 1), 1),
        (Request.READ, struct.pack("<IIBB", 1, 0, 1, 209), 1),
        (Request.READ, struct.pack("<IIBB", 1, size + 1, 1, 1), 1),
        (Request.READ, struct.pack("<IIBB", 2, 0, 1, 1), 12),
        (Request.DIGEST, bytes(4), 12),
        (Request.ERASE, struct.pack("<III", 1, size, log_digest(content) ^ 1), 5),
        (Request.ERASE, struct.pack("<III", 1, size - 4, log_digest(content[:-4])), 5),
    ):
        assert (request, board.link.ask(request, payload).status) == (request, status)
    assert board.link.ask(Request.READ, struct.pack("<IIBB", 1, size, 9, 9)).body[4:] == b""
    assert board.link.ask(Request.PUSH, b"\0\2\2\2").fields("<I") == (3,)  # of no use to it
    board.wearable.stop()
    assert (board.content(1), board.log(2).duration_s) == (content, 0)


def test_random_requests_and_resets_spoil_no_night(new_board):
    board, chance = new_board("heart", pages=200), random.Random(1)
    board.wearable.start_replay([0, 1_000_000], KEEPS_SIGNALS)
    board.link.ask(Request.PUSH, b"\1" + pack_samples([900] * 200, 239)[0])
    board.wearable.stop()
    first = board.content(1)
    for _ in range(1500):
        request = chance.choice([*Request, *[Request.PUSH, Request.SKIP, Request.START] * 5])
        numbers = chance.choices([0, 1, 2, 999, 1000, 100_000, 4_096_000, 2**32 - 1], k=8)
        payload = bytes([chance.choice([0, 1, 1, 5, 5])]) + struct.pack("<8I", *numbers)
        if request == Request.SKIP:
            payload = payload[:1] + struct.pack("<I", chance.randrange(30_000))
        if request == Request.PUSH:
            samples = chance.choices([-8_388_607, 0, 800, 5000, 90_000], k=chance.randrange(9))
            payload = payload[:1] + pack_samples(samples, 239)[0]
        if request != Request.CLOCK:
            board.link.ask(request, payload[: chance.choice([0, 3, 99, 99, 99])])
        if chance.random() < 0.02:
            board.boot()
    board.wearable.stop()
    logs = [board.log(number) for number in board.wearable.nights()]
    assert (board.content(1), len(logs) > 5, any(log.resets for log in logs)) == (first, True, True)
    for log in logs:
        expect_rescores(log)
