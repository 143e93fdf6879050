import numpy as np

from sleepwarp.model.rounding import round_to_int8


def test_with_inputs_that_move_together_it_beats_rounding_each_weight_alone():
    rng = np.random.default_rng(0)
    units = rng.normal(0, 1e5, (30, 24))
    inputs = rng.normal(0, 1, (2000, 4)) @ rng.normal(0, 1, (4, 24)) + rng.normal(
        0, 0.2, (2000, 24)
    )
    steps, weights = round_to_int8(units, inputs[None, :1000])
    assert np.abs(weights).max() <= 127
    plain_steps = np.abs(units).max(axis=1, keepdims=True) / 127
    ours, plain = (
        np.std(inputs[1000:] @ (rounded - units).T)
        for rounded in (weights * steps[:, None], np.rint(units / plain_steps) * plain_steps)
    )
    assert ours < plain / 2
