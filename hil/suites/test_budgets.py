"""The budgets of docs/performance.md. Counts repeat exactly, so none of this is timed."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.budgets import (
    BUDGETS,
    CORE_BYTES,
    INSTRUCTIONS_AN_ECG_SAMPLE,
    PARTS,
    PULSE_INSTRUCTIONS,
    STEP_INSTRUCTIONS,
    breathing_model,
    unbroken_night,
)
from benchmarks.core_size import core_bytes, part_bytes
from benchmarks.device import (
    M4,
    SMALLEST_BUDGET,
    filling_epochs,
    instructions_a_sample,
    instructions_for_pulses,
    longest_step,
    replay_on_m4,
)
from sleepwarp import Night, SleepwarpError, load_model, run_hil, simulate_night
from sleepwarp.emulation.qemu import emulate
from sleepwarp.firmware.baremetal import build_firmware, cached_firmware
from sleepwarp.firmware.sources import RELEASED_PARTS, all_parts, only
from sleepwarp.model.catalogue import SHIPPED_MODELS
from sleepwarp.model.cost import STACK_BYTES, model_cost
from support.networks import TRANSITIONS, network_model

pytestmark = pytest.mark.needs("qemu")
REAL = pytest.mark.needs("recordings")

# A fifth of the samples crosses the emulated UART five times as fast. The rest would cost this.
_THINNED_INSTRUCTIONS = 40_000


def thinned(signal):
    return (
        replace(signal, values=signal.values[::5], rate_hz=5) if signal.kind == "resp" else signal
    )


def test_no_shipped_model_costs_more_than_one_that_is_counted_here():
    for name in SHIPPED_MODELS:
        cost, model = model_cost(load_model(name)), load_model(name)
        costliest = load_model(
            {"wearable": "cardiorespiratory", "tiny": "tiny"}[model.card.profile]
        )
        assert cost.arena_bytes <= model_cost(costliest).arena_bytes
        assert cost.instructions <= model_cost(costliest).instructions


@REAL
@pytest.mark.parametrize("name", ["paper", "cardiorespiratory", "tiny", "wrist"])
def test_half_an_hour_with_the_search_window_full(name):
    model = breathing_model(name) if name == "paper" else load_model(name)
    budget, filling = BUDGETS[model.card.profile], filling_epochs(model)
    night = unbroken_night(SHIPPED_MODELS.get(name, ["resp"]), hours=0.5 + filling / 120)
    replay = replay_on_m4(
        cached_firmware(M4.name), model, Night(tuple(map(thinned, night.signals)))
    )
    mean = np.mean(replay.epoch_instructions[filling:]) + _THINNED_INSTRUCTIONS
    assert mean <= budget.mean_instructions
    assert replay.arena_bytes + replay.stack_bytes <= budget.ram_bytes

    cost = model_cost(model)
    assert cost.instructions == pytest.approx(mean, rel=0.35)
    assert replay.arena_bytes - 100 <= cost.arena_bytes <= replay.arena_bytes + 1000
    assert replay.stack_bytes < STACK_BYTES


def test_a_wrist_bands_network_with_transitions():
    model = network_model(transitions=TRANSITIONS)
    night = simulate_night(hours=0.5, kinds=["heart_rate", "activity"])
    replay, cost = replay_on_m4(cached_firmware(M4.name), model, night), model_cost(model)
    assert np.mean(replay.epoch_instructions) <= 120_000
    assert cost.instructions == pytest.approx(np.mean(replay.epoch_instructions), rel=0.15)
    assert replay.arena_bytes <= cost.arena_bytes < 8500
    assert replay.stack_bytes < STACK_BYTES


@REAL
def test_beat_detection():
    ecg = unbroken_night(["ecg"], hours=0.1).signal("ecg")
    assert 50 < instructions_a_sample(ecg) <= INSTRUCTIONS_AN_ECG_SAMPLE
    assert 50_000 < instructions_for_pulses(25) <= PULSE_INSTRUCTIONS


def test_the_tiny_model_fits_the_microbit_as_it_is():
    result = run_hil(simulate_night(hours=0.1, kinds=["resp", "accel"]), "qemu-m0", "tiny")
    assert (result.device, result.scored_epochs, result.mismatches) == ("microbit", 12, 0)
    assert result.ram_bytes <= BUDGETS["tiny"].ram_bytes


def test_the_size_of_the_released_parts():
    released = core_bytes("cortex-m4")
    assert 20_000 < released <= CORE_BYTES
    assert core_bytes("cortex-m4", ("RESP",)) < released - 9000


def test_every_newer_part_has_a_budget_and_keeps_to_it():
    assert set(all_parts()) - set(RELEASED_PARTS) <= PARTS.keys()
    for name, part in PARTS.items():
        assert 0 < part_bytes(name) <= part.code_bytes, name


def test_steps_are_short_and_left_out_parts_are_refused(tmp_path):
    firmware = build_firmware(M4, tmp_path, flags=[SMALLEST_BUDGET, *only(["resp", "beats"])])
    assert 10_000 < longest_step(firmware) <= STEP_INSTRUCTIONS
    with emulate(M4, firmware) as port:
        night = simulate_night(hours=0.1, kinds=["resp", "beats"])
        assert run_hil(night, port, "cardiorespiratory").mismatches == 0
        for kind, model in (("ecg", "heart"), ("activity", "activity"), ("spo2", "oximetry")):
            with pytest.raises(SleepwarpError, match="built without"):
                run_hil(simulate_night(hours=0.1, kinds=[kind]), port, model)
        with pytest.raises(SleepwarpError, match="built without"):
            run_hil(night, port, network_model())
