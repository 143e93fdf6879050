"""Whether a night's signal behaves like breathing at all."""

import numpy as np

from sleepwarp.data.results import Staging

NO_RHYTHM = (
    "The signal hardly ever has a steady rhythm. It may be noise or drift and not breathing, "
    "and then these stages mean nothing."
)

_STEADY_LOG_CV = -2.5  # breath lengths within about 18 %
# Slow noise is steady in up to 1 % of epochs, and the most apnoeic real night in 4 %. That is too
# close to withhold stages on, so it earns a warning.
_LEAST_STEADY_SHARE = 0.02


def lacks_rhythm(staging: Staging) -> bool:
    """False also where it cannot be told: nothing is scored, or the model lacks the feature."""
    rows, scored = staging.features, staging.stages != "unscored"
    scored = scored & (rows.resp_quality == "good")
    if "resp_length_cv" not in rows.names or not scored.any():
        return False
    steady = rows.values[scored, rows.names.index("resp_length_cv")] < _STEADY_LOG_CV
    return bool(np.mean(steady) < _LEAST_STEADY_SHARE)
