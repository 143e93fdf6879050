"""How a model turns features into z-scores."""

from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Floats


@dataclass(frozen=True, eq=False)
class Normalisation:
    per_night: bool  # else by the cohort's centre and spread
    centre: Floats
    spread: Floats  # per night, this is the least spread allowed
    clip: float  # z-scores stay within plus or minus this
    least_epochs: int  # a night with fewer good epochs is left unscored
    # For each feature, the night's share in centre and spread: 1, 0.5 or 0. None follows per_night.
    night_shares: Floats | None = None

    @property
    def shares(self) -> Floats:
        return (
            np.full(len(self.centre), float(self.per_night))
            if self.night_shares is None
            else self.night_shares
        )
