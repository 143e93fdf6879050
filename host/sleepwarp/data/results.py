"""What the core makes of a night."""

from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Floats, Integers, Names
from sleepwarp.data.features import FEATURES
from sleepwarp.data.stages import EPOCH_S

MISSING = -32768


@dataclass(frozen=True, eq=False)
class FeatureRows:
    """One row for every epoch of a night, gaps included.

    Attributes
    ----------
    raw : the core's int16 values, epochs by features; -32768 is missing.
    resp_quality : ``good``, ``gap``, ``flat`` or ``noise`` for each epoch.
    saturations : how many values hit a limit of the ``input``, ``arithmetic`` or DTW ``template``.
    """

    names: tuple[str, ...]
    raw: Integers
    resp_quality: Names
    saturations: dict[str, int]

    @property
    def start_s(self) -> Integers:
        return np.arange(len(self.raw)) * EPOCH_S

    @property
    def values(self) -> Floats:
        """``raw`` in each feature's own unit, with NaN where it is missing."""
        steps = [2.0 ** -FEATURES[name].fraction_bits for name in self.names]
        return np.where(self.raw == MISSING, np.nan, self.raw * np.array(steps))


@dataclass(frozen=True, eq=False)
class Staging:
    """A stage for every epoch, and the features that it came from.

    ``scores`` (log odds, in nats) and ``probabilities`` are epochs by classes, and NaN where the
    stage is ``unscored``.
    """

    classes: tuple[str, ...]
    stages: Names
    probabilities: Floats
    scores: Floats
    features: FeatureRows
    saturated_scores: int

    @property
    def start_s(self) -> Integers:
        return self.features.start_s


@dataclass(frozen=True, eq=False)
class Breaths:
    """Each breath's peak, and its height over the trough before it in the signal's unit."""

    time_s: Floats
    depth: Floats
