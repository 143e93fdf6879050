"""Feature rows on their way from the front ends to a scorer, and the view that people read."""

from dataclasses import replace

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import ffi, lib
from sleepwarp.core.records import ROW
from sleepwarp.data.arrays import Array
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.features import FEATURES, QUALITIES, signals_of
from sleepwarp.data.results import MISSING, FeatureRows, feature_rows
from sleepwarp.data.signals import KINDS


def from_records(model: LoadedBlob, records: Array, saturations: dict[str, int]) -> CoreRows:
    values = records["values"][:, : len(model.features)].copy()
    quality, level = records["quality"].copy(), records["level"].copy()
    return CoreRows(model.features, values, quality, level, saturations)


def as_records(rows: CoreRows) -> Array:
    """Return the rows as ``slw_row_t`` lies in memory, numbered from 0."""
    records = _without_values(rows)
    records["values"][:, : len(rows.names)] = rows.values
    return records


def _without_values(rows: CoreRows) -> Array:
    records = np.zeros(len(rows), ROW)
    records["epoch"] = np.arange(len(rows))
    records["quality"], records["level"], records["values"] = rows.quality, rows.level, MISSING
    return records


def judged(rows: CoreRows, live: bool = False) -> CoreRows:
    """Return the rows with the qualities that a scorer gives them, by the scorer's own code.

    The final scorer judges an epoch by the whole night, and the live one by the night so far. No
    levels are left, so any span of the result keeps its qualities.
    """
    quality = np.zeros(rows.quality.shape, np.uint8)
    stored = ffi.from_buffer("slw_row_t[]", _without_values(rows))
    lib.slw_loop_qualities(stored, len(rows), live, ffi.from_buffer("uint8_t[]", quality))
    return replace(rows, quality=quality, level=np.zeros_like(quality))


def view(rows: CoreRows, live: bool = False) -> FeatureRows:
    """Return what a scorer uses of the rows: a feature is missing where its signal is not good."""
    quality = judged(rows, live).quality
    codes = {signal: quality[:, KINDS.index(signal)] for signal in signals_of(rows.names)}
    columns = {
        name: np.where(codes[FEATURES[name].signal] == lib.SLW_QUALITY_GOOD, column, MISSING)
        for name, column in zip(rows.names, rows.values.T, strict=True)
    }
    qualities = {signal: np.array(QUALITIES)[code] for signal, code in codes.items()}
    return feature_rows(columns, qualities, rows.saturations)
