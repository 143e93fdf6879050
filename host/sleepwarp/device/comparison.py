"""Sets a device's outputs beside the host's, value by value."""

import struct
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from sleepwarp.core.native import lib
from sleepwarp.data.features import SATURATIONS
from sleepwarp.data.model import Model
from sleepwarp.data.replay import Outputs
from sleepwarp.data.signals import KINDS


class Comparison(NamedTuple):
    values: int
    mismatches: int
    first_mismatch: str | None


_Pair = tuple[str, int | None, int | None]


def compare(model: Model, host: Outputs, device: Outputs) -> Comparison:
    """Features come first, since a wrong one explains the wrong scores of a whole night."""
    values, mismatches, first = 0, 0, None
    for name, ours, theirs in _pairs(model, host, device):
        values += 1
        if ours != theirs:
            mismatches += 1
            first = first or f"{name} is {_shown(theirs)} there and {_shown(ours)} on the host"
    return Comparison(values, mismatches, first)


def _shown(value: int | None) -> str:
    return "absent" if value is None else str(value)


def _pairs(model: Model, host: Outputs, device: Outputs) -> Iterator[_Pair]:
    signals = [*KINDS, *(f"signal {n}" for n in range(len(KINDS), lib.SLW_MAX_SIGNALS))]
    states = [f"the {what} of {name}" for name in signals for what in ("quality", "level")]
    row_names = ["the row's number", *states, *model.features]
    row_layout = f"<I{len(states)}B{len(model.features)}h"
    yield from _record_pairs(row_names, row_layout, host.rows, device.rows)
    per_class = [f"the {what} of {c}" for c in model.classes for what in ("score", "probability")]
    result_names = ["the result's number", "the stage", *per_class]
    result_layout = "<IB" + "iH" * len(model.classes)
    yield from _record_pairs(result_names, result_layout, host.results, device.results)
    live_names = [f"{name}, live," for name in [*result_names, "the forecast"]]
    yield from _record_pairs(
        live_names, result_layout + "H", host.live_results, device.live_results
    )
    names = [f"the count of saturated {kind}" for kind in (*SATURATIONS, "scores")]
    yield from zip(names, host.saturations, device.saturations, strict=True)


def _record_pairs(
    names: Sequence[str], layout: str, host: Sequence[bytes], device: Sequence[bytes]
) -> Iterator[_Pair]:
    size, absent = struct.calcsize(layout), (None,) * len(names)
    for epoch, records in enumerate(zip_longest(host, device, fillvalue=b"")):
        sides = [struct.unpack(layout, one) if len(one) == size else absent for one in records]
        for name, ours, theirs in zip(names, *sides, strict=True):
            yield f"in epoch {epoch}, {name}", ours, theirs
