"""Sets a device's outputs beside the host's, value by value."""

import struct
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from sleepwarp.core.native import lib
from sleepwarp.core.rest import STEP
from sleepwarp.data.features import SATURATIONS
from sleepwarp.data.hil import HilCheck, Outputs
from sleepwarp.data.model import Model
from sleepwarp.data.signals import KINDS
from sleepwarp.data.verdict import REASONS

_Pair = tuple[str, int | None, int | None]
_REST_NAMES = (
    *("the state of rest", "the start of that state", "the pulse when up"),
    *("the start of a rest period", "the end of a rest period"),
)


def compare(model: Model, host: Outputs, device: Outputs) -> HilCheck:
    return joined("all", checks(model, host, device))


def checks(model: Model, host: Outputs, device: Outputs) -> list[HilCheck]:
    """Features come first, since a wrong one explains the wrong scores of a whole night."""
    return [_check(name, pairs) for name, pairs in _parts(model, host, device).items()]


def joined(name: str, parts: Sequence[HilCheck]) -> HilCheck:
    first = next((part.first_mismatch for part in parts if part.first_mismatch), None)
    return HilCheck(name, sum(p.values for p in parts), sum(p.mismatches for p in parts), first)


def _check(part: str, pairs: Iterator[_Pair]) -> HilCheck:
    values, mismatches, first = 0, 0, None
    for name, ours, theirs in pairs:
        values += 1
        if ours != theirs:
            mismatches += 1
            first = first or f"{name} is {_shown(theirs)} there and {_shown(ours)} on the host"
    return HilCheck(part, values, mismatches, first)


def _shown(value: int | None) -> str:
    return "absent" if value is None else str(value)


def _parts(model: Model, host: Outputs, device: Outputs) -> dict[str, Iterator[_Pair]]:
    signals = [*KINDS, *(f"signal {n}" for n in range(len(KINDS), lib.SLW_MAX_SIGNALS))]
    states = [f"the {what} of {name}" for name in signals for what in ("quality", "level")]
    row_names = ["the row's number", *states, *model.features]
    row_layout = f"<I{len(states)}B{len(model.features)}h"
    per_class = [f"the {what} of {c}" for c in model.classes for what in ("score", "probability")]
    result_names = ["the result's number", "the stage", *per_class]
    result_layout = "<IB" + "iH" * len(model.classes)
    live_names = [f"{name}, live," for name in [*result_names, "the forecast"]]
    live = host.live_results, device.live_results
    names = [f"the count of saturated {kind}" for kind in (*SATURATIONS, "scores")]
    parts = {
        "features": _record_pairs(row_names, row_layout, host.rows, device.rows),
        "final stages": _record_pairs(result_names, result_layout, host.results, device.results),
        "live stages": _record_pairs(live_names, result_layout + "H", *live),
        "saturations": zip(names, host.saturations, device.saturations, strict=True),
    }
    if device.rest is not None:
        parts["rest periods"] = _record_pairs(
            _REST_NAMES, STEP.format, host.rest or [], device.rest
        )
    if device.rest_results is not None:
        names = [f"{name}, in a rest period," for name in result_names]
        results = host.rest_results or [], device.rest_results
        parts["stages at rest"] = _record_pairs(names, result_layout, *results)
    if device.verdict is not None:
        parts["verdict"] = _verdict_pairs(host.verdict or b"", device.verdict)
    return parts


def _verdict_pairs(host: bytes, device: bytes) -> Iterator[_Pair]:
    reasons = [*REASONS, *(f"reason {n}" for n in range(len(REASONS), lib.SLW_MAX_REASONS))]
    names = ["the verdict's version", "the verdict", *(f"the word for {one}" for one in reasons)]
    layout = struct.Struct(f"<BB{len(reasons)}I")
    ours, theirs = (
        layout.unpack(one) if len(one) == layout.size else (None,) * len(names)
        for one in (host, device)
    )
    return zip(names, ours, theirs, strict=True)


def _record_pairs(
    names: Sequence[str], layout: str, host: Sequence[bytes], device: Sequence[bytes]
) -> Iterator[_Pair]:
    size, absent = struct.calcsize(layout), (None,) * len(names)
    for epoch, records in enumerate(zip_longest(host, device, fillvalue=b"")):
        sides = [struct.unpack(layout, one) if len(one) == size else absent for one in records]
        for name, ours, theirs in zip(names, *sides, strict=True):
            yield f"in epoch {epoch}, {name}", ours, theirs
