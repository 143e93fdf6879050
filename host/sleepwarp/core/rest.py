"""Runs feature rows through the core's search for rest periods."""

from dataclasses import dataclass

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import ffi, lib
from sleepwarp.core.rows import as_records
from sleepwarp.data.arrays import Flags
from sleepwarp.data.core_rows import CoreRows


@dataclass(frozen=True, eq=False)
class FoundRest:
    periods: tuple[tuple[int, int], ...]  # the first epoch of each, and the first after it
    not_worn: Flags  # for each epoch, in hindsight
    up_pulse: int  # as slw_rest_up_pulse gives it at the end


def can_find_rest(model: LoadedBlob) -> bool:
    """Tell whether the model's rows show movement or pulse."""
    return bool(lib.slw_rest_can_feed(model.pointer))


def find_rest(model: LoadedBlob, rows: CoreRows, up_pulse: int = 0) -> FoundRest:
    """Feed the rows one at a time, as a device that is worn all day does."""
    rest, ended = ffi.new("slw_rest_t *"), ffi.new("slw_rest_period_t *")
    lib.slw_rest_open(rest, up_pulse)
    records = ffi.from_buffer("slw_row_t[]", as_records(rows))
    periods, not_worn = [], np.zeros(len(rows), bool)
    for epoch in range(len(rows) + 1):
        if epoch < len(rows):
            has_ended = lib.slw_rest_feed(rest, model.pointer, records + epoch, ended)
        else:
            has_ended = lib.slw_rest_finish(rest, ended)
        if has_ended:
            periods.append((ended.first, ended.end))
        if lib.slw_rest_state(rest) == lib.SLW_REST_NOT_WORN:
            not_worn[lib.slw_rest_since(rest) : epoch + 1] = True
    return FoundRest(tuple(periods), not_worn, lib.slw_rest_up_pulse(rest))
