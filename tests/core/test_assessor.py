"""The core's evidence and verdict: against the reference, and as a C program meets them."""

import numpy as np
import pytest

from sleepwarp import Night, Signal, load_model
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.native import ffi, lib, new_arena
from sleepwarp.core.records import ROW
from sleepwarp.core.verdict import assess, encoded_verdict, without_evidence
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.verdict import REASONS, VERDICTS
from sleepwarp.reference import evidence, verdict
from sleepwarp.reference.breathing import lowpass
from support import lying_sensors as lying


def run(name, night, keeps_evidence=True, spans="whole"):
    blob = LoadedBlob(load_model(name).blob)
    feed = feed_for(night, blob.signals)
    core = FrontEnd(blob, feed.rates_mhz, keeps_evidence=keeps_evidence)
    return blob, core.run(getattr(feed, spans)())


def words(rows):
    """As docs/formats.md lays them out."""
    return rows["level"][:, [1, 5, 6, 7]].copy().view("<u4").ravel()


def epochs_by_reason(blob, rows):
    return {reason: found.epochs for reason, found in assess(blob, rows).findings.items()}


@pytest.mark.parametrize(("after_min", "strength"), [(0, 1), (100, 0.5), (220, 0.05), (240, 1)])
def test_breathing_agrees_with_the_reference(after_min, strength):
    night = lying.belt_off(after_min, strength) if after_min < 240 else lying.sleeper("resp")
    blob, rows = run("microbit", night)
    filtered = lowpass(night.signal("resp"), night.duration_s, PROFILES["tiny"], causal=True)
    good = rows["quality"][:, 0] == 0
    is_breathing, epochs = evidence.looks_like_breathing(filtered)[good], filtered.reshape(-1, 300)
    assert np.mean(is_breathing == (words(rows)[good] >> 1 & 1)) > 0.98
    level = np.log2(np.abs(epochs - epochs.mean(axis=1, keepdims=True)).mean(axis=1))[good]
    expected = verdict.check_breathing(is_breathing, level)
    assert epochs_by_reason(blob, rows) == pytest.approx(expected, abs=8)


HEARTS = {
    "sleeper": lambda: lying.sleeper("beats").signal("beats").values,
    "paced": lambda: lying.paced_beats(72, 10),
    "fibrillating": lambda: lying.fibrillating_beats(75, 0.11),
    "racing": lambda: lying.fibrillating_beats(120, 0.2),
}


@pytest.mark.parametrize("from_beats", [True, False])
@pytest.mark.parametrize("heart", HEARTS)
def test_the_pulse_agrees_with_the_reference(heart, from_beats):
    beat_s = HEARTS[heart]()
    night = lying.from_beats(beat_s) if from_beats else lying.as_rate(beat_s, 1, mean_s=3)
    blob, rows = run("wrist", night)
    if from_beats:
        pulse, irregular = evidence.pulse_of_beats(beat_s, len(rows))
    else:
        pulse, irregular = evidence.pulse_of_rate(night.signal("heart_rate").values)
    found = words(rows)[: len(pulse)]
    assert (found >> 7 & 1023) / 4 == pytest.approx(pulse, abs=0.126)
    assert np.mean(irregular == (found >> 5 & 1)) > 0.995
    expected = verdict.check_pulse(np.rint(4 * pulse) / 4, irregular, from_beats)
    assert epochs_by_reason(blob, rows) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(
    ("moving_share", "gain"), [(0.015, 1), (0.05, 1), (0.05, 0.05), (0.2, 1), (0.2, 90), (0.7, 1)]
)
def test_movement_agrees_with_the_reference(moving_share, gain):
    counts = np.ceil(gain * lying.scattered_counts(moving_share).values)
    pulse = lying.sleeper("heart_rate").signal("heart_rate")
    raised = Signal("heart_rate", pulse.values + 20, pulse.rate_hz)
    blob, rows = run("wrist", Night((raised, Signal("activity", counts, 1 / 30))))
    assert epochs_by_reason(blob, rows) == verdict.check_movement(counts, raised.values)


def test_evidence_changes_nothing_else_and_does_not_depend_on_chunking():
    night = lying.sleeper("resp", "beats", "heart_rate", hours=0.25)
    blob, rows = run("cardiorespiratory", night)
    _, plain = run("cardiorespiratory", night, keeps_evidence=False)
    assert run("cardiorespiratory", night, spans="by_epoch")[1].tobytes() == rows.tobytes()
    assert without_evidence(rows).tobytes() == plain.tobytes() != rows.tobytes()
    assert (words(rows) >> 4 & 1).all()  # beats come before a sensor's rate
    assert set(epochs_by_reason(blob, plain)) == {"too_short", "unchecked"}


def test_rows_without_evidence_are_unchecked_but_not_doubted():
    blob, rows = run("heart", lying.from_beats(lying.paced_beats(70, 4, 1.5)), keeps_evidence=False)
    assert assess(blob, rows) == ("ok", {"unchecked": (180, ())})


def test_the_verdict_can_be_read_during_the_night():
    blob, rows = run("microbit", lying.belt_off(120, 1))
    arena, opened = new_arena(lib.slw_assessor_bytes(blob.pointer)), ffi.new("slw_assessor_t **")
    assert len(arena) < 1024
    assert lib.slw_assessor_open(blob.pointer, arena, len(arena) - 1, opened) == lib.SLW_ERR_MEMORY
    assert lib.slw_assessor_open(blob.pointer, arena, len(arena), opened) == lib.SLW_OK
    stored, found, grades = ffi.from_buffer("slw_row_t[]", rows), ffi.new("slw_verdict_t *"), []
    for epoch in range(len(rows)):
        lib.slw_assessor_verdict(opened[0], found)
        grades.append(VERDICTS[found.grade])
        lib.slw_assessor_feed(opened[0], stored + epoch)
    assert [grades[at] for at in (0, 60, 200, 400)] == ["unusable", "doubtful", "ok", "doubtful"]


@pytest.mark.parametrize("seed", range(20))
def test_any_rows_give_a_verdict_that_survives_serialising(seed):
    random, blob = np.random.default_rng(seed), LoadedBlob(load_model("oximetry").blob)
    rows = np.zeros(random.integers(3000), ROW)
    rows["level"] = random.integers(256, size=(len(rows), 8))
    rows["quality"] = random.integers(8, size=(len(rows), 8))
    rows["quality"] *= random.random((len(rows), 8)) < random.random()
    encoded, decoded = encoded_verdict(blob, rows), ffi.new("slw_verdict_t *")
    assert lib.slw_verdict_decode(encoded, len(encoded), decoded) == lib.SLW_OK
    found = assess(blob, rows)
    assert VERDICTS[decoded.grade] == found.verdict
    assert decoded.reasons == sum(1 << REASONS.index(reason) for reason in found.findings)
    assert max(decoded.epochs) <= max(len(rows), 1)
    assert lib.slw_verdict_decode(encoded, len(encoded) - 1, decoded) == lib.SLW_ERR_MALFORMED
    assert lib.slw_verdict_decode(b"\2" + encoded[1:], len(encoded), decoded) == lib.SLW_ERR_VERSION


def test_the_package_and_the_core_have_the_same_names():
    for names, name_of in ((VERDICTS, lib.slw_grade_name), (REASONS, lib.slw_reason_name)):
        found = [ffi.string(name_of(number)).decode() for number in range(len(names) + 2)]
        assert found == [*names, "unknown", "unknown"]
    assert [getattr(lib, f"SLW_REASON_{one.upper()}") for one in REASONS] == [*range(len(REASONS))]
