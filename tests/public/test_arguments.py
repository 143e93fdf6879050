"""Public functions take paths for a night, and name an argument of the wrong type."""

import inspect
import io
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.typing import ArrayLike

import sleepwarp
from sleepwarp import Hypnogram, Night, Signal, SleepwarpError, read_night, score, simulate_night
from sleepwarp.io.edf.simulated import simulated_edf
from sleepwarp.io.night_source import NightSource
from support.public import PUBLIC, parameters_of
from support.studies import write_stages

FUNCTIONS = {name: one for name, one in PUBLIC.items() if inspect.isroutine(one)}
# A valid value for each required parameter. No call below gets as far as using one.
NIGHT = simulate_night(0.1)
VALID = {
    "night": NIGHT,
    "model": sleepwarp.load_model(),
    "staging": score(NIGHT),
    "first": sleepwarp.Evaluation(*[None] * 7),
    "second": sleepwarp.Evaluation(*[None] * 7),
    "signals": ["resp"],
    "values": np.ones(1),
    "time_s": np.ones(1),
    "start_s": [0.0],
    "labels": ["wake"],
    "kind": "spo2",
    "a": [1],
    "b": [1],
}
BUILT_BY_USERS = {"Night": Night, "Signal": Signal, "Hypnogram": Hypnogram}


class Wrong:
    pass


def valid_value(name, parameter):
    if (name, parameter.name) in {("Night", "signals"), ("warp.nearest", "epochs")}:
        return NIGHT.signals if name == "Night" else [[1]]
    by_type = {int: 1, float: 1.0}
    return by_type.get(parameter.annotation) or VALID.get(parameter.name, "unused")


@pytest.mark.parametrize("name", [*FUNCTIONS, *BUILT_BY_USERS])
def test_every_argument_of_a_wrong_type_is_named(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    function = PUBLIC[name]
    parameters = parameters_of(function)
    instance = [None] * ("self" in inspect.signature(function).parameters)
    required = {
        one.name: valid_value(name, one)
        for one in parameters.values()
        if one.default is one.empty and one.kind is not one.VAR_POSITIONAL
    }
    for one in parameters.values():
        is_starred = one.kind is one.VAR_POSITIONAL
        named = required | ({} if is_starred else {one.name: Wrong()})
        # An array is checked by its function, which may call it by what it holds.
        subject = "" if one.annotation == ArrayLike else one.name
        with pytest.raises(SleepwarpError, match=rf"\b{subject} must "):
            function(*instance, *[Wrong()] * is_starred, **named)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: score(np.zeros(9)),
            "score: night must be a Night, a string, a path or a list "
            "(each item a string or a path), not an array",
        ),
        (lambda: score(NIGHT, live="no"), "score: live must be True or False, not the str 'no'"),
        (lambda: score({"resp": [1]}), "not the dict {'resp': [1]}"),
        (lambda: score(iter([1])), "not the list [1]"),
        (lambda: score(io.StringIO("night.edf")), "not a StringIO"),
        (lambda: score([NIGHT]), "not the list [Night("),
        (lambda: score(NIGHT, NIGHT), "model must be a Model, a string, a path or None, not a Ni"),
        (lambda: simulate_night(kinds="ecg"), "kinds must be a list (each item a string), not the"),
        (lambda: read_night("x", channels={"ecg": 2}), "channels must be a dict (from a string to"),
        (lambda: sleepwarp.warp.align([1], [1], 1.5), "band must be an integer, not the float 1.5"),
        (lambda: Night(NIGHT.signals[0]), "signals must be a list (each item a Signal), not a Sig"),
        (lambda: Signal("resp", [1], 1, runs=[(0,)]), "runs must be a list (each item (a number, "),
    ],
)
def test_the_error_says_what_was_wanted_and_what_came(call, message):
    with pytest.raises(TypeError) as caught:
        call()
    assert isinstance(caught.value, SleepwarpError)
    assert message in str(caught.value)


def test_a_missing_argument_names_the_function():
    with pytest.raises(TypeError, match=r"score\(\): missing .* 'night'"):
        score()


def test_numpy_scalars_and_any_iterable_pass():
    night = simulate_night(np.float32(0.1), np.int64(0), np.array(["resp"]))
    night = Night((one for one in night.signals), simulated=np.True_)
    staging = score(night, live=0, lights_off=np.array(30.0))
    assert staging.in_bed == (1, 12)
    assert sleepwarp.extract_features(night, features={"resp_rate"}).names == ("resp_rate",)
    for kind in (np.array, iter):
        assert (
            len(sleepwarp.extract_features(night, "tiny", kind(["resp_rate", "hr_sd"])).names) == 2
        )
    assert Night((), Path("monday")).name == "monday"
    assert simulate_night(0.1, seed=None).kinds == ("resp",)


def test_ragged_arrays_and_a_negative_seed_are_named():
    ragged = [[1], [1, 2]]
    for call, name in [
        (lambda: Signal("resp", ragged, 25), "values"),
        (lambda: Signal.of_beats(ragged), "time_s"),
        (lambda: Hypnogram(ragged, ["wake"]), "start_s"),
        (lambda: sleepwarp.warp.nearest(ragged, 1, 1), "epochs"),
        (lambda: simulate_night(seed=-1), "seed"),
    ]:
        with pytest.raises(SleepwarpError, match=f"{name} must be"):
            call()


def test_a_hypnogram_is_checked():
    with pytest.raises(SleepwarpError, match="a time in seconds for each label"):
        Hypnogram([0, 30], ["wake"])
    with pytest.raises(SleepwarpError, match="stage 'N2' is unknown; did you mean 'n2'"):
        replace(NIGHT, hypnogram=Hypnogram([0], ["N2"]))
    assert replace(NIGHT, hypnogram=Hypnogram([30], ["n2"])).labelled_stages(2)[1] == "n2"


def test_a_checked_function_can_be_sent_to_another_process():
    assert b"sleepwarp.scoring.staging" in pickle.dumps(score)


def test_every_night_parameter_takes_paths():
    for name, function in FUNCTIONS.items():
        for one in parameters_of(function).values():
            if Night in (one.annotation, *getattr(one.annotation, "__args__", ())):
                assert one.annotation in (NightSource, NightSource | None), name


@pytest.mark.parametrize("given", ["night.edf", Path("night.edf"), ["night.edf", Path("s.csv")]])
def test_paths_give_what_the_night_that_they_hold_gives(given, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    made = simulate_night(0.2, kinds=["resp", "ecg"])
    Path("night.edf").write_bytes(simulated_edf(made))
    write_stages(Path("s.csv"), made.hypnogram.labels)
    night = read_night(*given) if isinstance(given, list) else read_night(given)
    assert (night.hypnogram is not None) == isinstance(given, list)
    for function, field in [
        (score, "scores"),
        (sleepwarp.extract_features, "raw"),
        (sleepwarp.detect_beats, "time_s"),
        (sleepwarp.detect_breaths, "time_s"),
    ]:
        assert np.array_equal(getattr(function(given), field), getattr(function(night), field))
    assert sleepwarp.pick_model(given) == sleepwarp.pick_model(night)
    for folder, source in (("paths", given), ("night", night)):
        sleepwarp.write_results(source, "breathing", score(night, "breathing"), folder)
    assert Path("paths/summary.json").read_text() == Path("night/summary.json").read_text()
