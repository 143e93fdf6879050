"""Networks with random weights, and transitions, made up for tests."""

import numpy as np

from sleepwarp.data.network import Block, Convolution, Dense, Network, NetworkWeights
from sleepwarp.data.normalisation import Normalisation
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.transitions import Transitions
from sleepwarp.model.assembly import build_model

CLASSES = ("wake", "rem", "light", "deep")
FEATURES = ("hr_mean", "hr_sd", "activity_counts", "hr_mean")
NO = -np.inf
TRANSITIONS = Transitions(
    np.array([[0, -2, -0.7, NO], [-1, 0, -0.8, NO], [-0.9, -1.1, 0, -1], [-1.2, NO, -0.6, 0]]),
    first=np.array([0, NO, -0.5, NO]),
    live_gain=0.5,
)


def random_weights(rng, inputs, outputs, channels=24, stem=(3, 1, 1), blocks=None):
    """The stem and each block are given as taps, dilation and future taps."""

    def layer(*shape):
        return rng.normal(0, np.prod(shape[:-1]) ** -0.5, shape), rng.normal(0, 0.2, shape[-1])

    blocks = [(5, 2**i, 2) for i in range(5)] if blocks is None else blocks
    return NetworkWeights(
        Convolution(*layer(stem[0], inputs, channels), *stem[1:]),
        tuple(
            Block(Convolution(*layer(taps, channels), *rest), Dense(*layer(channels, channels)))
            for taps, *rest in blocks
        ),
        Dense(*layer(channels, outputs)),
        rng.normal(0, 0.2, len(CLASSES)),
    )


def random_network(seed=0, **shape):
    """Of the size that a wrist band holds, unless the final layers are given another shape."""
    rng, inputs = np.random.default_rng(seed), len(FEATURES) + 2 + 3
    normalisation = Normalisation(
        True, np.array([62, 2, 1, 62.0]), np.array([1, 0.2, 0.5, 9]), 4, 4, np.array([1, 1, 0.5, 0])
    )
    live_blocks = [(5, 1, 2), (5, 2, 1), (5, 4, 0), (5, 8, 0), (5, 16, 0)]
    return Network(
        FEATURES,
        normalisation,
        ("hr_mean", "activity_counts"),
        60,
        rng.uniform(-1, 1, (6, 3)),
        random_weights(rng, inputs, len(CLASSES), **shape),
        random_weights(rng, inputs, len(CLASSES) + 1, blocks=live_blocks),
    )


def network_model(network=None, transitions=None):
    network = network or random_network()
    return build_model("made up", CLASSES, PROFILES["wearable"], network, transitions=transitions)
