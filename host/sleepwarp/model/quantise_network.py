"""Turns a float network into the blob's sections, with int8 weights and a scale for each unit."""

import math
import struct
from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.network import Convolution, Dense, Network, NetworkWeights
from sleepwarp.errors import SleepwarpError
from sleepwarp.model.blob_writer import Section
from sleepwarp.model.quantise import fixed_point, input_sections
from sleepwarp.model.rounding import STEP_CHOICES, round_to_int8
from sleepwarp.reference.network import layer_inputs

MAX_CHANNELS, MAX_BLOCKS, MAX_TAPS, MAX_DILATION = 64, 12, 9, 64
MAX_LOOKAHEAD, MAX_UNIT_WEIGHTS = 255, 512
_INPUT_BITS, _ACTIVATION_BITS, _SCORE_BITS = 12, 8, 16
_MAX_SHIFT = 47
_MADE_UP_EPOCHS = 4096


def network_sections(
    network: Network, features: Sequence[str], classes: Sequence[str]
) -> dict[Section, bytes]:
    """Return the scoring sections for rows that hold ``features``."""
    _check_inputs(network, features)
    knots, times = network.time_inputs.shape
    inputs = len(network.features) + len(network.flags) + times
    section = struct.pack("<BBHH", len(network.flags), times, knots, network.time_spacing)
    section += bytes(network.features.index(name) for name in network.flags)
    section += fixed_point(network.time_inputs, _INPUT_BITS, "<i2", "time inputs")
    for weights in filter(None, (network.final, network.live)):
        _check_shapes(weights, inputs, len(classes))
        section += _weights(weights, _made_up_inputs(network))
    if len(section) > 0xFFFF:
        raise SleepwarpError("the network is too large for a blob; use fewer channels or blocks")
    shared = input_sections(network.normalisation, network.features, features, classes)
    return shared | {Section.NETWORK: section}


def _require(holds: object, message: str) -> None:
    if not holds:
        raise SleepwarpError(f"the network {message}")


def _check_inputs(network: Network, features: Sequence[str]) -> None:
    count, times = len(network.features), network.time_inputs
    _require(set(network.features) <= set(features), "reads a feature that the model lacks")
    _require(set(network.flags) <= set(network.features), "flags a feature that it does not read")
    _require(0 < count <= 255 and len(network.flags) <= 255, "needs 1 to 255 z-scores")
    _require(len(network.normalisation.centre) == count, "needs a mean and SD for each z-score")
    _require(
        times.ndim == 2 and 0 < len(times) <= 0xFFFF and times.shape[1] <= 255,
        "needs its time inputs as knots by inputs, with at least one knot",
    )
    _require(0 < network.time_spacing <= 0xFFFF, "needs 1 to 65,535 epochs between knots")


def _check_shapes(weights: NetworkWeights, inputs: int, classes: int) -> None:
    channels, outputs = len(weights.stem.bias), len(weights.output.bias)
    _require(0 < channels <= MAX_CHANNELS, f"has {channels} channels; the most is {MAX_CHANNELS}")
    _require(len(weights.blocks) <= MAX_BLOCKS, f"may have at most {MAX_BLOCKS} blocks")
    _require(
        outputs - classes in (0, 1) and weights.thresholds.shape == (classes,),
        f"needs an output and a threshold for each of {classes} classes",
    )
    _require(
        len(weights.stem.weights) * inputs <= MAX_UNIT_WEIGHTS,
        f"may have at most {MAX_UNIT_WEIGHTS} inputs times taps in its first layer",
    )
    _require(weights.lookahead <= MAX_LOOKAHEAD, f"may look at most {MAX_LOOKAHEAD} epochs ahead")
    expected: list[tuple[Convolution | Dense, tuple[int, ...]]] = [
        (weights.stem, (len(weights.stem.weights), inputs, channels)),
        *((one.depthwise, (len(one.depthwise.weights), channels)) for one in weights.blocks),
        *((one.pointwise, (channels, channels)) for one in weights.blocks),
        (weights.output, (channels, outputs)),
    ]
    for layer, shape in expected:
        _require(
            (layer.weights.shape, layer.bias.shape) == (shape, shape[-1:]),
            f"has a layer of shape {layer.weights.shape} with {layer.bias.size} biases, "
            f"where it needs {shape}",
        )
        _require(np.isfinite(layer.weights).all(), "has weights that are not numbers")
        if isinstance(layer, Convolution):
            _require(
                0 <= layer.future < shape[0] <= MAX_TAPS and 0 < layer.dilation <= MAX_DILATION,
                f"needs 1 to {MAX_TAPS} taps, the present among them, at most {MAX_DILATION} "
                "epochs apart",
            )


def _made_up_inputs(network: Network) -> Floats:
    """Nights of z-scores that drift and jitter, now and then without a flagged feature.

    They show only which of a layer's inputs move together, so the blob owes nothing to any data.
    """
    rng, epochs = np.random.default_rng(0), np.arange(_MADE_UP_EPOCHS)
    shape = len(epochs), len(network.features)
    drift = np.repeat(rng.normal(0, 0.7, shape)[::32], 32, axis=0)
    flags = np.repeat(rng.random((len(epochs), len(network.flags)))[::256] < 0.8, 256, axis=0)
    knots = epochs % 1024 // network.time_spacing
    times = network.time_inputs[np.minimum(knots, len(network.time_inputs) - 1)]
    return np.hstack([drift + rng.normal(0, 0.7, shape), flags, times])


def _weights(weights: NetworkWeights, inputs: Floats) -> bytes:
    hidden = (layer for one in weights.blocks for layer in (one.depthwise, one.pointwise))
    layers = (weights.stem, *hidden, weights.output)
    read = layer_inputs(weights, inputs, np.ones(len(inputs), bool))
    return (
        bytes([len(weights.stem.bias), len(weights.blocks), len(weights.output.bias)])
        + fixed_point(weights.thresholds, _SCORE_BITS, "<i4", "thresholds")
        + b"".join(
            _layer(layer, values, _ACTIVATION_BITS if index else _INPUT_BITS)
            for index, (layer, values) in enumerate(zip(layers, read, strict=True))
        )
    )


def _layer(layer: Convolution | Dense, inputs: Floats, input_bits: int) -> bytes:
    taps, is_depthwise = (1, 1, 0), False
    if isinstance(layer, Convolution):
        taps = len(layer.weights), layer.dilation, layer.future
        is_depthwise = layer.weights.ndim == 2
    units = layer.weights.reshape(-1, len(layer.bias)).T
    to_score = 2.0 ** (_SCORE_BITS - input_bits)
    largest_step = max(float(np.abs(units).max()) * to_score / 127 * STEP_CHOICES[-1], 2.0**-64)
    shift = min(math.floor(math.log2(0xFFFE / largest_step)), _MAX_SHIFT)
    _require(shift >= 0, "has weights too large for fixed point; train with more weight decay")
    # As units (or one for all) by epochs by weights.
    read = inputs.transpose(2, 0, 1) if is_depthwise else inputs.reshape(1, len(inputs), -1)
    scale = to_score * 2.0**shift
    multipliers, rounded = round_to_int8(units * scale, read)
    mean_loss = np.sum((units - rounded * multipliers[:, None] / scale) * read.mean(axis=1), axis=1)
    return bytes([*taps, shift]) + b"".join(
        fixed_point(bias, _ACTIVATION_BITS, "<i2", "biases")
        + struct.pack("<H", multiplier)
        + bytes(weights.astype(np.int8))
        for bias, multiplier, weights in zip(
            layer.bias + mean_loss, multipliers, rounded, strict=True
        )
    )
