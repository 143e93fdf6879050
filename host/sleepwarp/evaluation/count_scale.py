"""Whether a night's activity counts look like the ones that models learn from."""

import numpy as np

from sleepwarp.data.results import FeatureRows

# ActiGraph's counts at night: zero in most epochs, and some hundreds in one with movement.
_LEAST_STILL_SHARE = 0.4
_USUAL_COUNTS = 20, 3000
_LEAST_EPOCHS = 10


def odd_counts(rows: FeatureRows) -> str | None:
    """What is odd about them, as a sentence."""
    if "activity_counts" not in rows.names:
        return None
    counts = 2 ** rows.values[:, rows.names.index("activity_counts")] - 1
    moving, still = counts[counts > 0], np.sum(counts == 0)
    if len(moving) < _LEAST_EPOCHS:
        return None
    if still < _LEAST_STILL_SHARE * (still + len(moving)):
        found = f"are zero in only {100 * still / (still + len(moving)):.0f} % of epochs"
    elif not _USUAL_COUNTS[0] <= np.median(moving) <= _USUAL_COUNTS[1]:
        found = f"are usually {np.median(moving):.3g} in an epoch with movement"
    else:
        return None
    return (
        f"The activity counts {found}, unlike ActiGraph's at night. If they are on another "
        "device's scale, a model that learnt from ActiGraph's may be far off."
    )
