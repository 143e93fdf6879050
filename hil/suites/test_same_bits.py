import json
import shutil

import numpy as np
import pytest

from benchmarks.budgets import BUDGETS, CORE_BYTES, EVIDENCE_BYTES, PARTS
from benchmarks.recordings import CONTINUOUS, STUDY
from sleepwarp import SleepwarpError, load_model, run_hil, simulate_night
from sleepwarp.core.feed import feed_for
from sleepwarp.device.link.client import open_link
from sleepwarp.device.link.replay import replay_over_link
from sleepwarp.emulation.qemu import emulate, ticks_per_instruction
from sleepwarp.firmware.baremetal import BOARDS, build_firmware, cached_firmware
from sleepwarp.firmware.sources import ROOT
from sleepwarp.io.edf.simulated import simulated_edf
from sleepwarp.model.catalogue import SHIPPED_MODELS
from support.compiling import STRICT
from support.networks import TRANSITIONS, network_model
from support.signals import as_night, troubled_night

QEMU, MICROPYTHON = pytest.mark.needs("qemu"), pytest.mark.needs("micropython")


def altered_firmware(board, folder, file, original, altered, *flags):
    """These builds also hold both boards' firmware to our warnings."""
    for name in ("csrc", "edge"):
        shutil.copytree(ROOT / name, folder / name)
    source = folder / "csrc" / "src" / file
    source.write_text(source.read_text().replace(original, altered))
    return build_firmware(board, folder, root=folder, flags=[*STRICT, *flags])


def three_excerpts_with_gaps(folder):
    whole, records = (STUDY.parent / "slp45.edf").read_bytes(), 3 * 570
    header_bytes, all_records = int(whole[184:192]), int(whole[236:244])
    end = header_bytes + (len(whole) - header_bytes) // all_records * records
    (folder / "night.edf").write_bytes(whole[:236] + b"%-8d" % records + whole[244:end])
    return folder / "night.edf"


def unbroken_hours(folder):
    """Enough to fill the search window twice over, and to number epochs past a byte."""
    lines = CONTINUOUS.read_text().splitlines(keepends=True)
    (folder / "night.csv").write_text("".join(lines[: 1 + 260 * 60]))
    return folder / "night.csv"


@QEMU
@pytest.mark.needs("recordings")
@pytest.mark.parametrize(("cut", "epochs"), [(three_excerpts_with_gaps, 99), (unbroken_hours, 260)])
def test_real_nights_on_the_cortex_m4(cli, tmp_path, cut, epochs):
    done = cli("hil", cut(tmp_path), "--target", "qemu-m4", "--model", "breathing", "--json")
    result = json.loads(done.out)
    assert (done.status, result["epochs"], result["mismatches"]) == (0, epochs, 0)
    # A row, a final and a live result for each epoch; then the saturations.
    assert result["values"] == epochs * (17 + 13 + 6 + 7) + 4 + 18  # and the verdict
    instructions = result["instructions_per_epoch"]
    assert 500_000 < instructions["mean"] < min(instructions["max"], 6_000_000)
    assert instructions["longest_step"] < 100_000
    assert 101 * (150 + 72) < result["ram_bytes"] < 40 * 1024
    optional = ("PPG", "READINGS", "REST", "NETWORK", "TRANSITIONS", "VERDICT")  # it has them all
    most_bytes = CORE_BYTES + sum(PARTS[name].code_bytes for name in optional)
    assert 8000 < result["flash_bytes"] - result["model_bytes"] < most_bytes
    assert 200 < result["stack_bytes"] < 1500


@pytest.mark.parametrize(
    ("target", "profile", "device"),
    [
        pytest.param("qemu-m4", "paper", "mps2-an386", marks=QEMU),
        pytest.param("qemu-m0", "tiny", "microbit", marks=QEMU),
        pytest.param("qemu-m0", "wearable", "microbit with its RAM enlarged to 256 kB", marks=QEMU),
        pytest.param(
            "micropython",
            "paper",
            "the native module on MicroPython's unix port",
            marks=MICROPYTHON,
        ),
    ],
)
def test_a_troubled_night_with_four_stages(night, models, target, profile, device):
    result = run_hil(troubled_night(night), target, models[profile])
    assert (result.device, result.epochs, result.first_mismatch) == (device, 30, None)
    assert 15 < result.scored_epochs < 30
    if target == "qemu-m4":
        assert result.ram_bytes <= BUDGETS[profile].ram_bytes


@pytest.mark.parametrize(
    "kinds",
    [("resp", "ecg", "spo2", "accel"), ("beats", "heart_rate", "activity"), ("ppg", "accel")],
    ids=["raw", "direct", "band"],
)
@pytest.mark.parametrize(
    "target",
    [
        pytest.param("qemu-m4", marks=QEMU),
        pytest.param("qemu-m0", marks=QEMU),
        pytest.param("micropython", marks=MICROPYTHON),
    ],
)
def test_every_signal_and_feature_with_splines_and_delay(models, target, kinds):
    result = run_hil(simulate_night(hours=0.1, kinds=kinds), target, models["everything"])
    assert (result.scored_epochs, result.first_mismatch) == (12, None)


@pytest.mark.parametrize(
    ("target", "model"),
    [
        *(pytest.param("qemu-m4", model, marks=QEMU) for model in SHIPPED_MODELS),
        pytest.param("qemu-m0", "wrist", marks=QEMU),
        pytest.param("micropython", "wrist", marks=MICROPYTHON),
    ],
)
def test_shipped_models_final_and_live(target, model):
    epochs = 24 if model == "wrist" else 12  # its forecast begins in the twentieth
    result = run_hil(simulate_night(hours=epochs / 120, kinds=SHIPPED_MODELS[model]), target, model)
    assert (result.scored_epochs, result.first_mismatch) == (epochs, None)
    if target == "qemu-m4":
        budget = BUDGETS[load_model(model).card.profile]
        assert result.ram_bytes <= budget.ram_bytes + EVIDENCE_BYTES


@pytest.mark.parametrize(
    "target",
    [
        pytest.param("qemu-m4", marks=QEMU),
        pytest.param("qemu-m0", marks=QEMU),
        pytest.param("micropython", marks=MICROPYTHON),
    ],
)
def test_a_network_with_transitions_final_and_live(target):
    night = simulate_night(hours=0.75, kinds=["heart_rate", "activity"])  # past its lookahead
    result = run_hil(night, target, network_model(transitions=TRANSITIONS))
    assert (result.scored_epochs, result.first_mismatch) == (90, None)


@QEMU
@pytest.mark.parametrize("name", ["mps2-an386", "microbit"])  # the boards that QEMU runs
def test_counts_repeat_exactly_and_rise_by_the_instructions_added(
    name, short_night, models, tmp_path
):
    def counts(elf):
        with emulate(board, elf) as port, open_link(port) as link:
            job = models["tiny"].blob, feed_for(short_night, ["resp"]), ticks_per_instruction(board)
            return np.array(replay_over_link(link, *job).epoch_instructions)

    board, original = BOARDS[name], "    clear_slot(rows, slot);\n}"
    steps = ".syntax unified; movs r0, #250; 1: nop; nop; subs r0, #1; bne 1b"
    loop = f'__asm__ volatile("{steps}" ::: "r0", "cc");'
    slower = altered_firmware(
        board, tmp_path, "frontend/rows.c", original, original[:-1] + loop + "}"
    )
    plain = counts(cached_firmware(name))
    assert np.array_equal(counts(cached_firmware(name)), plain)
    assert (counts(slower) - plain)[:-1] == pytest.approx(1000, abs=10)


def test_a_flat_night_fails_since_it_would_prove_nothing():
    with pytest.raises(SleepwarpError, match="no epoch could be scored"):
        run_hil(as_night([0] * 100, rate_hz=1), "qemu-m4")


@QEMU
@pytest.mark.parametrize(
    ("file", "original", "altered", "named"),
    [
        ("resp/spectrum.c", "PER_BIN = 75", "PER_BIN = 76", "epoch 0, resp_peak_rate is"),
        ("score/knots.h", "(at) * 64;", "(at) * 64 + 1;", "epoch 0, the score of wake is"),
    ],
)
def test_an_altered_build_is_caught(cli, short_night, tmp_path, file, original, altered, named):
    board, recording = BOARDS["mps2-an386"], tmp_path / "night.edf"
    recording.write_bytes(simulated_edf(short_night))
    with emulate(board, altered_firmware(board, tmp_path, file, original, altered, "-O0")) as port:
        done = cli("hil", recording, "--target", port, "--model", "breathing")
    assert done.status == 1
    assert named in done.err
