"""A new network: its inputs, the shape of its layers, and random weights to start from."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.network import Block, Convolution, Dense, Network, NetworkWeights
from sleepwarp.data.normalisation import Normalisation
from sleepwarp.data.recipe import Recipe
from sleepwarp.learning.classifier import live_lookahead

_STEM_TAPS, _BLOCK_TAPS = 3, 5
_TIME_SPACING, _LAST_KNOT = 20, 1200  # epochs
# A heart rate that is read seldom lacks these, though its signal is good.
_NEED_FREQUENT_READINGS = ("hr_sd", "hr_spread")


def new_network(
    recipe: Recipe, normalisation: Normalisation, random: np.random.Generator
) -> Network:
    """Lay out the recipe's network, with random weights."""
    flags, times, classes = _flags(recipe.features), _time_inputs(), len(recipe.classes)
    inputs, size = len(recipe.features) + len(flags) + times.shape[1], recipe.network
    futures = [_STEM_TAPS // 2] + [_BLOCK_TAPS // 2] * len(size.dilations)
    final = _random_weights(inputs, size.channels, size.dilations, futures, classes, False, random)
    live = None
    if recipe.scores_live:
        futures = _live_futures(size.dilations, live_lookahead(recipe.features, recipe))
        forecasts = "deep" in recipe.classes
        live = _random_weights(
            inputs, size.live_channels, size.dilations, futures, classes, forecasts, random
        )
    return Network(recipe.features, normalisation, flags, _TIME_SPACING, times, final, live)


def _flags(features: Sequence[str]) -> tuple[str, ...]:
    """One feature for each group that is present or missing together."""
    apart = [name for name in features if name in _NEED_FREQUENT_READINGS]
    apart = apart if "hr_interval" in features else []
    firsts = (
        [name for name in features if FEATURES[name].signal == signal and name not in apart][:1]
        for signal in signals_of(features)
    )
    return (*(name for first in firsts for name in first), *apart)


def _time_inputs() -> Floats:
    """A ramp over ten hours, and two decays for falling asleep and for the first cycle."""
    epochs = np.arange(0, _LAST_KNOT + 1, _TIME_SPACING)
    return np.column_stack([epochs / 480 - 1, np.exp(-epochs / 30), np.exp(-epochs / 150)])


def _live_futures(dilations: Sequence[int], lookahead: int) -> list[int]:
    """Share the lookahead among the layers a tap at a time, the finest layers first."""
    steps = [1, *dilations]
    futures = [0] * len(steps)
    for taps in range(1, _BLOCK_TAPS // 2 + 1):
        for layer in np.argsort(steps, kind="stable"):
            if steps[layer] <= lookahead and (layer > 0 or taps <= _STEM_TAPS // 2):
                futures[layer] += 1
                lookahead -= steps[layer]
    return futures


def _random_weights(
    inputs: int,
    channels: int,
    dilations: Sequence[int],
    futures: Sequence[int],
    classes: int,
    forecasts: bool,
    random: np.random.Generator,
) -> NetworkWeights:
    def drawn(fan_in: int, *shape: int, gain: float = 1) -> Floats:
        return random.normal(0, gain / np.sqrt(fan_in), shape)

    zeros, outputs = np.zeros(channels), classes + forecasts
    stem = drawn(_STEM_TAPS * inputs, _STEM_TAPS, inputs, channels)
    blocks = tuple(
        Block(
            Convolution(drawn(_BLOCK_TAPS, _BLOCK_TAPS, channels), zeros, dilation, future),
            Dense(drawn(channels, channels, channels, gain=0.5), zeros),
        )
        for dilation, future in zip(dilations, futures[1:], strict=True)
    )
    output = Dense(drawn(channels, channels, outputs, gain=0.1), np.zeros(outputs))
    return NetworkWeights(
        Convolution(stem, zeros, 1, futures[0]), blocks, output, np.zeros(classes)
    )
