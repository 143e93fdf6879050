"""Which stage may follow which, and how readily."""

from dataclasses import dataclass

from sleepwarp.data.arrays import Floats


@dataclass(frozen=True, eq=False)
class Transitions:
    """Log weights, in nats, that are added to a classifier's scores along a path of stages.

    Attributes
    ----------
    log_weights : ndarray
        From each class (rows) to each class. Minus infinity forbids a step.
    first : ndarray
        The row that holds from the start until the first epoch that is not wake.
    lookahead_epochs : int
        How many later epochs final scoring weighs before it settles a stage. Live, it is none.
    live_gain : float
        Multiplies the weights in live scoring.
    """

    log_weights: Floats
    first: Floats
    lookahead_epochs: int = 16
    live_gain: float = 1.0
