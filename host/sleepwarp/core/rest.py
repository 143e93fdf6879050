"""Runs feature rows through the core's search for rest periods."""

import struct
from dataclasses import dataclass

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import ffi, lib
from sleepwarp.core.rows import as_records
from sleepwarp.data.arrays import Array, Flags
from sleepwarp.data.core_rows import CoreRows

# After a row: the state, since when, the pulse when up, and a period that ended or else 0 and 0.
STEP = struct.Struct("<B4I")
Step = tuple[int, int, int, int, int]


@dataclass(frozen=True, eq=False)
class FoundRest:
    periods: tuple[tuple[int, int], ...]  # the first epoch of each, and the first after it
    not_worn: Flags  # for each epoch, in hindsight
    up_pulse: int  # as slw_rest_up_pulse gives it at the end


def can_find_rest(model: LoadedBlob) -> bool:
    """Tell whether the model's rows show movement or pulse."""
    return bool(lib.slw_rest_can_feed(model.pointer))


def rest_steps(model: LoadedBlob, records: Array, up_pulse: int = 0) -> list[Step]:
    """Feed ROW records one at a time, as a device does. The last step is that of finishing."""
    rest, rows, steps = ffi.new("slw_rest_t *"), ffi.from_buffer("slw_row_t[]", records), []
    lib.slw_rest_open(rest, up_pulse)
    for epoch in range(len(records) + 1):
        ended = ffi.new("slw_rest_period_t *")
        if epoch < len(records):
            lib.slw_rest_feed(rest, model.pointer, rows + epoch, ended)
        else:
            lib.slw_rest_finish(rest, ended)
        state, since = lib.slw_rest_state(rest), lib.slw_rest_since(rest)
        steps.append((state, since, lib.slw_rest_up_pulse(rest), ended.first, ended.end))
    return steps


def find_rest(model: LoadedBlob, rows: CoreRows, up_pulse: int = 0) -> FoundRest:
    steps, not_worn = rest_steps(model, as_records(rows), up_pulse), np.zeros(len(rows), bool)
    for epoch, (state, since, *_) in enumerate(steps):
        if state == lib.SLW_REST_NOT_WORN:
            not_worn[since : epoch + 1] = True
    periods = tuple((first, end) for *_, first, end in steps if end)
    return FoundRest(periods, not_worn, up_pulse=steps[-1][2])
