"""Heart rate and SpO2, in which sensors have codes for "no reading"."""

import numpy as np

from sleepwarp.data.arrays import Floats

# Beside 0 and less. A pulse of 127 may be true.
_CODES = {"heart_rate": (255, 65535), "spo2": (127, 255, 65535)}
READINGS = tuple(_CODES)


def without_codes(kind: str, values: Floats) -> Floats:
    """NaN for each code, which a file's scale may have moved a little. Other kinds have none."""
    if kind not in READINGS:
        return values
    return np.where((values <= 0) | np.isin(np.rint(values), _CODES[kind]), np.nan, values)
