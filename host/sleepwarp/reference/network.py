"""The temporal network in float, a whole night at a time."""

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
    mask = usable[:, None]
    hidden = np.maximum(_convolve(weights.stem, inputs * mask), 0) * mask
    for block in weights.blocks:
        filtered = np.maximum(_convolve(block.depthwise, hidden), 0)
        hidden = (hidden + filtered @ block.pointwise.weights + block.pointwise.bias) * mask
    return np.asarray(hidden @ weights.output.weights + weights.output.bias)


def _convolve(layer: Convolution, values: Floats) -> Floats:
    past = len(layer.weights) - 1 - layer.future
    padded = np.pad(values, ((past * layer.dilation, layer.future * layer.dilation), (0, 0)))
    total = np.tile(layer.bias.astype(np.float64), (len(values), 1))
    for tap, weights in enumerate(layer.weights):
        shifted = padded[tap * layer.dilation :][: len(values)]
        total += shifted @ weights if weights.ndim == 2 else shifted * weights
    return total
