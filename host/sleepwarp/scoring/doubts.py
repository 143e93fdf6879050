"""Signs that a night's signals are not what a model expects."""

import numpy as np

from sleepwarp.data.results import FeatureRows, Staging

# ActiGraph's counts at night: zero in most epochs, and some hundreds in one with movement.
_LEAST_STILL_SHARE = 0.4
_TYPICAL_COUNTS = 20, 3000
_LEAST_EPOCHS = 10


NO_RHYTHM = (
    "The signal hardly ever has a steady rhythm. It may be noise or drift and not breathing, "
    "and then these stages mean nothing."
)

_STEADY_LOG_CV = -2.5  # breath lengths within about 18 %
# Slow noise is steady in up to 1 % of epochs, and the most apnoeic real night in 4 %. That is too
# close to withhold stages on, so it earns a warning.
_LEAST_STEADY_SHARE = 0.02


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
    elif not _TYPICAL_COUNTS[0] <= np.median(moving) <= _TYPICAL_COUNTS[1]:
        found = f"are usually {np.median(moving):.3g} in an epoch with movement"
    else:
        return None
    return (
        f"The activity counts {found}, unlike ActiGraph's at night. If they are on another "
        "device's scale, a model that learnt from ActiGraph's may be far off."
    )


def lacks_rhythm(staging: Staging) -> bool:
    """False also where it cannot be told: nothing is scored, or the model lacks the feature."""
    rows, scored = staging.features, staging.stages != "unscored"
    scored = scored & (rows.resp_quality == "good")
    if "resp_length_cv" not in rows.names or not scored.any():
        return False
    steady = rows.values[scored, rows.names.index("resp_length_cv")] < _STEADY_LOG_CV
    return bool(np.mean(steady) < _LEAST_STEADY_SHARE)
