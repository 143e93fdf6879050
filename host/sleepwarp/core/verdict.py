"""Runs feature rows through the core's assessor."""

from typing import Any

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import check, ffi, lib, new_arena
from sleepwarp.data.arrays import Array
from sleepwarp.data.signals import KINDS
from sleepwarp.data.verdict import REASONS, VERDICTS, Assessment, Finding


def assess(model: LoadedBlob, rows: Array) -> Assessment:
    """Return the verdict on ROW records."""
    return _assessment(_verdict(model, rows))


def encoded_verdict(model: LoadedBlob, rows: Array) -> bytes:
    """Return the verdict on ROW records, serialised as a device sends it."""
    out = ffi.new("uint8_t[]", lib.SLW_VERDICT_BYTES)
    return bytes(ffi.buffer(out, lib.slw_verdict_encode(_verdict(model, rows), out)))


def without_evidence(rows: Array) -> Array:
    """Return the ROW records that a build without the verdict gives."""
    rows = rows.copy()
    stored = ffi.from_buffer("slw_row_t[]", rows)
    for epoch in range(len(rows)):
        lib.slw_row_drop_evidence(stored + epoch)
    return rows


def _verdict(model: LoadedBlob, rows: Array) -> Any:
    arena, opened = new_arena(lib.slw_assessor_bytes(model.pointer)), ffi.new("slw_assessor_t **")
    check(lib.slw_assessor_open(model.pointer, arena, len(arena), opened))
    lib.slw_loop_assessor(opened[0], ffi.from_buffer("slw_row_t[]", rows), len(rows))
    verdict = ffi.new("slw_verdict_t *")
    lib.slw_assessor_verdict(opened[0], verdict)
    return verdict


def _assessment(verdict: Any) -> Assessment:
    findings = {
        reason: Finding(epochs, tuple(kind for at, kind in enumerate(KINDS) if signals >> at & 1))
        for reason, epochs, signals in zip(REASONS, verdict.epochs, verdict.signals, strict=False)
        if epochs
    }
    return Assessment(VERDICTS[verdict.grade], findings)
