"""How a model turns features into z-scores."""

from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Floats


@dataclass(frozen=True, eq=False)
class Normalisation:
    """How a model turns features into z-scores.

    Attributes
    ----------
    per_night : bool
        Whether to use each night's own mean and SD, rather than the training cohort's.
    centre : ndarray of float
        The cohort's mean of each feature, in the feature's unit.
    spread : ndarray of float
        The cohort's SD. For a feature that is normalised by night, the smallest SD allowed.
    clip : float
        Z-scores are limited to plus or minus this.
    least_epochs : int
        A night with fewer good epochs is left unscored.
    night_shares : ndarray of float or None
        For each feature, the night's weight in the mean and SD: 1, 0.5 or 0. None follows
        ``per_night``.

    Examples
    --------
    >>> model = sleepwarp.load_model("wrist")
    >>> len(model.discriminant.normalisation.centre) == len(model.features)
    True
    """

    per_night: bool
    centre: Floats
    spread: Floats
    clip: float
    least_epochs: int
    night_shares: Floats | None = None

    @property
    def shares(self) -> Floats:
        """The night's weight in each feature's mean and SD, whether or not it was given."""
        return (
            np.full(len(self.centre), float(self.per_night))
            if self.night_shares is None
            else self.night_shares
        )
