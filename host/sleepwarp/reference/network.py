"""The temporal network in float, a whole night at a time."""

from collections.abc import Iterator

import numpy as np

from sleepwarp.data.arrays import Flags, Floats
from sleepwarp.data.network import Convolution, Network, NetworkWeights
from sleepwarp.data.results import FeatureRows
from sleepwarp.reference.normalisation import blend_with_cohort, normalise, running_mean_and_sd


def network_inputs(network: Network, rows: FeatureRows, live: bool = False) -> tuple[Floats, Flags]:
    """Return the inputs (epochs by z-scores, flags and times), and which epochs have a signal."""
    columns = [rows.names.index(name) for name in network.features]
    own = FeatureRows(network.features, rows.raw[:, columns], rows.resp_quality, {})
    normalisation = network.normalisation
    if live:
        mean, sd = blend_with_cohort(*running_mean_and_sd(own, normalisation), normalisation)
        z_scores = np.clip((own.values - mean) / sd, -normalisation.clip, normalisation.clip)
    else:
        z_scores = normalise(own.values, normalisation)
    flags = np.isfinite(z_scores[:, [network.features.index(name) for name in network.flags]])
    epochs = np.arange(len(z_scores))
    knots = np.arange(len(network.time_inputs)) * network.time_spacing
    times = [np.interp(epochs, knots, column) for column in network.time_inputs.T]
    return np.column_stack([np.nan_to_num(z_scores), flags, *times]), rows.usable


def run_network(weights: NetworkWeights, inputs: Floats, usable: Flags) -> Floats:
    """Return each epoch's outputs. An epoch without a signal is zero in every layer."""
    *_, hidden = layer_inputs(weights, inputs, usable)
    return np.asarray(hidden @ weights.output.weights + weights.output.bias)


def layer_inputs(weights: NetworkWeights, inputs: Floats, usable: Flags) -> Iterator[Floats]:
    """Yield what each layer reads, as epochs by channels, or by taps and channels."""
    mask, stem = usable[:, None], weights.stem
    yield (taps := _taps(stem, inputs * mask))
    hidden = np.maximum(np.tensordot(taps, stem.weights) + stem.bias, 0) * mask
    for block in weights.blocks:
        depthwise, pointwise = block.depthwise, block.pointwise
        yield (taps := _taps(depthwise, hidden))
        yield (filtered := np.maximum((taps * depthwise.weights).sum(axis=1) + depthwise.bias, 0))
        hidden = (hidden + filtered @ pointwise.weights + pointwise.bias) * mask
    yield hidden


def _taps(layer: Convolution, values: Floats) -> Floats:
    width, step = len(layer.weights), layer.dilation
    padded = np.pad(values, (((width - 1 - layer.future) * step, layer.future * step), (0, 0)))
    return np.stack([padded[tap * step :][: len(values)] for tap in range(width)], axis=1)
