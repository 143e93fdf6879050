"""The float weights of a temporal convolutional network. docs/methods.md defines its layers."""

from dataclasses import dataclass

from sleepwarp.data.arrays import Floats
from sleepwarp.data.normalisation import Normalisation


@dataclass(frozen=True, eq=False)
class Convolution:
    """A cross-correlation over epochs, whose earliest tap comes first.

    Attributes
    ----------
    weights : ndarray
        Taps by inputs by outputs; or, for a depthwise one, taps by channels.
    bias : ndarray
        One for each output.
    dilation : int
        Epochs between taps.
    future : int
        How many taps lie after the present epoch. With 0 it is causal.
    """

    weights: Floats
    bias: Floats
    dilation: int = 1
    future: int = 0


@dataclass(frozen=True, eq=False)
class Dense:
    """A layer within one epoch: ``weights`` is inputs by outputs, and each output has a bias."""

    weights: Floats
    bias: Floats


@dataclass(frozen=True, eq=False)
class Block:
    """A residual block: ``h + pointwise(relu(depthwise(h)))``."""

    depthwise: Convolution
    pointwise: Dense


@dataclass(frozen=True, eq=False)
class NetworkWeights:
    """The layers for final or for live scoring.

    Attributes
    ----------
    stem : Convolution
        From the inputs to the hidden channels, before a ReLU.
    blocks : tuple of Block
        In the order in which they run.
    output : Dense
        Gives each class's log odds. Live, one more output may give the logit of deep sleep ahead.
    thresholds : ndarray
        Added to the log odds, in nats, before the highest is chosen.
    """

    stem: Convolution
    blocks: tuple[Block, ...]
    output: Dense
    thresholds: Floats

    @property
    def lookahead(self) -> int:
        """How many later epochs an epoch's outputs depend on."""
        layers = (self.stem, *(block.depthwise for block in self.blocks))
        return sum(layer.future * layer.dilation for layer in layers)


@dataclass(frozen=True, eq=False)
class Network:
    """A classifier whose inputs are z-scores, then presence flags, then functions of time.

    Attributes
    ----------
    features : tuple of str
        The feature of each z-score. One may come twice, normalised in two ways.
    normalisation : Normalisation
        With an entry for each of ``features``.
    flags : tuple of str
        Features for which an input says whether the epoch has a value.
    time_spacing : int
        Epochs between the knots of ``time_inputs``.
    time_inputs : ndarray
        Knots by inputs: straight lines between the knots, and level after the last.
    final, live : NetworkWeights
        Without ``live``, the model cannot score live.
    """

    features: tuple[str, ...]
    normalisation: Normalisation
    flags: tuple[str, ...]
    time_spacing: int
    time_inputs: Floats
    final: NetworkWeights
    live: NetworkWeights | None = None
