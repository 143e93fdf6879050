"""Float networks and transitions on their way to a blob and a model file."""

import json
from dataclasses import replace

import numpy as np
import pytest

from sleepwarp import SleepwarpError, load_model, save_model
from sleepwarp.data.network import Dense
from support.networks import NO, TRANSITIONS, network_model, random_network, random_weights


def test_a_saved_network_comes_back_whole_in_strict_json(tmp_path):
    model = network_model(transitions=TRANSITIONS)
    save_model(model, tmp_path / "model.json")
    document = json.loads((tmp_path / "model.json").read_text(), parse_constant=pytest.fail)
    assert document["version"] == 2  # so that 0.1.0 asks to be upgraded
    again = load_model(tmp_path / "model.json")
    assert again.blob == network_model(again.network, again.transitions).blob == model.blob
    assert np.array_equal(again.network.live.stem.weights, model.network.live.stem.weights)


def test_a_network_without_flags_times_or_live_layers_comes_back(tmp_path):
    final = random_weights(np.random.default_rng(0), 4, 4, blocks=[])
    network = replace(
        random_network(), flags=(), time_inputs=np.zeros((1, 0)), final=final, live=None
    )
    save_model(network_model(network), tmp_path / "model.json")
    again = load_model(tmp_path / "model.json")
    assert network_model(again.network).blob == again.blob


def test_a_model_that_the_first_release_can_read_is_still_saved_for_it(tmp_path):
    save_model(load_model("wrist"), tmp_path / "model.json")
    document = json.loads((tmp_path / "model.json").read_text())
    assert document["version"] == 1
    assert not {"network", "transitions"} & document.keys()


def with_output(weights):
    network = random_network()
    return replace(network, final=replace(network.final, output=Dense(weights, np.zeros(4))))


UNFIT = {
    "65 channels": lambda: random_network(channels=65),
    "at most 12 blocks": lambda: random_network(blocks=[(1, 1, 0)] * 13),
    "1 to 9 taps": lambda: random_network(stem=(3, 1, 3)),
    "at most 255 epochs ahead": lambda: random_network(blocks=[(5, 64, 4)]),
    r"needs \(24, 4\)": lambda: with_output(np.zeros((23, 4))),
    "not numbers": lambda: with_output(np.full((24, 4), np.nan)),
    "too large for fixed point": lambda: with_output(np.full((24, 4), 1e9)),
    "does not read": lambda: replace(random_network(), flags=("spo2_mean",)),
    "looks 63 epochs ahead": lambda: replace(random_network(), live=random_network().final),
}


@pytest.mark.parametrize("message", UNFIT)
def test_a_network_that_the_core_cannot_run_is_refused_with_the_cause(message):
    with pytest.raises(SleepwarpError, match=message):
        network_model(UNFIT[message]())


def test_a_layer_of_zeros_is_quantised():
    assert network_model(with_output(np.zeros((24, 4)))).blob


@pytest.mark.parametrize(
    ("message", "change"),
    [
        ("every stage last", {"log_weights": np.full((4, 4), NO)}),
        ("every stage last", {"first": np.array([NO, 0, 0, 0])}),
        ("each of 4 classes", {"first": np.zeros(3)}),
        ("within 32 nats", {"first": np.array([0, -40, 0, np.nan])}),
        ("0 to 64 epochs", {"lookahead_epochs": 65}),
    ],
)
def test_unfit_transitions_are_refused_with_the_cause(message, change):
    with pytest.raises(SleepwarpError, match=message):
        network_model(transitions=replace(TRANSITIONS, **change))
