"""The core's network against the float reference."""

import struct
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from sleepwarp import SleepwarpError, load_model, score, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import lib
from sleepwarp.core.rows import view
from sleepwarp.core.scorer import stage, stage_live
from sleepwarp.data.model import FORECAST_EPOCHS
from sleepwarp.data.network import Dense
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.results import as_raw
from sleepwarp.model.agreement import measure_agreement
from sleepwarp.model.blob_writer import Section, sections_of, write_blob
from sleepwarp.reference.network import network_inputs, run_network
from support.networks import TRANSITIONS, network_model, random_network
from support.rows import core_rows

SHAPES = {
    "a wrist band's": {},
    "no blocks": {"blocks": [], "channels": 5},
    "one tap and one channel": {"stem": (1, 1, 0), "blocks": [(1, 1, 0)], "channels": 1},
    "causal": {"stem": (4, 3, 0), "blocks": [(2, 7, 0), (9, 1, 0)], "channels": 7},
    "all ahead": {"stem": (2, 5, 1), "blocks": [(3, 64, 2), (4, 3, 3)], "channels": 64},
}


def made_up_rows(epochs, seed=0):
    """With holes in one feature, in one signal and in both."""
    rng = np.random.default_rng(seed)
    columns = {
        "hr_mean": 60 + np.cumsum(rng.normal(0, 0.4, epochs)),
        "hr_sd": np.where(rng.random(epochs) < 0.05, np.nan, rng.normal(2, 1, epochs)),
        "activity_counts": rng.exponential(1, epochs),
    }
    heart, activity = np.full((2, epochs), "good")
    heart[40:70] = activity[60:90] = heart[200:201] = activity[200:201] = "gap"
    raw = {name: as_raw(name, values) for name, values in columns.items()}
    return core_rows(raw, heart_rate=heart, activity=activity)


def in_float(network, rows, live=False):
    inputs, usable = network_inputs(network, view(rows, live), live)
    outputs = run_network(network.live if live else network.final, inputs, usable)
    return np.where(usable[:, None], outputs, np.nan)


def blob_of(network):
    return LoadedBlob(network_model(network).blob)


@pytest.mark.parametrize("epochs", [4, 30, 400])
@pytest.mark.parametrize("shape", SHAPES)
def test_final_scores_are_those_of_the_reference(shape, epochs):
    network, rows = random_network(**SHAPES[shape]), made_up_rows(epochs)
    staging = stage(blob_of(network), rows)
    assert staging.scores == pytest.approx(in_float(network, rows), abs=0.1, nan_ok=True)
    assert staging.saturated_scores == 0


@pytest.mark.parametrize("epochs", [1, 4, 400])
def test_live_scores_and_the_forecast_are_those_of_the_reference(epochs):
    network, rows = random_network(), made_up_rows(epochs)
    staging, expected = stage_live(blob_of(network), rows), in_float(network, rows, live=True)
    assert staging.scores == pytest.approx(expected[:, :4], abs=0.1, nan_ok=True)
    ahead = staging.deep_forecast[FORECAST_EPOCHS:]
    assert ahead == pytest.approx(expit(expected[: len(ahead), 4]), abs=0.02, nan_ok=True)


@pytest.mark.parametrize("transitions", [None, TRANSITIONS])
@pytest.mark.parametrize("scorer", [stage, stage_live])
def test_quantised_and_float_stages_agree_even_among_near_ties(scorer, transitions):
    """Random weights leave far closer calls than trained ones, which must reach 99 %."""

    def evened(weights, live):
        """So that the classes compete."""
        means = np.nanmean(in_float(network, made_up_rows(960), live), axis=0)
        return replace(weights, thresholds=-means[:4])

    network = random_network()
    network = replace(network, final=evened(network.final, False), live=evened(network.live, True))
    model = network_model(network, transitions)
    stagings = [scorer(LoadedBlob(model.blob), made_up_rows(960, seed)) for seed in range(4)]
    assert len(set(stagings[0].stages)) == 5
    assert measure_agreement(model.network, stagings, transitions).percent >= 98.5


def test_a_live_stage_owes_nothing_to_rows_past_its_lookahead():
    network, rows = random_network(), made_up_rows(300)
    blob = LoadedBlob(network_model(network, TRANSITIONS).blob)
    whole, early = stage_live(blob, rows), stage_live(blob, rows.span(0, 150))
    settled = 150 - network.live.lookahead
    assert np.array_equal(whole.scores[:settled], early.scores[:settled], equal_nan=True)
    assert np.array_equal(whole.stages[:settled], early.stages[:settled])
    assert not np.array_equal(whole.scores[settled], early.scores[settled])


def test_without_live_layers_or_their_extra_output_there_is_no_live_stage_or_no_forecast():
    network = random_network()
    assert not blob_of(replace(network, live=None)).scores_live
    output = Dense(network.live.output.weights[:, :4], network.live.output.bias[:4])
    blob = blob_of(replace(network, live=replace(network.live, output=output)))
    assert np.isnan(stage_live(blob, made_up_rows(40)).deep_forecast).all()


def test_activations_that_overflow_are_counted():
    network = random_network()
    loud = replace(network.final.stem, weights=network.final.stem.weights * 1000)
    blob = blob_of(replace(network, final=replace(network.final, stem=loud)))
    assert stage(blob, made_up_rows(40)).saturated_scores > 0


def test_a_wrist_bands_network_needs_under_nine_kilobytes_for_each_scorer():
    pointer = (blob := LoadedBlob(network_model(transitions=TRANSITIONS).blob)).pointer
    assert blob.scores_live
    assert max(lib.slw_scorer_bytes(pointer), lib.slw_live_bytes(pointer)) < 9 << 10


def test_a_night_is_scored_from_its_signals_also_by_the_bare_blob(tmp_path):
    model, night = network_model(), simulate_night(hours=1, kinds=["heart_rate", "activity"])
    (tmp_path / "model.bin").write_bytes(model.blob)
    staging = score(night, model)
    assert "unscored" not in staging.stages
    assert np.array_equal(staging.scores, score(night, load_model(tmp_path / "model.bin")).scores)


def with_sections(change):
    model = network_model(random_network(channels=2, blocks=[(2, 1, 0)]))
    sections = sections_of(model.blob)
    return write_blob(PROFILES["wearable"], model.features, sections | change(sections))


FINAL = 6 + 2 + 2 * 6 * 3  # past the header, the flags and the time inputs
STEM = FINAL + 3 + 4 * 4
HOSTILE = {
    "more flags than bytes": (0, b"\xff"),
    "more time inputs than bytes": (1, b"\xff\xff\xff"),
    "no knots": (2, b"\0\0"),
    "no spacing": (4, b"\0\0"),
    "a flag past the inputs": (6, b"\4"),
    "no channels": (FINAL, b"\0"),
    "too many channels": (FINAL, b"\x41"),
    "too many blocks": (FINAL + 1, b"\xff"),
    "too few outputs": (FINAL + 2, b"\3"),
    "too many outputs": (FINAL + 2, b"\6"),
    "no taps": (STEM, b"\0"),
    "too many taps": (STEM, b"\xff"),
    "no dilation": (STEM + 1, b"\0"),
    "too wide a dilation": (STEM + 1, b"\x41"),
    "no tap in the present": (STEM + 2, b"\3"),
    "too long a shift": (STEM + 3, b"\x30"),
}


@pytest.mark.parametrize("fault", HOSTILE)
def test_a_blob_is_refused_with(fault):
    at, written = HOSTILE[fault]

    def change(sections):
        content = sections[Section.NETWORK]
        return {Section.NETWORK: content[:at] + written + content[at + len(written) :]}

    with pytest.raises(SleepwarpError, match="breaks the blob format"):
        LoadedBlob(with_sections(change))


@pytest.mark.parametrize(
    "change",
    [
        lambda sections: {Section.NETWORK: sections[Section.NETWORK][:-1]},
        lambda sections: {Section.NETWORK: sections[Section.NETWORK][:5]},
        lambda sections: {Section.NETWORK: sections[Section.NETWORK] + b"\0"},
        lambda sections: {Section.PRIORS: bytes([1, 0]) + bytes(8)},
        lambda sections: {Section.CLASSES: b""},
        lambda sections: {Section.SETTINGS: struct.pack("<HH", 6, 4)},  # a live stage too late
        lambda sections: {Section.SETTINGS: struct.pack("<HH", 0, 1)},  # a delay, with live layers
    ],
)
def test_a_blob_whose_sections_do_not_fit_together_is_refused(change):
    assert LoadedBlob(with_sections(lambda sections: {})).scores_live
    with pytest.raises(SleepwarpError, match="breaks the blob format"):
        LoadedBlob(with_sections(change))
