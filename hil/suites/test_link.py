"""The firmware's end of the link, and the host's timeouts and retries on a poor line."""

import os
import random
import shutil
import struct

import pytest
import serial

from sleepwarp import SleepwarpError, load_model, run_hil, simulate_night
from sleepwarp.core.feed import feed_for
from sleepwarp.core.native import lib
from sleepwarp.device.link import client
from sleepwarp.device.link.client import Link, Request, open_link
from sleepwarp.device.link.replay import replay_over_link
from sleepwarp.emulation.qemu import emulate
from sleepwarp.firmware import tools
from sleepwarp.firmware.baremetal import BOARDS, build_firmware, cached_firmware
from sleepwarp.firmware.sources import ROOT

QEMU = pytest.mark.needs("qemu")


@pytest.fixture
def port():
    with emulate(BOARDS["microbit"], cached_firmware("microbit")) as address:
        yield address


class PoorLine:
    """Loses, repeats and garbles what passes, and adds boot text."""

    def __init__(self, port):
        self.port, self.random, self.faults = port, random.Random(0), 0

    @property
    def in_waiting(self):
        return self.port.in_waiting

    def _spoil(self, data, chance):
        if not data or self.random.random() > chance:
            return data
        self.faults += 1
        return self.random.choice(
            [b"", data * 2, b"booting\r\n" + data, data[:-3] + b"?" + data[-2:]]
        )

    def write(self, data):
        self.port.write(self._spoil(data, 0.1))

    def read(self, size):
        return self._spoil(self.port.read(size), 0.004)


@QEMU
def test_a_poor_line_changes_nothing(port, short_night, models, monkeypatch):
    monkeypatch.setattr(client, "_RESEND_S", 0.05)
    job = models["tiny"].blob, feed_for(short_night, ["resp"])
    with serial.serial_for_url(port, timeout=0.01) as opened:
        expected = replay_over_link(Link(opened), *job).outputs
        line = PoorLine(opened)
        assert replay_over_link(Link(line), *job).outputs == expected
    assert line.faults > 15


@QEMU
def test_a_model_too_large_for_the_board_is_named(port, short_night):
    with pytest.raises(
        SleepwarpError, match=r"needs 3\d{4} bytes of RAM and the microbit has 1\d{4}"
    ):
        run_hil(short_night, port)


@QEMU
def test_the_device_checks_the_blob_itself(port, short_night):
    blob = load_model().blob
    with open_link(port) as link, pytest.raises(SleepwarpError, match="checksum fails"):
        replay_over_link(
            link, blob[:99] + bytes([blob[99] ^ 1]) + blob[100:], feed_for(short_night, ["resp"])
        )


@QEMU
def test_bad_requests_are_refused_and_leave_the_device_working(port, short_night, models):
    job = models["tiny"].blob, feed_for(short_night, ["resp"])
    with open_link(port) as link:
        assert link.ask(Request.RUN).status == lib.SLW_ERR_ORDER
        assert link.ask(Request.SCORE_NEXT).status == lib.SLW_ERR_ORDER
        assert link.ask(Request.SCORE_BEGIN, bytes(4)).status == lib.SLW_ERR_NOT_MODEL
        assert link.ask(Request.MODEL, struct.pack("<I", 1 << 31)).status == lib.SLW_ERR_ARGUMENT
        assert link.ask(0x7F).status == lib.SLW_ERR_VERSION
        expected = replay_over_link(link, *job).outputs
        assert link.ask(Request.SCORE_NEXT, b"row").status == lib.SLW_ERR_ARGUMENT
        assert link.ask(Request.BEGIN, struct.pack("<I", 999)).status == lib.SLW_ERR_ARGUMENT
        assert link.ask(Request.BEGIN, struct.pack("<I", 25000)).status == lib.SLW_OK
        for payload in (b"", b"\0\x80", b"\0" + b"\xff" * 9, b"\0" + b"\xfe\xff\xff\x7f" * 50):
            assert link.ask(Request.PUSH, payload).status == lib.SLW_ERR_ARGUMENT
        assert replay_over_link(link, *job).outputs == expected


@QEMU
def test_a_board_with_only_its_first_header_checks_the_core_and_keeps_no_nights(tmp_path):
    for name in ("csrc", "edge"):
        shutil.copytree(ROOT / name, tmp_path / name)
    boards = tmp_path / "edge" / "baremetal" / "boards"
    shutil.rmtree(boards / "mps2_an386")
    plain = (boards / "mps2_an386.c").read_text().replace('#include "board_extras.h"', "")
    (boards / "mps2_an386.c").write_text(plain.replace("bool board_has", "static int board_has"))
    board = BOARDS["mps2-an386"]
    with emulate(board, build_firmware(board, tmp_path, tmp_path, ["-O0"])) as port:
        with open_link(port) as link:
            assert (link.board, link.identity) == ("mps2-an386", None)
            assert link.ask(Request.STATUS).status == lib.SLW_ERR_VERSION
        assert run_hil(simulate_night(0.1, kinds=["activity"]), port).mismatches == 0


def test_a_silent_port_is_given_up_on(short_night, monkeypatch):
    monkeypatch.setattr(client, "_HELLO_TIMEOUT_S", 0.1)
    ends = os.openpty()
    with pytest.raises(SleepwarpError, match="no answer to HELLO"):
        run_hil(short_night, os.ttyname(ends[1]))
    for end in ends:
        os.close(end)


def test_a_missing_emulator_is_named_with_its_remedy(short_night, monkeypatch):
    monkeypatch.setattr(tools, "find_tool", lambda name: None)
    with pytest.raises(
        SleepwarpError, match=r"(sudo apt install|.*Debian calls it) qemu-system-arm"
    ):
        run_hil(short_night, "qemu-m4")
