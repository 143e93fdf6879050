"""The tracker on block devices of every shape, with the power cut at every write."""

from functools import cache

import pytest

from sleepwarp import load_model, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.native import lib
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.records import decode_rows, encode_live_results, encode_results, encode_rows
from sleepwarp.core.scorer import live_records, score_records
from support.trackers import Flash, Tracker

KINDS = ["heart_rate", "spo2"]  # this model's rows lag, so a reset takes some
DEVICES = {
    "SPI NOR": (4096, 16),
    "EEPROM": (32, 1024, 1, False),
    "SAM D21": (256, 128),
    "DataFlash": (528, 64),
    "STM32L4": (2048, 24, 8),
    "STM32H7": (1 << 17, 6, 32),
    "file": (1000, 40, 0, False),
}


@cache
def feed():
    return feed_for(simulate_night(hours=0.5, kinds=KINDS), KINDS)


def tracker_on(flash, **options):
    return Tracker("oximetry", feed().rates_mhz, flash, **options)


def assert_scored_from_its_rows(log):
    blob = LoadedBlob(log.blob)
    rows = decode_rows(blob, log.rows)
    assert list(log.results.values()) == encode_results(blob, score_records(blob, rows)[0])
    assert list(log.live_results.values()) == encode_live_results(blob, live_records(blob, rows)[0])
    assert log.missing_records == 0


@pytest.mark.parametrize("device", DEVICES)
def test_a_night_has_the_hosts_bits_on_any_device(device):
    log = tracker_on(Flash(*DEVICES[device])).record(feed().by_epoch())
    host = replay_on_host(LoadedBlob(log.blob), feed(), keeps_evidence=True)[0]
    assert (log.number, log.rows) == (1, host.rows)
    assert_scored_from_its_rows(log)


@pytest.mark.parametrize("device", ["SAM D21", "STM32L4", "file"])
def test_a_cut_in_any_write_loses_at_most_the_epoch_under_way(device):
    epochs, flash = list(feed().by_epoch())[:5], Flash(*DEVICES[device])
    blob = LoadedBlob(load_model("oximetry").blob)
    unbroken = [
        encode_rows(blob, FrontEnd(blob, feed().rates_mhz, keeps_evidence=True).run(epochs[:count]))
        for count in range(len(epochs) + 1)
    ]
    tracker = tracker_on(flash)
    tracker.record(epochs[:1])
    tracker.record(epochs[:2])
    kept, start, flash.journal, fed_by = tracker.content(2), bytes(flash.content), [], []
    tracker.erase(1)
    tracker.start()
    for epoch in epochs:
        tracker.feed([epoch])
        fed_by.append(len(flash.journal))
    assert tracker.now().rows < len(epochs) - 1
    tracker.end()
    for operations in range(len(flash.journal) + 1):
        for torn in (False, True):
            after = tracker_on(flash.after_cut(start, operations, torn))
            after.end()
            fed = sum(operations >= done for done in fed_by)
            assert after.content(2) == kept
            assert 1 not in after.nights() or len(after.log(1).results) == 1
            assert 3 in after.nights() or fed == 0
            if 3 in after.nights():
                assert_scored_from_its_rows(log := after.log(3))
                rows = log.rows[: log.resets[0].gap_epoch] if log.resets else log.rows
                assert len(rows) >= fed
                assert rows[:fed] in (whole[:fed] for whole in unbroken[fed:])


def test_a_callback_that_fails_stops_all_writing_and_loses_nothing():
    epochs = list(feed().by_epoch())
    for calls in range(0, 400, 7):
        tracker = tracker_on(flash := Flash(*DEVICES["SPI NOR"]))
        tracker.record(epochs[:2])
        kept = tracker.content(1)
        tracker.start()
        tracker.feed(epochs[:4])
        flash.calls_until_failure = calls
        for signal, piece in (one for pieces in epochs[4:] for one in pieces):
            if tracker.now().failure == lib.SLW_OK:
                tracker.offer(signal, piece)
        written = len(flash.journal)
        assert tracker.offer(lib.SLW_SIGNAL_SPO2, 5) == 0
        statuses = tracker.stop(0), tracker.start(), tracker.erase(1), tracker.now().failure
        assert (set(statuses), len(flash.journal)) == ({lib.SLW_ERR_STORAGE}, written)
        again = tracker_on(flash)
        assert (len(again.end().rows) >= 4, again.content(1)) == (True, kept)


@pytest.mark.parametrize(
    "shape", [(4096, 5), (256, 23), (0, 64), (4096, 64, 3), (4096, 64, 64), (1022, 11)]
)
def test_a_device_outside_the_limits_is_refused_untouched(shape):
    tracker = tracker_on(flash := Flash(*shape))
    assert (tracker.opened, tracker.start()) == (lib.SLW_ERR_ARGUMENT,) * 2
    assert (tracker.nights(), flash.journal, flash.broken_rules) == ([], [], [])


def test_large_pages_are_not_erased_for_a_few_minutes_of_samples():
    tracker = tracker_on(flash := Flash(*DEVICES["STM32H7"]))
    tracker.record(feed().by_epoch())
    assert flash.erasures == 4  # the counter, the log, and the tail before and after its use


def test_a_full_device_ends_the_night_with_its_results_and_starts_none_until_one_is_erased():
    tracker, hour = tracker_on(Flash(1024, 26)), list(feed().by_epoch()) * 8
    tracker.start()
    for signal, piece in (one for pieces in hour for one in pieces):
        tracker.offer(signal, piece)
    assert_scored_from_its_rows(log := tracker.end())
    assert (log.stop_cause, len(log.rows) > 120) == ("full", True)
    assert tracker.start() == lib.SLW_ERR_FULL
    assert tracker.erase(tracker.next_night(999)) == lib.SLW_ERR_NO_NIGHT  # and not the latest
    assert (tracker.erase(1), tracker.erase(1)) == (lib.SLW_OK, lib.SLW_ERR_NO_NIGHT)
    assert tracker.record(hour[:3]).number == 2
