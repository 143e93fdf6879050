"""What each model and profile costs on the emulated Cortex-M4, and what it is worth in kappa."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from benchmarks.budgets import (
    BUDGETS,
    INSTRUCTIONS_AN_ECG_SAMPLE,
    STEP_INSTRUCTIONS,
    breathing_at,
    breathing_model,
    unbroken_night,
)
from benchmarks.pulse import records as pulse_records
from benchmarks.recordings import study_file
from benchmarks.timing import conclude
from sleepwarp import (
    Model,
    Night,
    Signal,
    detect_beats,
    evaluate,
    load_model,
    run_hil,
    simulate_night,
)
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.data.features import FEATURES, FULL_ROW_FEATURES, signals_of
from sleepwarp.data.hil import Replay
from sleepwarp.data.profiles import PROFILES
from sleepwarp.device.link.client import open_link
from sleepwarp.device.link.comparison import compare
from sleepwarp.device.link.replay import replay_over_link
from sleepwarp.emulation.qemu import emulate, ticks_per_instruction
from sleepwarp.emulation.targets import replay_on
from sleepwarp.evaluation.cross_validation import cross_validate
from sleepwarp.firmware.baremetal import BOARDS, build_firmware
from sleepwarp.model.blob_writer import Section, sections_of, write_blob
from sleepwarp.model.catalogue import SHIPPED_MODELS
from sleepwarp.model.cost import model_cost

SMALLEST_BUDGET = "-DREPLAY_STEP_BUDGET=0"
M4 = BOARDS["mps2-an386"]


def replay_on_m4(firmware: Path, model: Model, night: Night) -> Replay:
    feed = feed_for(night, signals_of(model.features))
    with emulate(M4, firmware) as address, open_link(address) as link:
        return replay_over_link(link, model.blob, feed, ticks_per_instruction(M4))


def _mean_instructions(night: Night, model: str) -> int:
    result = run_hil(night, "qemu-m4", model)
    if result.first_mismatch or result.instructions_per_epoch is None:
        raise SystemExit(f"{model}: {result.first_mismatch}")
    return result.instructions_per_epoch.mean


def instructions_a_sample(wave: Signal) -> float:
    """Count what an ECG or a pulse wave costs over the beats that are found in it."""
    night = Night((wave,))
    beats = Night((Signal.of_beats(detect_beats(night).time_s),), duration_s=night.duration_s)
    with_wave, without = (_mean_instructions(one, "heart") for one in (night, beats))
    return (with_wave - without) / (30 * wave.rate_hz)


def instructions_for_pulses(rate_hz: int) -> float:
    """Count what a real pulse wave costs in an epoch."""
    values, _ = pulse_records(rate_hz)[0]
    return 30 * rate_hz * instructions_a_sample(Signal("ppg", values, rate_hz))


def longest_step(firmware: Path) -> int:
    """With every feature at the paper's profile, on the fastest breathing and heart that count."""
    time_s = np.arange(16 * 150) / 5
    breathing = Signal(
        "resp", 1000 * np.sin(2 * np.pi * 0.66 * time_s) * (2 + np.sin(time_s / 7)), 5
    )
    beat_s = np.cumsum(np.random.default_rng(0).integers(300, 305, 1500)) / 1000
    names = [name for name in FULL_ROW_FEATURES if FEATURES[name].signal != "activity"]
    feed = feed_for(Night((breathing, Signal.of_beats(beat_s))), ["resp", "beats"])
    with emulate(M4, firmware) as address, open_link(address) as link:
        replay = replay_over_link(link, _unweighted(names), feed, ticks_per_instruction(M4))
    assert replay.longest_step_instructions is not None
    return replay.longest_step_instructions


def _unweighted(features: list[str]) -> bytes:
    """A blob that computes these features, and scores from the first two as ``activity`` would."""
    scoring = sections_of(load_model("activity").blob)
    scoring = {tag: content for tag, content in scoring.items() if tag != Section.FEATURES}
    return write_blob(PROFILES["paper"], features, scoring)


def filling_epochs(model: Model) -> int:
    """Until its longest search window is full."""
    assert model.card is not None
    profile = PROFILES[model.card.profile]
    return max(profile.dtw.window, profile.dfw.window)


def _is_over_budget(model: Model, kinds: Sequence[str], target: str = "qemu-m4") -> bool:
    assert model.card is not None
    feed = feed_for(unbroken_night(kinds), signals_of(model.features))
    replay = replay_on(target, model.blob, feed)
    has_verdict = replay.outputs.verdict is not None
    host = replay_on_host(LoadedBlob(model.blob), feed, finds_rest=True, keeps_evidence=has_verdict)
    if compare(model, host[0], replay.outputs).mismatches:
        raise SystemExit(f"{model.name} on {target} differs from the host")
    assert replay.epoch_instructions is not None
    assert replay.stack_bytes is not None
    full = replay.epoch_instructions[filling_epochs(model) :]
    ram_bytes, mean, cost = (
        replay.arena_bytes + replay.stack_bytes,
        round(np.mean(full)),
        model_cost(model),
    )
    print(
        f"{model.name} on {target}: RAM {ram_bytes:,}, and at most {cost.live_bytes:,} live; "
        f"mean {mean:,} (estimate {cost.instructions:,}), worst {max(full):,}, "
        f"longest step {replay.longest_step_instructions:,}",
        flush=True,
    )
    budget = BUDGETS[model.card.profile]
    return ram_bytes > budget.ram_bytes or mean > budget.mean_instructions


def _budgets() -> dict[str, bool]:
    misses = {
        name: _is_over_budget(load_model(name), kinds) for name, kinds in SHIPPED_MODELS.items()
    }
    paper = breathing_model("paper")
    misses["paper"] = _is_over_budget(paper, ["resp"])
    _is_over_budget(breathing_model("tiny"), ["resp"])  # it has no budget, nor has the M0
    for model in (paper, *map(load_model, ("breathing", "tiny"))):
        _is_over_budget(model, signals_of(model.features), "qemu-m0")
    return misses


def _raw_sensors() -> dict[str, bool]:
    ecg, costs = unbroken_night(["ecg"], hours=0.5).signal("ecg"), {}
    for rate_hz in (100, 128, 250, 500):
        values = resample_poly(
            ecg.values.astype(float), rate_hz, round(ecg.rate_hz), padtype="line"
        )
        costs[rate_hz] = instructions_a_sample(
            Signal("ecg", np.rint(values).astype(np.int32), rate_hz)
        )
        print(f"beat detection at {rate_hz} Hz: {costs[rate_hz]:.0f} instructions a sample")
    for rate_hz in (25, 125):
        mean = instructions_for_pulses(rate_hz)
        print(f"a pulse wave at {rate_hz} Hz: {mean:,.0f} instructions an epoch")
    worn = simulate_night(hours=0.25, kinds=["accel"])
    mean = _mean_instructions(worn, "activity")
    print(f"simulated acceleration at {worn.signals[0].rate_hz:g} Hz: mean {mean:,}")
    return {"beat detection": costs[250] > INSTRUCTIONS_AN_ECG_SAMPLE}


def _other_builds() -> dict[str, bool]:
    with tempfile.TemporaryDirectory(prefix="sleepwarp-") as folder:
        longest = longest_step(build_firmware(M4, Path(folder), flags=[SMALLEST_BUDGET]))
        print(f"the longest step at a budget of 0: {longest:,}")
        for flags in ([], ["-DSLW_NO_DSP"]):
            firmware = build_firmware(M4, Path(folder), flags=flags)
            replay = replay_on_m4(firmware, load_model("breathing"), unbroken_night(["resp"], 2))
            print(f"2 h of breathing {flags}: mean {np.mean(replay.epoch_instructions or []):,.0f}")
    return {"the longest step": longest > STEP_INSTRUCTIONS}


def _kappas() -> None:
    for profile in PROFILES:
        kappa = cross_validate(*breathing_at(profile)).pooled.kappa
        print(f"breathing at {profile}: kappa {kappa:.3f}")
    studies = [study_file("slpdb-breathing"), study_file("wrist")]
    for recipe in ("breathing-activity", "tiny"):
        for study, other in (studies, studies[::-1]):
            kappa = evaluate(study, recipe, also=[other]).pooled.kappa
            print(f"{recipe} on {study.parent.name} alone: kappa {kappa:.3f}", flush=True)


def main() -> None:
    _kappas()
    conclude(_other_builds() | _raw_sensors() | _budgets())


if __name__ == "__main__":
    main()
