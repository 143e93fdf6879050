import zlib
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import log_softmax

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.rows import view
from sleepwarp.core.scorer import stage
from sleepwarp.data.model import Discriminant, Normalisation
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.results import MISSING
from sleepwarp.data.stages import CLASS_SCHEMES
from sleepwarp.errors import SleepwarpError
from sleepwarp.model.blob_writer import write_blob
from sleepwarp.model.quantise import scoring_sections
from sleepwarp.reference import discriminant as reference
from sleepwarp.reference.discriminant import score_rows
from support.rows import core_rows

NAMES = ("resp_dtw", "resp_dfw", "resp_sd", "resp_crest")  # all Q10


def blob_of(discriminant, classes):
    return write_blob(PROFILES["tiny"], NAMES, scoring_sections(discriminant, NAMES, classes))


def rows_of(raw):
    quality = np.where((raw == MISSING).all(axis=1), "gap", "good")
    return core_rows(dict(zip(NAMES, raw.T, strict=True)), resp=quality)


def whole_number_discriminant(random, classes):
    """Nothing in it needs rounding, so fixed point and float must agree exactly."""
    return Discriminant(
        normalisation=Normalisation(False, random.integers(-2, 3, 4) * 1.0, np.ones(4), 7, 1),
        smoothing_epochs=(0,),
        weights=random.integers(-9, 10, (classes, 4)) * 1.0,
        bias=random.integers(-9, 10, classes) * 1.0,
        thresholds=random.integers(-2, 3, classes) * 1.0,
        prior_spacing=8,
        log_priors=random.integers(-5, 1, (4, classes)) * 1.0,
    )


@pytest.mark.parametrize("seed", range(12))
def test_on_integers_scores_and_stages_equal_the_reference_exactly(seed):
    random, classes = np.random.default_rng(seed), CLASS_SCHEMES[seed % 3]
    discriminant = whole_number_discriminant(random, len(classes))
    step = 1024 if seed % 2 else 1  # whole values give ties
    rows = rows_of(random.integers(-9000 // step, 9000 // step, (200, 4)) * step)
    staging = stage(LoadedBlob(blob_of(discriminant, classes)), rows)
    expected = score_rows(discriminant, view(rows))[0]
    assert np.array_equal(staging.scores, expected)
    decided = reference.decide(expected, discriminant.thresholds)
    assert staging.stages.tolist() == [classes[k] for k in decided]


@pytest.mark.parametrize("seed", range(12))
def test_normalising_and_smoothing_follow_the_reference_across_gaps(seed):
    random, classes = np.random.default_rng(seed), CLASS_SCHEMES[seed % 3]
    discriminant = replace(
        whole_number_discriminant(random, len(classes)),
        normalisation=Normalisation(True, np.zeros(4), np.full(4, 0.25), 4, 1),
        smoothing_epochs=(0, 2, 9.5),
        weights=random.normal(0, 1, (len(classes), 12)),
    )
    raw = random.normal(random.normal(0, 3000, 4), [100, 500, 2000, 4000], (150, 4))
    raw[random.random(raw.shape) < 0.1] = raw[40:75] = MISSING
    rows = rows_of(raw)
    staging = stage(LoadedBlob(blob_of(discriminant, classes)), rows)
    good = view(rows).resp_quality == "good"
    expected = score_rows(discriminant, view(rows))[0][good]
    assert np.array_equal(staging.stages != "unscored", good)
    assert staging.scores[good] == pytest.approx(expected, abs=0.005)
    chances = np.exp(log_softmax(expected, axis=1))
    assert staging.probabilities[good] == pytest.approx(chances, abs=0.002)
    assert (staging.probabilities[good].sum(axis=1) == 1).all()


@pytest.mark.parametrize("seed", range(16))
def test_splines_and_delay_follow_the_reference_across_gaps(seed):
    random, sigmas = np.random.default_rng(seed), [(), (0,), (0, 3)][seed % 3]
    discriminant = replace(
        whole_number_discriminant(random, 2),
        normalisation=Normalisation(True, np.zeros(4), np.full(4, 0.25), 4, 1),
        smoothing_epochs=sigmas,
        weights=random.normal(0, 1, (2, 4 * len(sigmas) + 4)),
        knot_spacing=[25, 1, 7, 255][seed % 4],
        delay_epochs=int(random.choice([0, 1, 10, 255])),
    )
    raw = np.cumsum(random.normal(0, 300, (random.choice([12, 200, 2000]), 4)), axis=0)
    raw = np.clip(raw, -32767, 32767)
    raw[random.random(raw.shape) < 0.1] = raw[40:75] = raw[300:900, 1] = MISSING
    rows = rows_of(raw)
    staging = stage(LoadedBlob(blob_of(discriminant, CLASS_SCHEMES[0])), rows)
    expected = score_rows(discriminant, view(rows))[0]
    assert np.array_equal(staging.stages != "unscored", view(rows).usable)
    assert staging.scores[view(rows).usable] == pytest.approx(expected[view(rows).usable], abs=0.01)


def test_a_delay_scores_an_epoch_from_an_earlier_one():
    random = np.random.default_rng(0)
    prompt = replace(whole_number_discriminant(random, 2), log_priors=np.zeros((1, 2)))
    rows = rows_of(random.integers(-3000, 3000, (50, 4)))
    now, late = (
        stage(LoadedBlob(blob_of(one, CLASS_SCHEMES[0])), rows).scores
        for one in (prompt, replace(prompt, delay_epochs=10))
    )
    assert np.array_equal(late, np.vstack([[now[0]] * 10, now[:-10]]))


def test_a_score_beyond_its_format_saturates_and_is_counted():
    discriminant = replace(
        whole_number_discriminant(np.random.default_rng(0), 2),
        weights=np.array([[2000.0] * 4, [-2000.0] * 4]),
    )
    staging = stage(
        LoadedBlob(blob_of(discriminant, CLASS_SCHEMES[0])), rows_of(np.full((3, 4), 30000))
    )
    assert staging.saturated_scores == 6
    assert staging.stages.tolist() == ["wake"] * 3


def test_weights_that_fit_no_scale_are_refused():
    discriminant = whole_number_discriminant(np.random.default_rng(0), 2)
    with pytest.raises(SleepwarpError, match="weights are too large"):
        blob_of(replace(discriminant, weights=np.full((2, 4), 3000.0)), CLASS_SCHEMES[0])


@pytest.mark.parametrize("at", [4, 12, 16], ids=["version", "section", "feature"])
def test_a_blob_from_the_future_asks_for_an_upgrade(at):
    body = bytearray(write_blob(PROFILES["tiny"], NAMES)[:-4])
    body[at] = 200
    with pytest.raises(SleepwarpError, match="newer sleepwarp core"):
        LoadedBlob(bytes(body) + zlib.crc32(body).to_bytes(4, "little"))
