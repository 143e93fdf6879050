"""Which model a night gets, and which numbers of stages are refused."""

from dataclasses import replace
from itertools import combinations

import pytest

from sleepwarp import (
    Night,
    SleepwarpError,
    export_model,
    load_model,
    pick_model,
    score,
    simulate_night,
    write_results,
)
from sleepwarp.data.features import signals_of
from sleepwarp.data.signals import choose_inputs
from sleepwarp.model.choice import classes_for, released_choice, suited_model

# What pick_model of 0.1.0 said, and what is the default now.
CHOICES = {
    "resp": ("breathing", "respiratory"),
    "resp heart_rate": ("breathing", "respiratory"),
    "resp spo2": ("breathing", "respiratory"),
    "resp heart_rate spo2": ("breathing", "respiratory"),
    "resp activity": ("breathing-activity", "breathing-activity"),
    "resp spo2 activity": ("breathing-activity", "breathing-activity"),
    "resp beats": ("cardiorespiratory", "cardiorespiratory"),
    "resp beats spo2": ("cardiorespiratory", "cardiorespiratory"),
    "resp beats activity": ("cardiorespiratory", "cardiorespiratory"),
    "resp beats spo2 activity": ("cardiorespiratory", "cardiorespiratory"),
    "resp heart_rate activity": ("wrist", "cardiac"),
    "resp heart_rate spo2 activity": ("wrist", "cardiac"),
    "beats": ("heart", "cardiac"),
    "beats spo2": ("heart", "cardiac"),
    "beats activity": ("wrist", "cardiac"),
    "beats spo2 activity": ("wrist", "cardiac"),
    "heart_rate": ("wrist", "cardiac"),
    "heart_rate activity": ("wrist", "cardiac"),
    "heart_rate spo2 activity": ("wrist", "cardiac"),
    "heart_rate spo2": ("oximetry", "oximetry"),
    "spo2": ("oximetry", "oximetry"),
    "activity": ("activity", "activity"),
    "spo2 activity": ("activity", "activity"),
}
RELEASED_KINDS = ("resp", "beats", "ecg", "heart_rate", "spo2", "activity", "accel")
EVERY_SET = [kinds for count in range(1, 8) for kinds in combinations(RELEASED_KINDS, count)]


def row_of(kinds):
    signals = dict.fromkeys({"ecg": "beats", "accel": "activity"}.get(one, one) for one in kinds)
    return CHOICES[" ".join(s for s in signals if s != "heart_rate" or "beats" not in signals)]


def test_every_set_of_signals_keeps_the_classes_of_the_first_release():
    for kinds in EVERY_SET:
        assert (released_choice(kinds), suited_model(kinds)) == row_of(kinds), kinds
    for before, now in set(CHOICES.values()):
        assert load_model(now).classes == load_model(before).classes


@pytest.mark.parametrize("stages", [3, 4])
def test_any_heart_signal_gives_more_stages_whatever_is_beside_it(stages):
    for kinds in (*EVERY_SET, ("resp", "ppg")):
        if {"beats", "ecg", "ppg", "heart_rate"} & set(kinds):
            assert suited_model(kinds, stages) == "cardiac"
        else:
            with pytest.raises(SleepwarpError, match=f"{stages} stages take a heart signal"):
                suited_model(kinds, stages)
    assert choose_inputs(signals_of(load_model("cardiac").features), ["ppg"])


def test_auto_is_what_the_command_line_picks_and_none_keeps_its_promise(night, recording, cli):
    belt = Night((night.signal("resp"),))
    assert score(belt).model_name == "breathing"
    assert score(belt, "auto").model_name == score(belt, stages=2).model_name == "respiratory"
    for flags in ([], ["--model", "auto"]):
        told = cli("score", recording, *flags).err
        assert f"using the shipped model {pick_model(recording)!r}" in told


def test_results_are_not_put_down_to_another_model(night, tmp_path):
    belt = Night((night.signal("resp"),))
    write_results(belt, "auto", score(belt, "auto"), tmp_path)
    export_model("breathing", tmp_path / "mine.bin")
    write_results(belt, tmp_path / "mine.bin", score(belt), tmp_path)
    for model in ("auto", "respiratory", "wrist"):
        with pytest.raises(SleepwarpError, match="these stages are not from"):
            write_results(belt, model, score(belt), tmp_path)


def test_too_many_stages_are_refused_with_the_remedy(cli, recording):
    belt = simulate_night(hours=0.05, kinds=["resp"])
    with pytest.raises(SleepwarpError, match=r"from breathing .* ask for 2 stages"):
        score(belt, stages=4)
    for stages in (1, 5):
        with pytest.raises(SleepwarpError, match="give 2, 3 or 4"):
            score(belt, "breathing", stages=stages)
    for command in (["score", recording], ["record"], ["hil", recording, "--target", "qemu-m4"]):
        ran = cli(*command, "--model", "oximetry", "--stages", "3")
        assert ran.status == 1
        assert "oximetry tells apart only wake, sleep" in ran.err
    with pytest.raises(SleepwarpError, match="cannot make wake, sleep"):
        classes_for(replace(load_model("activity"), classes=("deep", "other")), 2)


def test_auto_needs_a_night(cli):
    assert "no night" in cli("export", "auto", "--format", "blob", "--out", "m.bin").err


def test_features_of_a_model_are_those_that_it_scores(cli, recording):
    header, *rows = cli("features", recording, "--model", "auto").out.splitlines()
    staging = score(recording, "auto")
    names = [name for name in header.split(",")[1:] if not name.endswith("_quality")]
    assert (tuple(names), len(rows)) == (staging.features.names, len(staging.stages))
    assert "not both" in cli("features", recording, "--model", "auto", "--reference").err
