"""The actigraphy feature of Long et al. (2014), whose weights the paper does not give."""

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.reference.windows import log_epochs_since

_TRIANGLE = np.array([1, 2, 3, 4, 5, 4, 3, 2, 1])


def activity_features(epoch_counts: Floats) -> dict[str, Floats]:
    """NaN marks an epoch without counts."""
    present, radius = np.isfinite(epoch_counts), len(_TRIANGLE) // 2
    sums, weights = (
        np.convolve(part, _TRIANGLE)[radius:-radius]
        for part in (np.nan_to_num(epoch_counts), present)
    )
    average = np.where(present, sums / np.maximum(weights, 1), np.nan)
    return {
        "activity_counts": np.log2(1 + epoch_counts),
        "activity_average": np.log2(1 + average),
        "activity_still": np.where(present, log_epochs_since(epoch_counts > 0), np.nan),
    }
