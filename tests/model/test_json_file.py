import json

import numpy as np
import pytest

from sleepwarp import SleepwarpError, export_model, load_model, save_model


@pytest.fixture
def saved(models, tmp_path):
    save_model(models["tiny"], tmp_path / "model.json")
    return tmp_path / "model.json"


def test_a_saved_model_opens_whole_even_after_a_formatter(models, saved):
    saved.write_text(json.dumps(json.loads(saved.read_text()), sort_keys=True), encoding="utf-16")
    model, original = load_model(saved), models["tiny"]
    assert (model.blob, model.card) == (original.blob, original.card)
    assert np.array_equal(model.discriminant.weights, original.discriminant.weights)


def test_a_blob_opens_with_the_padding_of_a_flash_dump(models, tmp_path):
    path = tmp_path / "dump"
    export_model(models["tiny"], path)
    path.write_bytes(path.read_bytes() + b"\xff" * 100)
    assert load_model(path).blob == models["tiny"].blob


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: "", "empty"),
        (lambda text: text[:500], "damaged"),
        (lambda text: text.replace('"clip": 4.0', '"clip": 3.0'), "was edited"),
        (lambda text: text.replace('"version": 1', '"version": 3'), "upgrade sleepwarp"),
        (lambda text: "[1, 2]", "not a sleepwarp model"),
    ],
)
def test_a_damaged_model_is_refused(saved, damage, cause):
    saved.write_text(damage(saved.read_text()))
    with pytest.raises(SleepwarpError, match=f"model.json: .*{cause}"):
        load_model(saved)


def test_no_flipped_bit_yields_another_model(models, saved):
    random, refused = np.random.default_rng(0), 0
    for content in (saved.read_bytes(), models["tiny"].blob) * 150:
        damaged = bytearray(content)
        damaged[random.integers(len(damaged))] ^= 1 << random.integers(8)
        saved.write_bytes(damaged)
        try:
            assert load_model(saved).blob == models["tiny"].blob
        except SleepwarpError:
            refused += 1
    assert refused > 280
