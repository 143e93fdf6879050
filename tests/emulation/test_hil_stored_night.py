"""The model that `hil --stored` takes when none is named."""

import pytest

from sleepwarp import SleepwarpWarning, flash_device, load_model, run_hil, simulate_night
from sleepwarp.emulation.hil_stored_night import default_to_store
from sleepwarp.emulation.simulated_board import simulated_board
from support.studies import write_table

WATCH = ["heart_rate", "activity"]


@pytest.mark.parametrize(
    ("target", "kinds", "default", "stored"),
    [
        ("qemu-m0", WATCH, "cardiac", "wrist"),
        ("qemu-m0", ["beats"], "cardiac", "heart"),
        ("qemu-m0", ["activity"], "activity", "activity"),
        ("qemu-m4", WATCH, "cardiac", "cardiac"),
        ("renode-nrf52840", WATCH, "cardiac", "cardiac"),
    ],
)
def test_only_the_emulated_microbit_gets_no_network(target, kinds, default, stored):
    assert default_to_store(target, kinds, load_model(default)).name == stored


@pytest.mark.parametrize("installed", ["wrist", "cardiac"])
def test_a_board_is_checked_with_either_default(cli, tmp_path, installed):
    pulse = simulate_night(hours=0.1, kinds=["heart_rate"]).signal("heart_rate").values
    night = tmp_path / "night.csv"
    write_table(night, time_s=range(len(pulse)), heart_rate=pulse)
    with simulated_board(tmp_path / "board") as board:
        with pytest.warns(SleepwarpWarning, match="only replays"):
            flash_device(board.port, installed)
        result = run_hil(night, board.port, stored=True)
        assert (result.model, result.mismatches) == (installed, 0)
        done = cli("hil", night, "--target", board.port, "--stored")
        assert (done.status, installed in done.out) == (0, True), done.err
