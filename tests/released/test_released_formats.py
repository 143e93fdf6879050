"""Files and bytes as a release wrote them. Add to these; never change one."""

import hashlib
from pathlib import Path

import numpy as np

from sleepwarp import Night, Signal, load_model, score
from sleepwarp.core.frames import encode_frame, pack_samples
from sleepwarp.model.catalogue import load_recipe
from support.signals import as_night

HERE = Path(__file__).parent


def whole_number_night():
    """Parabolic breaths, made without floats or a generator that could change."""
    breaths = []
    for number in range(600):
        scatter = number**3 % 97 // (1 if number % 200 < 60 else 12)
        at = np.arange(length := 80 + scatter)
        breaths.append(at * (length - at) * (20 + scatter) // length)
    return as_night(np.concatenate(breaths))


def whole_number_wrist():
    at = np.arange(7200)
    pulse = 55 + at // 900 % 3 * 6 + (at // 5) ** 3 % 97 // np.where(at % 2400 < 400, 6, 30)
    counts = np.where((at % 2400 < 400) & (at % 37 == 0), at % 300, 0)
    counts = np.where(at // 600 == 7, np.nan, counts)
    return Night((Signal("heart_rate", pulse, 1), Signal("activity", counts, 1)))


def digest_of(staging):
    parts = staging.features.raw, staging.scores, staging.probabilities, staging.stages
    return hashlib.sha256(repr([part.tolist() for part in parts]).encode()).hexdigest()[:16]


def test_model_1_and_its_blob_give_the_same_bits(tmp_path):
    model = load_model(HERE / "model-1.json")
    assert (model.card.subjects, model.discriminant.weights.shape) == (12, (2, 28))
    (tmp_path / "blob").write_bytes(model.blob)
    for source in (model, tmp_path / "blob"):
        staging = score(whole_number_night(), source)
        assert set(staging.stages) == {"wake", "sleep"}
        assert digest_of(staging) == "9919ad1a68272e05"


def test_model_1_with_fallbacks_and_baseline_1_give_the_same_bits():
    night, model = whole_number_wrist(), load_model(HERE / "model-1-live.json")
    baseline = bytes.fromhex((HERE / "baseline-1.hex").read_text())
    assert digest_of(score(night, model)) == "1d0666710d9b5127"
    assert digest_of(score(night, model, live=True)) == "2d70d22715fbea84"
    assert digest_of(score(night, model, live=True, previous=baseline)) == "d087bb56c39ad2f0"


def test_recipe_1_opens():
    recipe = load_recipe(HERE / "recipe-1.toml")
    assert (len(recipe.features), recipe.smoothing_epochs, recipe.profile) == (
        14,
        (0, 2),
        "wearable",
    )


def test_link_1_frames_and_samples():
    assert encode_frame(0x01, 1, b"").hex(" ") == "00 07 01 01 28 13 c5 2f 00"
    assert pack_samples([100, 99, 99, -200], 10)[0].hex(" ") == "c8 01 01 00 d5 04"
