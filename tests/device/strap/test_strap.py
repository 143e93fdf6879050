"""A strap's packets, the alignment of its beats, and the night's clock and files. No radio."""

import struct
from datetime import datetime, timedelta, timezone
from itertools import pairwise, product

import numpy as np
import pytest

from sleepwarp import SleepwarpError, read_night
from sleepwarp.device.strap.beat_chain import BeatChain
from sleepwarp.device.strap.clock import NightClock
from sleepwarp.device.strap.measurement import parse_measurement
from sleepwarp.device.strap.night_files import Origin, open_strap_night

ORIGIN = Origin("02:00:00:00:18:0D", datetime(2026, 3, 28, 23, tzinfo=timezone(timedelta(hours=1))))


def test_every_combination_of_flags():
    for wide, contact, energy, count, reserved in product(
        (0, 1), range(4), (0, 1), (None, 0, 1, 7), (0, 0xE0)
    ):
        ticks = tuple(range(1000, 1000 + (count or 0)))
        flags = wide | contact << 1 | energy << 3 | (count is not None) << 4 | reserved
        packet = bytes([flags]) + (b"\x2c\x01" if wide else b"\x3e") + b"\x34\x12" * energy
        packet += struct.pack(f"<{len(ticks)}H", *ticks)
        expected = (300 if wide else 62, [None, None, False, True][contact], ticks)
        assert parse_measurement(packet) == expected


@pytest.mark.parametrize("packet", ["", "00", "013c", "083c01", "103c00", "193c000100000401"])
def test_a_packet_that_ends_within_a_field_is_malformed(packet):
    assert parse_measurement(bytes.fromhex(packet)) is None


def test_bytes_that_no_flag_announces_are_not_intervals():
    assert parse_measurement(bytes.fromhex("003c0004")) == (60, None, ())


def heart(bpm, seconds=900):
    """No two intervals are equal, so each can be traced."""
    count = round(seconds * bpm / 60)
    noise = np.random.default_rng(bpm).normal(0, 0.02, count)
    intervals_s = 60 / bpm * (1 + 0.06 * np.sin(1.4 * np.arange(count)) + noise)
    return np.cumsum(intervals_s), intervals_s


def sent(beats_s, intervals_s, style):
    if style == "each beat":
        return [(at_s, [one]) for at_s, one in zip(beats_s, intervals_s, strict=True)]
    times_s = np.arange(1, beats_s[-1] + 1)
    parts = np.split(intervals_s, np.searchsorted(beats_s, times_s, "right"))
    packets = [(at_s, list(part)) for at_s, part in zip(times_s, parts[:-1], strict=True)]
    return [one for one in packets if one[1] or style == "each second"]


def place(packets, beats_s, intervals_s):
    """Checks that each step is a true interval or a gap. Gives the share kept and the errors."""
    beats = []
    chain = BeatChain(lambda *beat: beats.append(beat))
    for packet in packets:
        chain.add(*packet)
    chain.cut()
    index_of = {interval_s: index for index, interval_s in enumerate(intervals_s)}
    joins, errors_s = 0, []
    for (before_s, earlier_s), (at_s, interval_s) in pairwise(beats):
        if interval_s is None:
            assert at_s - before_s > 2
        else:
            assert at_s - before_s == pytest.approx(interval_s, abs=1e-9)
            errors_s.append(abs(at_s - beats_s[index_of[interval_s]]))
            joins += earlier_s is not None and index_of[interval_s] != index_of[earlier_s] + 1
    return len(errors_s) / len(intervals_s), joins, max(errors_s)


@pytest.mark.parametrize("style", ["each second", "only with news", "each beat"])
@pytest.mark.parametrize("bpm", [42, 58, 75, 130])
def test_lost_notifications_become_gaps(style, bpm):
    truth = heart(bpm)
    delays_s = np.random.default_rng(1).uniform(0, 0.1, 3000)
    packets = [(at_s + delays_s[n], news) for n, (at_s, news) in enumerate(sent(*truth, style))]
    # There, a second without a beat looks just like a loss, and the doubt costs some beats.
    doubted = 0.07 if (style, bpm) == ("only with news", 58) else 0
    kept, joins, error_s = place(packets, *truth)
    assert (kept > 0.99 - doubted, joins, error_s < 1) == (True, 0, True)
    kept, joins, error_s = place([one for n, one in enumerate(packets) if n % 97 != 50], *truth)
    assert (kept > 0.94 - doubted, joins, error_s < 1.5) == (True, 0, True)


@pytest.mark.parametrize(("held_s", "least_kept"), [(3, 1), (60, 1), (400, 0.6)])
def test_notifications_that_were_held_up_keep_their_time(held_s, least_kept):
    truth = heart(75)
    packets = [
        (200 + held_s if 200 < at_s < 200 + held_s else at_s, news)
        for at_s, news in sent(*truth, "each second")
    ]
    kept, joins, error_s = place(packets, *truth)
    assert (kept >= least_kept, joins, error_s < 0.5) == (True, 0, True)


def test_a_backlog_that_is_cut_short_is_not_misplaced():
    truth = heart(75)
    packets = [(at_s if at_s < 200 else 800, news) for at_s, news in sent(*truth, "each second")]
    assert place(packets[:300], *truth)[2] < 0.5


@pytest.mark.parametrize("speed", [0.976, 0.9995, 1.0005, 1.024])
def test_a_straps_clock_cannot_drift_away(speed):
    beats_s, intervals_s = heart(64, seconds=10_000)
    intervals_s *= speed
    kept, joins, error_s = place(sent(beats_s, intervals_s, "each second"), beats_s, intervals_s)
    assert (kept > 0.85, joins, error_s < 3) == (True, 0, True)


def test_beats_that_the_strap_itself_missed_shift_nothing():
    truth = heart(75)
    packets = [(t, [] if 300 < t < 306 else news) for t, news in sent(*truth, "each second")]
    assert place(packets, *truth)[1:] == (0, pytest.approx(0, abs=0.5))


def test_the_clock_counts_sleep_and_ignores_being_set():
    now = {"wall": 1000, "steady": 5}
    clock = NightClock(lambda: now["wall"], lambda: now["steady"])

    def pass_time(wall_s, steady_s, silent):
        now["wall"] += wall_s
        now["steady"] += steady_s
        if silent:
            clock.catch_up()
            clock.catch_up()
        return clock.arrival_s()

    assert pass_time(3601, 1, silent=False) == 1001  # set forward
    assert pass_time(600, 600, silent=True) == 1601  # asleep
    assert pass_time(-7190, 10, silent=True) == 1611  # set back
    assert pass_time(900, 10, silent=True) == 2511  # asleep, unknown to the steady clock
    assert clock.step_s() == -3600


def add_beats(folder, seconds):
    with open_strap_night(folder) as night:
        for second in seconds:
            night.beats.add(ORIGIN, ORIGIN.start.timestamp() + second * 1025 / 1024, "1000.977")
        night.save()
        night.save()
    return night.beats.path


@pytest.mark.parametrize("torn", [b"", b"2026-03-28T23:0", bytes(5000)], ids=len)
def test_a_night_continues_after_a_torn_row_with_its_precision_and_clock(tmp_path, torn):
    path = add_beats(tmp_path, range(10))
    path.write_bytes(path.read_bytes() + torn)
    night = read_night(add_beats(tmp_path, range(20, 30)))
    assert night.start == datetime(2026, 3, 28, 23)
    expected_s = np.r_[0:10, 20:30] * 1025 / 1024
    np.testing.assert_allclose(night.signal("beats").values, expected_s, rtol=0, atol=2e-6)


@pytest.mark.parametrize(
    "text", ["beat_time_s\n1\n", "no line", "# sleepwarp-strap 2 A 2026-01-01\nbeat_time,rr_ms\n"]
)
def test_another_file_is_never_written_to(tmp_path, text):
    (tmp_path / "beats.csv").write_text(text)
    with pytest.raises(SleepwarpError, match="another folder"):
        add_beats(tmp_path, range(3))
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]


def test_a_folder_has_one_recorder(tmp_path):
    with open_strap_night(tmp_path), pytest.raises(SleepwarpError, match="another recording"):
        add_beats(tmp_path, range(3))
