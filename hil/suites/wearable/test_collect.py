"""Collecting over poor links and onto poor disks loses nothing, and stores nothing twice."""

import errno
import random
import sys
from pathlib import Path

import pytest
import serial

from hil.mocks.radio import BoardOnAir
from sleepwarp import (
    SleepwarpError,
    collect_nights,
    device_status,
    replay_night,
    simulate_night,
    start_night,
)
from sleepwarp.core.frames import FrameReader, encode_frame
from sleepwarp.core.native import lib
from sleepwarp.device.ble import port as ble
from sleepwarp.device.collect import fetch
from sleepwarp.device.collect.archive import Archive
from sleepwarp.device.control import watch_device
from sleepwarp.device.link import client as link
from sleepwarp.device.link import ports
from sleepwarp.device.link.wearable import Wearable, open_wearable
from sleepwarp.io import atomic
from support.collected import assert_same_bits, collect_one, log_of, notices_of


@pytest.fixture
def out(tmp_path):
    return tmp_path / "nights"


@pytest.fixture
def board(boards, short_night):
    board = boards()
    replay_night(short_night, board.port)
    return board


def every(count, act):
    """A spoiler that acts on each so-manyth packet, and lets all through."""
    seen = []
    return lambda packet: (seen.append(0), len(seen) % count or act(), [packet])[2]


def test_collecting_again_adds_nothing_and_keeps_the_users_edits(board, out):
    (first,) = collect_nights(board.port, out, keep=True)
    (first.folder / "epochs.csv").write_text("mine")
    (first.folder / "report.html").unlink()
    study = (out / "study.csv").read_text()
    (again,) = collect_nights(board.port, out)
    assert (again.folder, again.is_new, again.is_erased) == (first.folder, False, True)
    assert (first.folder / "epochs.csv").read_text() == "mine"
    assert (first.folder / "report.html").exists()
    assert (out / "study.csv").read_text() == study
    assert collect_nights(board.port, out) == []
    assert (out / first.device).stat().st_mode & 0o077 == 0


def test_a_wiped_devices_numbers_do_not_overwrite(board, boards, out):
    wiped = boards()
    replay_night(simulate_night(hours=0.1, seed=9), wiped.port)
    first, second = collect_nights([board.port, wiped.port], out)
    assert first.number == second.number
    assert log_of(first).rows != log_of(second).rows


def test_one_absent_device_does_not_hold_up_the_others(board, out, cli):
    done = cli("collect", out / "absent", board.port, "--out", out)
    assert done.status == 1
    assert "absent: it cannot be opened" in done.err
    assert "night 1: 6 min, the same bits" in done.out


@pytest.mark.parametrize("left", ["its own", "another's"])
def test_an_interrupted_transfer_goes_on_if_it_can(board, out, monkeypatch, short_night, left):
    download, offsets = fetch.download, []

    def cut_short(link, night, offset, size):
        offsets.append(offset)
        for content in download(link, night, offset, size):
            yield content
            if offsets == [0] and (offset := offset + len(content)) > 5000:
                raise KeyboardInterrupt

    monkeypatch.setattr(fetch, "download", cut_short)
    with pytest.raises(KeyboardInterrupt):
        collect_nights(board.port, out)
    (part,) = out.glob("*/*.part")
    if left == "another's":
        part.write_bytes(part.read_bytes()[::-1])
    (night,) = collect_nights(board.port, out)
    assert offsets == [0, 5200] + [0] * (left == "another's")
    assert not part.exists()
    assert_same_bits(log_of(night), short_night)


def test_a_night_is_erased_only_once_it_is_on_disk(board, out, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(atomic.os, "fsync", full)
        with pytest.raises(SleepwarpError, match="no space left"):
            collect_nights(board.port, out)
    with monkeypatch.context() as patch:  # a disk that gives back something else
        write = atomic._write_durably
        patch.setattr(
            atomic, "_write_durably", lambda path, data, *rest: write(path, data[:-1] + b"?", *rest)
        )
        with pytest.raises(SleepwarpError, match="is not the device's; it keeps its own"):
            collect_nights(board.port, out / "bad")
    assert device_status(board.port).finished_nights == 1
    assert len(collect_nights(board.port, out)) == len(list(out.glob("*/night-*"))) == 1


def test_a_killed_run_leaves_no_draft_and_loses_no_row_of_the_study(board, out, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Archive, "_add_to_study", lambda *_: sys.exit())
        with pytest.raises(SystemExit):
            collect_nights(board.port, out)
    (folder,) = out.glob("*/night-*")
    litter = folder / ".sleepwarp-0123456789abcdef", folder.with_name(".night-7.part")
    for path in litter:
        path.touch()
    collect_nights(board.port, out)
    assert (out / "study.csv").read_text().count("night.edf") == 1
    assert not any(path.exists() for path in litter)


def test_ble_that_loses_repeats_and_garbles_packets(board, air, out, short_night):
    chance, faults = random.Random(1), []

    def spoil(packet):
        if chance.random() > 0.05:
            return [packet]
        faults.append(packet)
        return chance.choice([[], [], [packet] * 2, [packet[::-1]]])

    air.spoil = spoil
    (night,) = collect_nights(air.address, out)
    assert_same_bits(log_of(night), short_night)
    assert len(faults) > 30


@pytest.mark.parametrize("fault", ["disconnect", "stall", "reset"])
def test_ble_that_breaks_again_and_again(board, air, out, short_night, monkeypatch, fault):
    """A stall is what a host that sleeps leaves behind. Each connection is a new client."""
    monkeypatch.setattr(link, "_TIMEOUT_S", 1.0)
    monkeypatch.setattr(ports, "BlePort", lambda address: ble.BlePort(address, 1.0))
    breaks = []
    act = board.reset if fault == "reset" else getattr(air.handle, fault)
    air.spoil = every(400, lambda: breaks.append(act()))
    (night,) = collect_nights(air.address, out)
    assert_same_bits(log_of(night), short_night)
    assert len(breaks) >= 2


def test_ble_that_never_delivers_fails_clearly(board, air, out, monkeypatch):
    monkeypatch.setattr(link, "_TIMEOUT_S", 0.4)
    monkeypatch.setattr(
        Wearable, "digest", lambda *_: (setattr(air, "spoil", lambda _: []), (9, 9))[1]
    )
    monkeypatch.setattr(link, "_HELLO_TIMEOUT_S", 0.4)
    with pytest.raises(SleepwarpError, match=f"{air.address}: no answer to"):
        collect_nights(air.address, out)


def test_a_larger_mtu_gives_larger_notifications_but_no_larger_writes(board, radio, out):
    air, sizes = BoardOnAir(board, radio, mtu=185), set()
    air.spoil = lambda packet: sizes.add(len(packet)) or [packet]
    assert (
        len(collect_nights(air.address, out)) == 1
    )  # the simulator fails a write of over 20 bytes
    assert max(sizes) == 182


def test_opening_the_port_resets_the_board_and_its_night_survives(boards, monkeypatch):
    board, open_port = boards(), serial.serial_for_url
    start_night(board.port)
    board.hurry(400)

    def resetting(*arguments, **options):
        port = open_port(*arguments, **options)
        board.reset()  # its boot text, with a zero in it, now comes before any frame
        return port

    monkeypatch.setattr(serial, "serial_for_url", resetting)
    assert device_status(board.port).state == "recording"
    board.hurry(70)
    log = log_of(collect_one(board, stop=True))
    assert [reset.gap_epoch for reset in log.resets] == [13, 16]
    assert len(log.results) == 17


def test_monitor_outlasts_a_reset(board, air):
    watching = watch_device(air.address, 0)
    assert next(watching).finished_nights == 1
    board.reset()
    with pytest.warns(match="reconnecting"):
        assert next(watching).finished_nights == 1
    watching.close()


def test_a_port_in_use_is_named(board, out):
    with (
        open_wearable(board.port),
        pytest.raises(SleepwarpError, match="another program has it open"),
    ):
        collect_nights(board.port, out)


def test_a_damaged_or_wrong_log_says_so(board, out, cli):
    content = (collect_one(board).folder / "night.log").read_bytes()
    frames = FrameReader().feed(content)
    row = next(at for at, frame in enumerate(frames) if frame[0] == 5)
    Path("damaged.log").write_bytes(content.replace(encode_frame(*frames[row]), b"\0torn"))
    (night,) = collect_nights("damaged.log", out)
    assert night.epochs == 12
    assert "1 of the log's records were damaged" in notices_of(night)

    kind, sequence, result = last = [one for one in frames if one[0] == lib.SLW_LOG_FINAL][-1]
    wrong = encode_frame(kind, sequence, result[:-1] + bytes([result[-1] ^ 1]))
    Path("wrong.log").write_bytes(content.replace(encode_frame(*last), wrong))
    done = cli("collect", "wrong.log")
    assert done.status == 1
    assert "1 results differ on the host" in done.out


def test_a_log_of_a_newer_version_is_stored_and_not_erased(board, out, monkeypatch):
    def newer(content):
        raise SleepwarpError("it is a night log of version 2; upgrade sleepwarp")

    monkeypatch.setattr(fetch, "decode_log", newer)
    for left, options in ((1, {}), (0, {"erase_unreadable": True})):
        with pytest.raises(SleepwarpError, match="upgrade sleepwarp; a copy is in"):
            collect_nights(board.port, out, **options)
        assert device_status(board.port).finished_nights == left
    (copy,) = out.glob("*/*/night.log")
    assert collect_nights(str(copy), out)[0].epochs == 12
