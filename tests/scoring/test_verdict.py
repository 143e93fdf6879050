"""The verdict on nights from sensors that lie, and on nights from sensors that do not."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import verdicts
from sleepwarp import Night, Signal, load_model, score
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.rows import as_records, from_records
from sleepwarp.core.scorer import stage
from sleepwarp.core.verdict import without_evidence
from sleepwarp.data.profiles import PROFILES
from sleepwarp.model.assembly import build_model
from sleepwarp.scoring.features import extract
from sleepwarp.scoring.verdict import assessed
from support import lying_sensors as lying

pytestmark = pytest.mark.filterwarnings("ignore:.*(scoring from the rest|to score any epoch)")


def reasons(staging):
    return {doubt.reason for doubt in staging.doubts}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    ("model", "kinds"),
    [
        ("tiny", ("resp", "activity")),
        ("heart", ("beats",)),
        ("wrist", ("heart_rate", "activity")),
        ("wrist", ("heart_rate",)),
        ("oximetry", ("heart_rate", "spo2")),
        ("activity", ("activity",)),
    ],
)
def test_an_ordinary_night_is_ok(model, kinds, seed):
    staging = score(lying.sleeper(*kinds, seed=seed), model)
    assert (staging.verdict, staging.doubts) == ("ok", ())


@pytest.mark.parametrize(
    ("after_min", "strength", "noise", "rate_hz", "verdict"),
    [
        (0, 1, "slow", 10, "unusable"),
        (2, 0.01, "slow", 25, "unusable"),
        (12, 0.05, "band", 5, "unusable"),
        (45, 0.3, "drift", 50, "unusable"),
        (90, 1, "steep", 10, "doubtful"),
        (150, 3, "slow", 4, "doubtful"),
        (195, 0.5, "band", 10, "doubtful"),
        (222, 0.04, "slow", 10, "doubtful"),
    ],
)
def test_a_belt_that_falls_off_at_any_hour(after_min, strength, noise, rate_hz, verdict):
    staging = score(lying.belt_off(after_min, strength, noise, rate_hz, seed=after_min), "microbit")
    assert (staging.verdict, "no_breathing" in reasons(staging)) == (verdict, True)


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("after_min", [25, 50])
def test_faint_noise_after_a_short_start_is_unscored(after_min, live):
    staging = score(lying.belt_off(after_min, 0.007), "microbit", live=live)
    assert "unscored" not in staging.stages[: 2 * after_min - 1]
    assert np.mean(staging.stages[2 * after_min + 1 :] == "unscored") > (0.9 if live else 0.999)
    assert staging.verdict != "ok"


def test_a_faint_hum_is_not_breathing():
    belt = lying.sleeper("resp").signal("resp")
    values, first = 20 * (belt.values - belt.values.mean()), len(belt.values) // 2
    values[first:] = 0.05 * values.std() * np.sin(np.arange(first, len(values)) / belt.rate_hz)
    assert "no_breathing" in reasons(score(Night((replace(belt, values=values),)), "microbit"))


def test_minutes_of_violent_movement_do_not_make_the_breathing_faint():
    belt = lying.sleeper("resp").signal("resp")
    values = belt.values - belt.values.mean()
    values[: round(600 * belt.rate_hz)] *= 100
    staging = score(Night((replace(belt, values=values),)), "microbit")
    assert np.mean(staging.stages == "unscored") < 0.01


def test_a_bad_sensor_beside_a_good_one_leaves_the_night_doubtful():
    signals = lying.belt_off(0, 1).signal("resp"), lying.sleeper("activity").signal("activity")
    staging = score(Night(signals), "tiny")
    assert (staging.verdict, reasons(staging)) == ("doubtful", {"no_breathing"})


@pytest.mark.parametrize("model", ["heart", "wrist"])
@pytest.mark.parametrize(("bpm", "jitter_ms"), [(50, 0), (60, 2), (70, 8), (85, 20)])
def test_paced_beats(model, bpm, jitter_ms):
    staging = score(lying.from_beats(lying.paced_beats(bpm, jitter_ms, seed=bpm)), model)
    assert (staging.verdict, reasons(staging)) == ("unusable", {"steady_pulse"})


@pytest.mark.parametrize(("step_s", "noise_bpm"), [(1, 0.4), (5, 0.7), (5, 1.5), (60, 0.5)])
def test_a_paced_rate(step_s, noise_bpm):
    rates = np.rint(np.random.default_rng(step_s).normal(70, noise_bpm, 4 * 3600 // step_s))
    assert "steady_pulse" in reasons(score(Night((Signal("heart_rate", rates, 1 / step_s),))))


@pytest.mark.parametrize("model", ["heart", "wrist"])
@pytest.mark.parametrize(("bpm", "variation"), [(55, 0.25), (70, 0.12), (90, 0.18)])
def test_fibrillating_beats(model, bpm, variation):
    staging = score(lying.from_beats(lying.fibrillating_beats(bpm, variation, seed=bpm)), model)
    assert (staging.verdict, reasons(staging)) == ("unusable", {"irregular_pulse"})


@pytest.mark.parametrize(("step_s", "mean_s"), [(1, 1), (1, 4), (5, 1), (5, 5)])
def test_a_fibrillating_rate(step_s, mean_s):
    night = lying.as_rate(lying.fibrillating_beats(75, 0.2, seed=mean_s), step_s, mean_s)
    assert "irregular_pulse" in reasons(score(night, "wrist"))


@pytest.mark.parametrize(("kind", "rate_hz"), [("ecg", 200), ("ppg", 50)])
def test_rhythms_in_a_waveform(kind, rate_hz):
    for reason, beat_s in [
        ("steady_pulse", lying.paced_beats(65, 3, hours=1.1)),
        ("irregular_pulse", lying.fibrillating_beats(70, 0.17, hours=1.1)),
    ]:
        assert reason in reasons(score(lying.as_waveform(beat_s, kind, rate_hz), "heart"))


@pytest.mark.parametrize(
    ("reason", "spell_s"),
    [
        ("steady_pulse", lying.paced_beats(60, 3, hours=2.2)),
        ("irregular_pulse", lying.fibrillating_beats(80, 0.2, hours=1)),
    ],
)
def test_a_spell_of_another_rhythm_is_doubtful(reason, spell_s):
    beat_s = lying.sleeper("beats").signal("beats").values
    staging = score(lying.from_beats(np.append(beat_s, beat_s[-1] + spell_s)), "heart")
    assert (staging.verdict, reasons(staging)) == ("doubtful", {reason})


def test_a_young_hearts_deep_sway_with_breathing_is_no_fibrillation():
    lengths_s = np.diff(lying.sleeper("beats").signal("beats").values)
    lengths_s *= 1 + 0.12 * np.sin(2 * np.pi * np.arange(len(lengths_s)) / 4.5)
    beat_s = np.cumsum(lengths_s)
    assert score(lying.from_beats(beat_s), "heart").verdict == "ok"
    assert score(lying.as_rate(beat_s, 1), "wrist").verdict == "ok"


@pytest.mark.parametrize("every_min", [35, 70, 110, 150])
def test_a_watch_on_a_table(every_min):
    staging = score(Night((lying.bumped_counts(every_min),)), "activity")
    assert (staging.verdict, "not_worn" in reasons(staging)) == ("unusable", True)


@pytest.mark.parametrize("every_min", [5, 12, 24])
def test_a_table_that_is_often_knocked(every_min):
    knocks = lying.bumped_counts(every_min)
    staging = score(Night((knocks,)), "activity")
    assert (staging.verdict, reasons(staging)) == ("doubtful", {"not_worn"})
    pulse = lying.sleeper("heart_rate", hours=8).signal("heart_rate")
    assert score(Night((knocks, pulse)), "wrist").verdict == "ok"


def test_a_watch_taken_off_for_half_the_night():
    worn = np.tile([0] * 14 + [300], 32)
    counts = np.append(worn, lying.bumped_counts(80, hours=4).values)
    staging = score(Night((Signal("activity", counts, 1 / 30),)), "activity")
    assert (staging.verdict, reasons(staging)) == ("doubtful", {"not_worn"})


@pytest.mark.parametrize("bpm", [33, 105, 150, 190])
def test_a_pulse_far_from_any_sleepers(bpm):
    staging = score(Night((lying.wandering_pulse(bpm, seed=bpm),)), "wrist")
    assert (staging.verdict, "extreme_pulse" in reasons(staging)) == ("unusable", True)


@pytest.mark.parametrize(("bpm", "moving_share"), [(78, 0.12), (82, 0.15), (88, 0.4)])
def test_someone_awake(bpm, moving_share):
    signals = lying.wandering_pulse(bpm, 8), lying.scattered_counts(moving_share, 8, seed=bpm)
    assert "restless" in reasons(score(Night(signals), "wrist"))


@pytest.mark.parametrize(
    ("hours", "verdict", "found"),
    [
        (0.07, "unusable", {"no_signal"}),
        (0.33, "doubtful", {"too_short"}),
        (0.95, "doubtful", {"too_short"}),
        (1, "ok", set()),
    ],
)
def test_a_nap(hours, verdict, found):
    staging = score(lying.sleeper("heart_rate", hours=hours), "wrist")
    assert (staging.verdict, reasons(staging)) == (verdict, found)


def test_more_than_a_night():
    night = Night((lying.scattered_counts(0.07, hours=17),))
    (doubt,) = score(night, "activity", lights_off=0, lights_on=night.duration_s).doubts
    assert (doubt.reason, "longer than a night" in doubt.notice) == ("too_long", True)


def test_only_the_time_in_bed_is_judged():
    beat_s = lying.sleeper("beats").signal("beats").values
    night = lying.from_beats(np.append(beat_s, beat_s[-1] + lying.fibrillating_beats(80, 0.2)))
    assert score(night, "heart", lights_on=4 * 3600).verdict == "ok"
    assert score(night, "heart", lights_off=4 * 3600).verdict == "unusable"
    assert reasons(score(night, "heart", lights_on=1800)) == {"too_short"}


def thinned(step_s, repeated=False):
    pulse = lying.sleeper("heart_rate", hours=8).signal("heart_rate")
    values = np.rint(pulse.values[:: round(step_s * pulse.rate_hz)])
    if repeated:
        return Night((Signal("heart_rate", np.repeat(values, step_s), 1),))
    return Night((Signal("heart_rate", values, 1 / step_s),))


@pytest.mark.parametrize("repeated", [False, True])
@pytest.mark.parametrize(("step_s", "is_sparse"), [(60, False), (120, True), (300, True)])
def test_readings_too_sparse_for_a_released_model(step_s, is_sparse, repeated):
    assert ("sparse_readings" in reasons(score(thinned(step_s, repeated), "wrist"))) == is_sparse


def test_a_model_states_the_slowest_pace_that_it_holds_at():
    wrist, profile = load_model("wrist"), replace(PROFILES["wearable"], slowest_reading_s=300)
    slow = build_model("slow", wrist.classes, profile, wrist.discriminant, wrist.features)
    assert score(thinned(300), slow).verdict == "ok"
    (doubt,) = score(thinned(600), slow).doubts
    assert (doubt.reason, "the 300 s that" in doubt.notice) == ("sparse_readings", True)


@pytest.mark.parametrize(("gain", "found"), [(1, set()), (1000, {"counts_scale"})])
def test_counts_of_five_minutes_each_are_on_the_scale_of_their_epochs(gain, found):
    totals = gain * lying.scattered_counts(0.15, hours=8).values.reshape(96, -1).sum(axis=1)
    assert reasons(score(Night((Signal("activity", totals, 1 / 300),)), "cardiac")) == found


def test_counts_of_ten_minutes_each_are_sparse():
    counts = lying.sleeper("activity", hours=8).signal("activity")
    totals = counts.values.reshape(48, -1).sum(axis=1)
    night = Night((Signal("activity", totals, 1 / 600),))
    assert "sparse_readings" in reasons(score(night, "activity"))


@pytest.mark.parametrize(
    ("convert", "kinds", "verdict"),
    [
        (lambda bpm: bpm / 60, ("heart_rate",), "unusable"),
        (lambda bpm: 60_000 / bpm, ("heart_rate", "activity"), "doubtful"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*clipped")
def test_a_pulse_in_the_wrong_unit(convert, kinds, verdict):
    night = lying.sleeper(*kinds)
    signals = [
        replace(one, values=convert(one.values)) if one.kind == "heart_rate" else one
        for one in night.signals
    ]
    staging = score(Night(tuple(signals)), "wrist")
    assert (staging.verdict, "wrong_unit" in reasons(staging)) == (verdict, True)


@pytest.mark.parametrize("gain", [1000, 9.81, 0.001])
@pytest.mark.filterwarnings("ignore:.*clipped")
def test_acceleration_in_the_wrong_unit(gain):
    accel = lying.sleeper("accel", hours=1.5).signal("accel")
    assert score(Night((replace(accel, values=gain * accel.values),)), "activity").verdict != "ok"


def test_a_stuck_pulse_is_a_lost_signal_and_not_a_slow_one():
    staging = score(Night((Signal("heart_rate", np.full(2880, 70.0), 0.2),)), "wrist")
    assert (staging.verdict, reasons(staging)) == ("unusable", {"no_signal", "signal_lost"})


def test_long_dropouts():
    night = lying.sleeper("heart_rate", "activity")
    pulse, counts = night.signal("heart_rate"), night.signal("activity")
    half = replace(pulse, values=pulse.values[: len(pulse.values) // 2])
    assert reasons(score(Night((half, counts)), "wrist")) == {"signal_lost"}
    assert reasons(score(Night((half,), duration_s=night.duration_s), "wrist")) == {"gaps"}


def test_live_scoring_gets_the_same_verdict():
    night = lying.belt_off(120, 0.2)
    assert score(night, "microbit", live=True).doubts == score(night, "microbit").doubts != ()


@pytest.mark.needs("recordings")
def test_few_real_nights_are_doubted():
    wrist = verdicts.stagings(verdicts.study_nights("wrist"), "wrist")
    apnea = verdicts.stagings(verdicts.apnea_ecg_nights(), "wrist")
    for scored in (wrist, apnea):
        assert np.mean([staging.verdict != "ok" for staging in scored]) <= 0.05


@pytest.mark.needs("recordings")
def test_a_rate_that_follows_real_beats_is_irregular_in_fibrillation_and_seldom_else():
    def irregular_share(nights):
        rates = [verdicts.as_rate(night, 1) for night in nights]
        return np.mean(["irregular_pulse" in reasons(s) for s in verdicts.stagings(rates, "wrist")])

    assert irregular_share(verdicts.study_nights("slpdb-beats")) < 0.1
    assert irregular_share(map(verdicts.repeated_beats, verdicts.FIBRILLATING)) == 1


@pytest.mark.needs("recordings")
def test_real_apnoea_is_not_taken_for_noise():
    scored = verdicts.stagings(map(verdicts.without_gaps, verdicts.study_nights()), "microbit")
    assert not any("no_breathing" in reasons(staging) for staging in scored)


@pytest.mark.needs("recordings")
@pytest.mark.parametrize(
    ("reason", "records"),
    [("steady_pulse", verdicts.PACED), ("irregular_pulse", verdicts.FIBRILLATING)],
)
def test_real_arrhythmias(reason, records):
    nights = [*map(verdicts.repeated_beats, records), verdicts.repeated_ecg(records[-1])]
    assert all(reason in reasons(staging) for staging in verdicts.stagings(nights, "wrist"))


@pytest.mark.parametrize(
    ("make", "model", "found"),
    [
        (lambda: lying.sleeper("resp", "activity"), "tiny", set()),
        (lambda: lying.belt_off(0, 1), "microbit", {"no_breathing"}),
        (lambda: lying.from_beats(lying.paced_beats(70, 4)), "heart", {"steady_pulse"}),
        (lambda: Night((lying.bumped_counts(50),)), "activity", {"not_worn"}),
    ],
)
def test_rows_stored_without_evidence_are_checked_by_their_features(make, model, found):
    night, model = make(), load_model(model)
    blob = LoadedBlob(model.blob)
    rows = from_records(blob, without_evidence(as_records(extract(night, blob, False))), {})
    staging = assessed(night, model, stage(blob, rows), rows)
    assert reasons(staging) == {"unchecked", *found}
    assert staging.verdict == ("unusable" if found else "ok")
