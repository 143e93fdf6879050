"""Feature rows made up for a test, in the form that the core writes."""

import numpy as np

from sleepwarp.core.native import lib
from sleepwarp.core.rows import view
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.features import QUALITIES, signals_of
from sleepwarp.data.recipe import Extraction, LabelledNight
from sleepwarp.data.signals import KINDS


def core_rows(columns, **qualities):
    """A signal without qualities is good throughout."""
    values = np.column_stack(list(columns.values())).astype(np.int16)
    quality = np.full((len(values), lib.SLW_MAX_SIGNALS), lib.SLW_QUALITY_GAP, np.uint8)
    for signal in signals_of(columns):
        quality[:, KINDS.index(signal)] = list(
            map(QUALITIES.index, qualities.get(signal, ["good"]))
        )
    saturations = {"input": 0, "arithmetic": 0, "template": 0}
    return CoreRows(tuple(columns), values, quality, np.zeros_like(quality), saturations)


def labelled(subject, rows, truth, on_grid=None):
    extraction = Extraction(rows, on_grid or {})
    return LabelledNight(subject, "1", view(rows), truth, extraction, extraction)
