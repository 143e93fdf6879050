"""The core's rows and results as NumPy records, and serialised as devices send them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import check, ffi, lib
from sleepwarp.data.arrays import Array, Flags

# As slw_row_t and slw_result_t lie in memory.
ROW = np.dtype(
    [
        ("epoch", np.uint32),
        ("quality", np.uint8, (lib.SLW_MAX_SIGNALS,)),
        ("level", np.uint8, (lib.SLW_MAX_SIGNALS,)),
        ("values", np.int16, (lib.SLW_MAX_FEATURES,)),
    ]
)
RESULT = np.dtype(
    [
        ("epoch", np.uint32),
        ("stage", np.uint32),
        ("score_q16", np.int32, (lib.SLW_MAX_CLASSES,)),
        ("probability_q15", np.uint16, (lib.SLW_MAX_CLASSES,)),
    ]
)
LIVE_RESULT = np.dtype([("now", RESULT), ("deep_ahead_q15", np.uint16), ("", np.uint16)])


def is_good(rows: Array) -> Flags:
    """In any signal."""
    return np.asarray((rows["quality"] == lib.SLW_QUALITY_GOOD).any(axis=1))


def encode_rows(model: LoadedBlob, rows: Array) -> list[bytes]:
    return _encode(model, ffi.from_buffer("slw_row_t[]", rows), lib.slw_row_encode)


def encode_results(model: LoadedBlob, results: Array) -> list[bytes]:
    return _encode(model, ffi.from_buffer("slw_result_t[]", results), lib.slw_result_encode)


def encode_live_results(model: LoadedBlob, results: Array) -> list[bytes]:
    return _encode(
        model, ffi.from_buffer("slw_live_result_t[]", results), lib.slw_live_result_encode
    )


def decode_rows(model: LoadedBlob, encoded: Sequence[bytes]) -> Array:
    rows = np.zeros(len(encoded), ROW)
    stored = ffi.from_buffer("slw_row_t[]", rows)
    for epoch, row in enumerate(encoded):
        check(lib.slw_row_decode(model.pointer, row, len(row), stored + epoch))
    return rows


def gap_row(model: LoadedBlob, epoch: int) -> bytes:
    out = ffi.new("uint8_t[]", lib.SLW_ROW_MAX_BYTES)
    return bytes(ffi.buffer(out, lib.slw_gap_row_encode(model.pointer, epoch, out)))


def decode_results(model: LoadedBlob, encoded: Sequence[bytes]) -> Array:
    """RESULT records, of final or live results."""
    classes = len(model.classes)
    layout = [
        ("epoch", "<u4"),
        ("stage", "u1"),
        ("class", [("q16", "<i4"), ("q15", "<u2")], (classes,)),
    ]
    portable = np.frombuffer(b"".join(one[: 5 + 6 * classes] for one in encoded), layout)
    results = np.zeros(len(encoded), RESULT)
    results["epoch"], results["stage"] = portable["epoch"], portable["stage"]
    results["score_q16"][:, :classes] = portable["class"]["q16"]
    results["probability_q15"][:, :classes] = portable["class"]["q15"]
    return results


def _encode(model: LoadedBlob, records: Any, encoder: Any) -> list[bytes]:
    out = ffi.new("uint8_t[]", max(lib.SLW_ROW_MAX_BYTES, lib.SLW_RESULT_MAX_BYTES))
    return [
        ffi.buffer(out, encoder(model.pointer, ffi.addressof(records, index), out))[:]
        for index in range(len(records))
    ]
