"""Evidence for rows that were stored without any, as far as their features give it.

Such rows come from firmware that was built without the verdict, or that is older.
"""

from dataclasses import replace

import numpy as np

from sleepwarp.core.rows import view
from sleepwarp.data.core_rows import EVIDENCE_LEVELS, CoreRows
from sleepwarp.data.features import QUALITIES
from sleepwarp.data.signals import KINDS

# As csrc/src/frontend/evidence.h lays them out.
_KEPT, _BREATHING, _COUNTS_SHIFT, _PULSE_SHIFT = 1, 2, 2, 7
_COUNT_SIZES = 0.5, 19.5, 3000.5

_EVEN_LOG_CV = -2.5  # breath lengths within about 18 %
# Slow noise has even breaths in up to 1 % of epochs, and the most apnoeic real night in 4 %. That
# is too close to judge a part of a night by.
_LEAST_EVEN_SHARE = 0.02


def has_evidence(rows: CoreRows) -> bool:
    return bool((rows.level[:, EVIDENCE_LEVELS[0]] & _KEPT).any())


def with_evidence_from_features(rows: CoreRows) -> CoreRows:
    """Return the rows with evidence of the pulse's height, of movement, and of a night of noise."""
    features = view(rows)
    columns = dict(zip(features.names, features.values.T, strict=True))
    words = np.full(len(rows), _KEPT | _BREATHING, "<u4")
    if "resp_length_cv" in columns and (good := features.resp_quality == "good").any():
        is_even = columns["resp_length_cv"][good] < _EVEN_LOG_CV
        words[:] = _KEPT if is_even.mean() < _LEAST_EVEN_SHARE else words
    if "hr_mean" in columns:
        words |= (
            np.rint(4 * np.nan_to_num(columns["hr_mean"])).clip(0, 1023).astype("<u4")
            << _PULSE_SHIFT
        )
    if "activity_counts" in columns:
        counts = 2 ** np.nan_to_num(columns["activity_counts"]) - 1
        words |= np.digitize(counts, _COUNT_SIZES).astype("<u4") << _COUNTS_SHIFT
    else:  # no counts must not read as no movement
        words[rows.quality[:, KINDS.index("activity")] != QUALITIES.index("gap")] = 0
    level = rows.level.copy()
    level[:, EVIDENCE_LEVELS] = words.view(np.uint8).reshape(-1, 4)
    return replace(rows, level=level)
