"""The micro:bit's firmware on QEMU with its true 16 kB, flashed through a simulated drive."""

import json
import shutil
import socket
import struct
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchmarks.recordings import STUDY
from sleepwarp import (
    SleepwarpError,
    collect_nights,
    load_model,
    read_night,
    replay_night,
    simulate_night,
)
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.native import lib
from sleepwarp.core.night_log import decode_log
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.records import encode_rows
from sleepwarp.data.night_log import KEEPS_SIGNALS
from sleepwarp.device.install import microbit as microbit_install
from sleepwarp.device.install import microbit_drive
from sleepwarp.device.install.microbit import flash_drive, write_hex
from sleepwarp.device.install.microbit_drive import find_drives, is_drive
from sleepwarp.device.known_models import blob_crc
from sleepwarp.device.link import client
from sleepwarp.device.link.client import Request
from sleepwarp.device.link.wearable import MODEL, open_wearable
from sleepwarp.emulation.qemu import emulate
from sleepwarp.firmware import tools
from sleepwarp.firmware.baremetal import BOARDS, cached_firmware
from support.networks import network_model

QEMU = pytest.mark.needs("qemu")
TIMEOUT_S = 60
SERIAL_NUMBER = "9901000051114e4500208010000000380000000097969901"
STACK_BYTES = 2048


def until(condition):
    deadline = time.monotonic() + TIMEOUT_S
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


def make_drive(folder, board_id=SERIAL_NUMBER, mode="Interface"):
    folder.mkdir(parents=True)
    lines = ["# DAPLink Firmware", f"Unique ID: {board_id}", f"Daplink Mode: {mode}", ""]
    (folder / "DETAILS.TXT").write_text("\r\n".join(lines))
    return folder


class Microbit:
    """Does as DAPLink does with a file on its drive: erases the chip, runs it, and mounts anew."""

    def __init__(self, folder):
        self.folder, self.drive = folder, make_drive(folder / "MICROBIT")
        self.address = self.failure = None
        self._running = ExitStack()

    def ports(self):
        port = SimpleNamespace(
            device=self.address, vid=0x0D28, pid=0x0204, serial_number=SERIAL_NUMBER.upper()
        )
        return [port] if self.address else []

    def flash(self, model):
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=[done])
        watcher.start()
        try:
            return flash_drive(self.drive, model)
        finally:
            done.set()
            watcher.join()

    def _watch(self, done):
        while not done.wait(0.01):
            for file in self.drive.glob("*.HEX"):
                if file.read_text().endswith(":00000001FF\n"):
                    if self.failure:
                        (self.drive / "FAIL.TXT").write_text(self.failure)
                    else:
                        self.power_on(Path(shutil.copy(file, self.folder)))
                    file.unlink()

    def power_on(self, image, *options, board="microbit"):
        self.power_off()
        self._sockets = Path(self._running.enter_context(tempfile.TemporaryDirectory()))
        options = [*options, "-accel", "tcg", "-qtest-log", "none"]
        for name in ("qmp", "qtest"):
            options += [f"-{name}", f"unix:{self._sockets / name},server=on,wait=off"]
        self.address = self._running.enter_context(emulate(BOARDS[board], image, options))

    def power_off(self):
        self._running.close()

    @contextmanager
    def _talk(self, name):
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(TIMEOUT_S)
            connection.connect(str(self._sockets / name))
            with connection.makefile("rw") as file:
                yield file

    def _command(self, name, event=None, **arguments):
        with self._talk("qmp") as file:
            for one in {"execute": "qmp_capabilities"}, {"execute": name, "arguments": arguments}:
                print(json.dumps(one), file=file, flush=True)
            heard = []
            while sum("return" in one for one in heard) < 2 or event not in (
                None,
                *(one.get("event") for one in heard),
            ):
                heard.append(json.loads(file.readline()))
                assert "error" not in heard[-1]

    def reset(self):
        self._command("system_reset", event="RESET")

    def cut_power(self):
        """Only the flash comes back. A reset would not do: QEMU then loads the HEX file again."""
        self._command("stop")
        self._command("memsave", val=0, size=256 << 10, filename=str(self.folder / "flash.bin"))
        self.power_on(self.folder / "flash.bin")

    def set_button(self, is_down):
        with self._talk("qtest") as file:
            print(f"set_irq_in /machine/nrf51 unnamed-gpio-in 17 {int(not is_down)}", file=file)
            file.flush()
            assert file.readline().strip() == "OK"


@pytest.fixture
def microbit(tmp_path, monkeypatch):
    board = Microbit(tmp_path)
    monkeypatch.setattr("serial.tools.list_ports.comports", board.ports)
    monkeypatch.setattr(microbit_drive, "_mounted", list)
    yield board
    board.power_off()


@pytest.fixture
def belt_model():
    return load_model("microbit")


def activity_night(hours):
    return simulate_night(hours=hours, kinds=["activity"])


def collected_log(night):
    return decode_log((night.folder / "night.log").read_bytes())


@QEMU
@pytest.mark.needs("recordings")
def test_a_real_night_outlasts_a_reset_and_a_power_cut(microbit, belt_model, tmp_path):
    assert "Self-test passed" in microbit.flash(belt_model)[-1]
    blob = LoadedBlob(belt_model.blob)
    feed = feed_for(read_night(STUDY.parent / "slp45.edf"), blob.signals)
    with open_wearable(microbit.address) as wearable:
        assert wearable.link.free_bytes < 16 << 10
        wearable.start_replay(feed.rates_mhz, KEEPS_SIGNALS)
        wearable.feed(feed, range(15))
        assert wearable.status().epochs == 12
        microbit.reset()
        assert wearable.link.ask(Request.PUSH, b"\0\0").status == lib.SLW_ERR_ORDER
    with open_wearable(microbit.address) as wearable:
        assert wearable.status().epochs == 16
        wearable.feed(feed, range(15, 50))
    microbit.cut_power()
    with open_wearable(microbit.address) as wearable:
        wearable.feed(feed, range(50, 70))
        wearable.stop()
        assert wearable.link.ask(Request.FOOTPRINT).fields("<2I")[1] < 0.8 * STACK_BYTES

    (night,) = collect_nights(microbit.address, tmp_path / "nights")
    log = collected_log(night)
    assert (night.epochs, night.mismatches, night.is_erased) == (72, 0, True)
    assert (len(log.results), len(log.live_results), log.missing_records) == (72, 72, 0)
    assert sum(result[4] != lib.SLW_STAGE_UNSCORED for result in log.results.values()) > 15
    assert [reset[:2] for reset in log.resets] == [(15, 16), (51, 52)]
    epochs = list(feed.by_epoch())
    # The last three rows before the power cut were made again, with less history.
    for fed, at, count in (epochs[:15], 0, 15), (epochs[15:50], 16, 32), (epochs[50:70], 52, 20):
        expected = encode_rows(blob, FrontEnd(blob, feed.rates_mhz).run(fed))[:count]
        assert [row[4:] for row in log.rows[at : at + count]] == [row[4:] for row in expected]
    assert (night.folder / "night.edf").exists()


@QEMU
def test_a_full_store_says_so_and_new_firmware_waits_for_its_nights(microbit, tmp_path):
    model = load_model("activity")
    assert "can replay nights, but not record one" in microbit.flash(model)[1]
    with open_wearable(microbit.address) as wearable:
        for _ in range(2):
            wearable.start_replay([0, 0, 0, 0, 1000], 0)
            wearable.link.ask(Request.SKIP, struct.pack("<BI", 4, 10 * 3600))
            wearable.stop()
        assert wearable.status().is_full
    with pytest.raises(SleepwarpError, match="full"):
        replay_night(activity_night(0.1), microbit.address)
    with pytest.raises(SleepwarpError, match="holds nights that new firmware would erase"):
        microbit.flash(model)
    logs = list(map(collected_log, collect_nights(microbit.address, tmp_path / "nights")))
    assert [log.stop_cause for log in logs] == ["command", "full"]
    assert all(len(log.results) == len(log.rows) > 700 for log in logs)
    assert replay_night(activity_night(0.1), microbit.address) == 3


@QEMU
def test_a_model_is_replaced_over_the_link_unless_it_is_cut_short_or_too_large(microbit, tmp_path):
    first, second, third = map(load_model, ("activity", "wrist", "oximetry"))
    microbit.flash(first)
    with open_wearable(microbit.address) as wearable:
        with pytest.raises(SleepwarpError):
            wearable.replace(MODEL, load_model("breathing").blob)
        wearable.replace(MODEL, second.blob)
        wearable.link.ask(Request.PUT, bytes(5) + third.blob[:200]).checked()  # over the first
    microbit.cut_power()
    night = simulate_night(hours=0.2, kinds=["heart_rate", "activity"])
    replay_night(night, microbit.address)
    with open_wearable(microbit.address) as wearable:
        wearable.replace(MODEL, third.blob)
        assert wearable.status().model == f"{blob_crc(third.blob):08x}"
    log = collected_log(*collect_nights(microbit.address, tmp_path / "nights"))
    blob = LoadedBlob(second.blob)
    expected = replay_on_host(blob, feed_for(night, blob.signals))[0]
    assert (log.blob, log.rows) == (second.blob, expected.rows)
    assert list(log.live_results.values()) == expected.live_results


@QEMU
def test_button_a_records_on_the_timer_though_the_emulator_has_no_adc(
    microbit, belt_model, tmp_path
):
    write_hex(belt_model, tmp_path / "belt.hex")
    microbit.power_on(tmp_path / "belt.hex", "-icount", "sleep=off")  # idle time is skipped
    with open_wearable(microbit.address) as wearable:
        microbit.set_button(True)
        until(lambda: wearable.status().state == "recording")
        microbit.set_button(False)
        until(lambda: wearable.status().epochs >= 3)
        microbit.set_button(True)
        until(lambda: wearable.status().state == "idle")
    log = collected_log(*collect_nights(microbit.address, tmp_path / "nights"))
    assert (log.stop_cause, log.rates_mhz[0], log.flags) == ("button", 10_000, 0)
    assert len(log.rows) == (round(log.duration_s * 10) + 29) // 300 >= 3
    # By QEMU's version, a missing register reads as 0 or as 1.
    assert {row[4] for row in log.rows} <= {lib.SLW_QUALITY_GAP, lib.SLW_QUALITY_FLAT}


@QEMU
def test_the_mps2_keeps_a_large_models_night_through_a_reset(microbit, tmp_path):
    model, feed = load_model("breathing"), feed_for(simulate_night(0.1), ["resp"])
    microbit.power_on(cached_firmware("mps2-an386"), board="mps2-an386")
    with open_wearable(microbit.address) as wearable:
        wearable.replace(MODEL, model.blob)
        wearable.start_replay(feed.rates_mhz, KEEPS_SIGNALS)
        wearable.feed(feed, range(3))
    microbit.reset()
    with open_wearable(microbit.address) as wearable:
        wearable.feed(feed, range(3, 5))
        wearable.stop()
    (collected,) = collect_nights(microbit.address, tmp_path / "nights")
    qualities = [row[4] for row in collected_log(collected).rows]
    assert (collected.mismatches, qualities) == (0, [0, 0, 0, 1, 0, 0])


@QEMU
def test_the_largest_released_model_that_scored_live_still_does(microbit, tmp_path):
    write_hex(load_model("heart"), tmp_path / "heart.hex")
    microbit.power_on(tmp_path / "heart.hex")
    with open_wearable(microbit.address) as wearable:
        wearable.start_replay([0, 1_000_000], 0)
        assert (wearable.status().state, wearable.status().fault) == ("recording", "")


@QEMU
def test_a_model_without_room_for_its_self_test_is_still_flashed(microbit):
    assert "It passed with 'activity'" in microbit.flash(load_model("wrist"))[-1]


@QEMU
def test_a_failure_to_program_is_reported(microbit):
    microbit.failure = "error: The transfer timed out.\r\ntype: transient, user\r\n"
    with pytest.raises(SleepwarpError, match=r"MICROBIT: .*\(The transfer timed out\)"):
        microbit.flash(load_model("activity"))


@QEMU
def test_without_a_port_or_a_remount_it_says_what_it_could_not_check(microbit, monkeypatch):
    monkeypatch.setattr(microbit_drive, "_REMOUNT_TIMEOUT_S", 0.05)
    (microbit.drive / "FAIL.TXT").write_text("error: of an earlier copy")
    told = " ".join(flash_drive(microbit.drive, load_model("activity")))
    assert "has not come back" in told
    assert "untested, its clock is not set" in told


@QEMU
def test_a_port_that_cannot_be_opened_stops_the_copy_and_a_silent_one_does_not(
    microbit, monkeypatch, tmp_path
):
    model = load_model("activity")
    with pytest.raises(SleepwarpError, match="nothing was copied, since it may hold nights"):
        flash_drive(microbit.drive, model, str(tmp_path / "no-port"))
    assert not list(microbit.drive.glob("*.HEX"))
    monkeypatch.setattr(client, "_HELLO_TIMEOUT_S", 0.05)
    monkeypatch.setattr(microbit_drive, "_REMOUNT_TIMEOUT_S", 0.05)
    with pytest.raises(SleepwarpError, match=r"copied .* no answer to HELLO"):
        flash_drive(microbit.drive, model, "loop://")


@QEMU
def test_a_model_too_large_gets_no_hex_file(tmp_path):
    with pytest.raises(SleepwarpError, match=r"needs about 3\d,\d{3} bytes of RAM .* has 12,\d{3}"):
        write_hex(load_model("breathing"), tmp_path / "breathing.hex")
    with pytest.raises(SleepwarpError, match="needs the core's network, for which a micro:bit"):
        write_hex(network_model(), tmp_path / "network.hex")
    assert not list(tmp_path.iterdir())


def test_a_missing_compiler_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(tools, "find_tool", lambda name: None)
    with pytest.raises(
        SleepwarpError, match=r"(sudo apt install|.*Debian calls it) gcc-arm-none-eabi"
    ):
        cached_firmware("microbit")


@pytest.mark.parametrize(
    ("details", "cause"),
    [
        ({"board_id": "9904" + SERIAL_NUMBER[4:]}, "micro:bit v2"),
        ({"board_id": "0240" + SERIAL_NUMBER[4:]}, "no micro:bit's drive"),
        ({"mode": "Bootloader"}, "maintenance mode"),
    ],
)
def test_other_drives_are_refused(tmp_path, details, cause):
    drive = make_drive(tmp_path / "drive", **details)
    with pytest.raises(SleepwarpError, match=cause):
        flash_drive(drive, load_model("activity"))
    assert [file.name for file in drive.iterdir()] == ["DETAILS.TXT"]


def test_drives_are_found_among_linuxs_mounts(tmp_path, monkeypatch):
    drive, remote = make_drive(tmp_path / "my MICROBIT"), make_drive(tmp_path / "remote")
    escaped = str(drive).replace(" ", r"\040")
    lines = [f"a {escaped} vfat rw 0 0", f"b {remote} nfs rw 0 0", f"c {tmp_path} vfat rw 0 0"]
    (tmp_path / "mounts").write_text("\n".join(lines))
    monkeypatch.setattr(microbit_drive, "_MOUNTS", tmp_path / "mounts")
    monkeypatch.setattr(microbit_drive, "sys", SimpleNamespace(platform="linux"))
    assert (find_drives(), is_drive(remote), is_drive("AA:BB:CC:DD:EE:FF")) == (
        [drive],
        True,
        False,
    )


@QEMU
def test_the_command_finds_the_drive_and_picks_a_model_that_fits(cli, microbit, monkeypatch):
    assert cli("flash", "--hex", "belt.hex").status == 0
    monkeypatch.setattr(microbit_drive, "_mounted", lambda: [microbit.drive])
    copied = []
    monkeypatch.setattr(microbit_install, "program", lambda drive, text: copied.append(text))
    monkeypatch.setattr(microbit_install, "serial_port", lambda board_id: None)
    assert f"'microbit' to {microbit.drive}" in cli("flash").out
    assert copied == [Path("belt.hex").read_text()]
    assert "has no settings" in cli("flash", "--new-key").err
