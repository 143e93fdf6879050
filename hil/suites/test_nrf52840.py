"""The nRF52840's firmware on Renode, from its sensors to a collected night."""

import time

import pytest

from sleepwarp import SleepwarpError, collect_nights, load_model, run_hil, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.night_log import decode_log
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.device.link.client import Request
from sleepwarp.device.link.wearable import MODEL, open_wearable
from sleepwarp.emulation.renode import emulate_nrf52840
from sleepwarp.firmware import tools
from support.wrists import host_feed, wrist

RENODE = pytest.mark.needs("renode")
TIMEOUT_S = 600
STACK_BYTES = 2048
BUTTON_PIN = 11


def until(condition):
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def hurry(renode, quantum_s):
    """Its clock then runs as fast as it can. There is no way back: it would wait for ours."""
    renode.run("emulation SetAdvanceImmediately true", f'emulation SetGlobalQuantum "{quantum_s}"')


@RENODE
def test_the_band_goes_from_its_sensors_to_collect_with_the_hosts_bits(cli, tmp_path):
    assert cli("flash", "--hex", "band.hex", "--board", "nrf52840").status == 0
    model = load_model("cardiac")
    _, light, movement = wrist("up 3, asleep 12")
    with emulate_nrf52840(tmp_path / "band.hex") as renode:
        light.tofile(renode.folder / "light")
        movement.tofile(renode.folder / "movement")
        renode.run('twi0.pulse Wear "light" "movement"')
        with open_wearable(renode.port) as wearable:
            renode.run(f"gpio0 OnGPIO {BUTTON_PIN} false")
            until(lambda: wearable.status().state == "recording")
            renode.run(f"gpio0 OnGPIO {BUTTON_PIN} true")
            hurry(renode, 0.02)
            until(lambda: wearable.status().fault)  # the samples have run out
            hurry(renode, 0.001)
            assert "gives no samples" in wearable.status().fault
            wearable.stop()
            assert wearable.link.ask(Request.FOOTPRINT).fields("<5I")[1] < STACK_BYTES - 256
        busy = int(renode.run("cpu ExecutedInstructions").split("0x")[1].split()[0], 16)

        (night,) = collect_nights(renode.port, tmp_path / "nights")
        assert (night.mismatches, night.is_erased) == (0, True)
        log = decode_log(next(night.folder.glob("*.log")).read_bytes())
        feed = host_feed(light, movement, len(log.rows))
        host = replay_on_host(LoadedBlob(model.blob), feed, keeps_evidence=True)[0]
        assert len(log.rows) >= 30
        assert not log.resets
        assert log.rows == host.rows
        assert list(log.results.values()) == host.results
        assert list(log.live_results.values()) == host.live_results
        assert log.verdict == host.verdict
        stages = (night.folder / "epochs.csv").read_text().splitlines()[1:]
        assert sum("unscored" not in line for line in stages) >= 25
        assert busy < 0.01 * 64e6 * log.duration_s  # it sleeps

        with open_wearable(renode.port) as wearable:
            wearable.replace(MODEL, load_model("activity").blob)
            number, checksum = wearable.start(), wearable.status().model
        renode.run("machine RequestReset")
        with open_wearable(renode.port) as wearable:
            status = wearable.status()
            assert (status.state, status.night, status.model) == ("recording", number, checksum)
            wearable.stop()
        (night,) = collect_nights(renode.port, tmp_path / "nights")
        assert len(decode_log(next(night.folder.glob("*.log")).read_bytes()).resets) == 1


@RENODE
def test_hil_gives_the_hosts_bits_and_counts_instructions():
    night = simulate_night(hours=0.1, kinds=["ppg", "activity"])
    result = run_hil(night, "renode-nrf52840", "cardiac", stored=True)
    assert (result.device, result.emulated, result.mismatches) == ("nrf52840", True, 0)
    assert result.scored_epochs > 0
    assert "stored night" in [check.name for check in result.checks]
    if tools.find_tool("qemu-system-arm"):  # the same instructions, by another emulator's count
        on_qemu = run_hil(night, "qemu-m4", "cardiac").instructions_per_epoch.mean
        assert result.instructions_per_epoch.mean == pytest.approx(on_qemu, rel=0.05)


def test_without_renode_hil_says_how_to_get_it(short_night, monkeypatch):
    monkeypatch.setattr(tools, "find_tool", lambda name: None)
    with pytest.raises(SleepwarpError, match=r"renode is not installed; .*renode-cli"):
        run_hil(short_night, "renode-nrf52840", "breathing")


def test_a_renode_that_fails_is_quoted(tmp_path, monkeypatch):
    (tmp_path / "renode").write_text("#!/bin/sh\necho no runtime was found; exit 1\n")
    (tmp_path / "renode").chmod(0o755)
    monkeypatch.setattr(tools, "find_tool", lambda name: str(tmp_path / name))
    with (
        pytest.raises(SleepwarpError, match="Renode failed: no runtime was found"),
        emulate_nrf52840(tmp_path / "renode"),
    ):
        pass


def test_board_goes_with_hex(cli):
    done = cli("flash", "--board", "nrf52840")
    assert done.status != 0
    assert "--board goes with --hex" in done.err


@pytest.mark.needs("qemu")
def test_a_model_that_the_band_cannot_feed_is_written_with_a_warning(cli):
    done = cli("flash", "--hex", "band.hex", "--board", "nrf52840", "--model", "breathing")
    assert done.status == 0
    assert "replay nights, but not record" in done.err
