"""The verdict on sensors that lie is the same on every target as on the host."""

import pytest

from sleepwarp import Night, flash_device, load_model, run_hil, score
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.device.link.client import open_link
from sleepwarp.device.link.comparison import compare
from sleepwarp.device.link.replay import replay_over_link
from sleepwarp.emulation.qemu import emulate
from sleepwarp.emulation.simulated_board import simulated_board
from sleepwarp.firmware.baremetal import BOARDS, cached_firmware
from support import lying_sensors as lying

QEMU = pytest.mark.needs("qemu")


def loose_belt():
    return lying.belt_off(10, 0.5, rate_hz=2, hours=0.75), "microbit", "no_breathing"


def pacemaker():
    return lying.from_beats(lying.paced_beats(60, 4, hours=0.75)), "wrist", "steady_pulse"


def fibrillating_rate():
    pulse = lying.as_rate(lying.fibrillating_beats(75, 0.2, hours=0.5), 5).signals[0]
    return Night((pulse, lying.scattered_counts(0.8, hours=0.5))), "wrist", "irregular_pulse"


@pytest.mark.filterwarnings("ignore:.*scoring from the rest")
@pytest.mark.parametrize(
    ("target", "make"),
    [
        pytest.param("qemu-m0", loose_belt, marks=QEMU),
        pytest.param("qemu-m4", pacemaker, marks=QEMU),
        pytest.param("qemu-m4", fibrillating_rate, marks=QEMU),
        pytest.param("micropython", pacemaker, marks=pytest.mark.needs("micropython")),
    ],
)
def test_hil_compares_the_verdict(target, make):
    night, model, reason = make()
    assert reason in [doubt.reason for doubt in score(night, model).doubts]
    result = run_hil(night, target, model)
    assert result.first_mismatch is None
    assert {check.name: check.values for check in result.checks}["verdict"] == 18


def test_the_app_gives_the_verdict_over_the_link(tmp_path):
    night, model, _ = fibrillating_rate()
    with simulated_board(tmp_path) as board:
        flash_device(board.port)
        result = run_hil(night, board.port, model)
    assert result.first_mismatch is None
    assert {check.name: check.values for check in result.checks}["verdict"] == 18


@QEMU
def test_a_firmware_without_the_verdict_is_checked_without_it():
    model, night = load_model("activity"), Night((lying.scattered_counts(0.2, hours=0.1),))
    blob = LoadedBlob(model.blob)
    feed = feed_for(night, blob.signals)
    firmware = cached_firmware("microbit")
    with emulate(BOARDS["microbit"], firmware) as address, open_link(address) as link:
        outputs = replay_over_link(link, model.blob, feed, assesses=True).outputs
    assert outputs.verdict is None
    assert compare(model, replay_on_host(blob, feed)[0], outputs).mismatches == 0
