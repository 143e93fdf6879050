"""The float reference beside established packages, and beside answers that are known."""

import neurokit2
import numpy as np
import pytest
from scipy import signal as dsp
from scipy.interpolate import make_lsq_spline

from sleepwarp.reference import beats
from sleepwarp.reference.autoregression import autoregressive_features, fit_autoregression
from sleepwarp.reference.breath_shapes import scaling_distance
from sleepwarp.reference.complexity import fluctuation_slope, sample_entropy
from sleepwarp.reference.splines import fit_splines
from sleepwarp.simulation.body import ecg_wave


def wandering(seed, count=300):
    return dsp.lfilter([1], [1, -0.8], np.random.default_rng(seed).normal(size=count))


@pytest.mark.parametrize("run", [1, 2])
@pytest.mark.parametrize("scale", [1, 3])
def test_sample_entropy_is_neurokits(run, scale):
    values = wandering(run, 600)
    coarse = neurokit2.complexity_coarsegraining(values, scale=scale)
    nats, _ = neurokit2.entropy_sample(coarse, dimension=run, tolerance=values.std() / 5)
    assert sample_entropy(values, run, scale) == pytest.approx(nats / np.log(2))


@pytest.mark.parametrize("boxes", [[4, 6, 8, 11, 16], [16, 23, 32, 45, 64]])
def test_dfa_is_neurokits(boxes):
    expected, _ = neurokit2.fractal_dfa(wandering(0), scale=np.array(boxes), overlap=False)
    assert fluctuation_slope(wandering(0), boxes) == pytest.approx(expected)


@pytest.mark.parametrize("spacing", [10, 25])
def test_the_spline_is_scipys_and_its_penalty_is_slight(spacing):
    values = wandering(1, 500)
    values[np.random.default_rng(0).random(500) < 0.1] = np.nan
    epochs, knots = np.flatnonzero(np.isfinite(values)), np.arange(-3, 500 // spacing + 4) * spacing
    expected = make_lsq_spline(epochs, values[epochs], knots * 1.0)(np.arange(500))
    assert fit_splines(values[:, None], spacing, penalty=1e-12)[:, 0] == pytest.approx(
        expected, abs=1e-4
    )
    assert np.corrcoef(fit_splines(values[:, None], spacing)[:, 0], expected)[0, 1] > 0.97


def test_a_spline_bridges_a_short_gap_and_sinks_in_a_long_one():
    values = np.ones((1500, 1))
    values[100:120] = values[500:1300] = np.nan
    assert fit_splines(values, 25)[[110, 900], 0] == pytest.approx([1, 0], abs=0.01)


def test_the_autoregression_finds_a_known_process():
    polynomial = np.poly(0.9 * np.exp([0.4j, -0.4j])).real
    series = dsp.lfilter([1], polynomial, np.random.default_rng(0).normal(0, 2, 20000))
    found, noise = fit_autoregression(series)
    assert found == pytest.approx(np.pad(polynomial, (0, len(found) - 3)), abs=0.04)
    assert noise == pytest.approx(4, rel=0.03)


@pytest.mark.parametrize("hertz", [0.1, 0.25])
def test_a_rhythm_in_the_intervals_lands_in_its_band(hertz):
    ends_s = np.arange(-135, 135, 0.8)
    noise = np.random.default_rng(0).normal(0, 4, len(ends_s))
    found = autoregressive_features(ends_s, 800 + 40 * np.sin(2 * np.pi * hertz * ends_s) + noise)
    for kind in ("ar", "adapted"):
        assert found[f"hrv_{kind}_{'hf' if hertz > 0.15 else 'lf'}"] > -0.1
    if hertz > 0.15:
        assert found["hrv_ar_hf_rate"] == pytest.approx(15, abs=0.2)
        assert found["hrv_pole_phase"] == pytest.approx(2 * np.pi * hertz / 4, abs=0.01)
        assert 0.98 < found["hrv_pole_modulus"] < 1


def test_uniform_scaling_undoes_a_stretch_and_compares_with_the_start():
    shorter = np.array([1.0, 5, 2])
    assert scaling_distance(shorter, np.array([1.0, 1, 5, 5, 2, 2, 9])) == 0
    assert scaling_distance(shorter, shorter + 2) == 2


@pytest.mark.parametrize("polarity", [1, -1])
def test_the_offline_detector_finds_made_up_beats(polarity):
    beat_s = np.cumsum(np.random.default_rng(0).uniform(0.6, 1.2, 100))
    found_s = beats.find_beats(polarity * ecg_wave(beat_s, beat_s[-1] + 1, 250), 250)
    assert found_s == pytest.approx(beat_s, abs=0.002)
