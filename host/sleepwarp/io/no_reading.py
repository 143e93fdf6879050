"""Heart rate and SpO2, in which sensors have codes for "no reading"."""

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.signals import SIGNALS

READINGS = tuple(name for name, kind in SIGNALS.items() if kind.no_reading_codes)


def without_codes(kind: str, values: Floats) -> Floats:
    """NaN for each code, which a file's scale may have moved a little. Other kinds have none."""
    if kind not in READINGS:
        return values
    return np.where(
        (values <= 0) | np.isin(np.rint(values), SIGNALS[kind].no_reading_codes), np.nan, values
    )
