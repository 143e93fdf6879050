"""What 0.1.0 left on boards and from a strap. All is simulated. Add to these; never change one."""

import hashlib
import json
import shutil
import struct
from datetime import datetime

import pytest

from hil.campaigns.firmware_on_host import Board, build_board
from hil.mocks.bluez import bluez
from hil.mocks.strap import SimulatedStrap, notifications
from released.surface.outputs import virtual_board
from released.surface.pins import HOME, unpack_sample
from sleepwarp import (
    collect_nights,
    device_status,
    flash_device,
    read_night,
    record_strap,
    start_night,
)


def digest_of(content):
    return hashlib.sha256(content).hexdigest()[:16]


@pytest.mark.needs("sanitizers")
def test_microbit_store_1_keeps_its_model_its_night_and_the_night_in_progress(tmp_path):
    """The image is the flash from page 52 on, after a power cut in the second night."""
    image = unpack_sample("microbit-store-1.bin")
    with Board(build_board(tmp_path), pages=186) as board:
        for index, (word,) in enumerate(struct.iter_unpack("<i", image)):
            if word != -1 or index < 18 * 256:  # a new board has written no log page
                board.tell("poke", index, word)
        board.tell("boot")
        status = board.wearable.status()
        assert (status.model, status.finished_nights, status.night) == ("edb38c8c", 1, 2)
        assert digest_of(board.content(1)) == "1ab6edec0a0e5e56"
        board.wait(1)
        board.wearable.stop()
        resumed = board.log(2)
        assert [row[4] for row in resumed.rows] == [0, 0, 0, 0, 0, 0, 1]  # good, and then a gap
        assert digest_of(b"".join(resumed.rows[:4])) == "a7101649ec6aa68a"
        assert board.wearable.start() == 3


def test_flashing_a_micropython_board_keeps_its_files_of_version_1(tmp_path, monkeypatch):
    monkeypatch.setenv("SLEEPWARP_HOME", str(tmp_path))
    folder = tmp_path / "virtual" / "flash" / "sleepwarp"
    (folder / "nights").mkdir(parents=True)
    (tmp_path / "virtual" / "id").write_text("109bd1b8f24a50ca")
    files = json.loads(unpack_sample("board-files-1.json")) | {"key.bin": bytes(range(32)).hex()}
    for name, content in files.items():
        (folder / name).write_bytes(bytes.fromhex(content))
    settings = json.loads((folder / "settings.json").read_text())
    with virtual_board() as port:
        flash_device(port)
        assert device_status(port).model == "activity"
        (night,) = collect_nights(port, tmp_path / "nights")
        assert start_night(port) == 2
    assert (night.number, night.epochs, night.mismatches) == (1, 30, 0)
    assert (night.folder / "night.log").read_bytes().hex() == files["nights/1.log"]
    assert (folder / "key.bin").read_bytes().hex() == files["key.bin"]
    assert json.loads((folder / "settings.json").read_text()).items() >= settings.items()


def test_strap_night_1_opens_whole():
    beats = read_night(HOME / "strap-night-1" / "beats.csv")
    time_s = beats.signal("beats").values
    assert beats.start == datetime(2025, 1, 30, 23, 0, 0, 900312)
    assert (len(time_s), time_s.sum()) == (64, pytest.approx(1905.576194))
    rates = read_night(HOME / "strap-night-1" / "heart_rate.csv").signal("heart_rate").values
    assert (len(rates), rates.sum()) == (60, 3836)


@pytest.mark.needs("dbus")
def test_strap_night_1_can_be_continued(tmp_path, monkeypatch):
    before = (shutil.copytree(HOME / "strap-night-1", tmp_path / "night") / "beats.csv").read_text()
    with bluez() as radio:
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", radio.address)
        script = notifications([100.0 + second for second in range(10)])
        strap = SimulatedStrap(radio, script, (), start_s=1738278000, end_s=121)
        strap.clock.go_to(99)
        after = record_strap(tmp_path / "night", hours=2 / 60, clock=strap.clock).read_text()
    assert after.startswith(before)
    assert len(after) > len(before)
