"""Runs feature rows through the core's final scoring."""

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import check, ffi, lib, new_arena
from sleepwarp.core.records import RESULT, ROW
from sleepwarp.data.arrays import Array
from sleepwarp.data.results import MISSING, FeatureRows, Staging
from sleepwarp.data.signals import KINDS
from sleepwarp.data.stages import STAGES


def score_records(model: LoadedBlob, rows: Array) -> tuple[Array, int]:
    """RESULT records for ROW records, and how many scores saturated."""
    arena = new_arena(lib.slw_scorer_bytes(model.pointer))
    opened = ffi.new("slw_scorer_t **")
    check(lib.slw_scorer_open(model.pointer, len(rows), arena, len(arena), opened))
    scorer = opened[0]
    results = np.zeros(len(rows), RESULT)
    stored = ffi.from_buffer("slw_row_t[]", rows)
    out = ffi.from_buffer("slw_result_t[]", results)
    for epoch in range(len(rows)):
        while lib.slw_scorer_next(scorer, out + epoch) == lib.SLW_NEED_INPUT:
            check(lib.slw_scorer_feed(scorer, stored + lib.slw_scorer_wanted(scorer)))
    return results, lib.slw_scorer_saturations(scorer)


def stage(model: LoadedBlob, features: FeatureRows) -> Staging:
    results, saturations = score_records(model, _as_records(model, features))
    scored = (results["stage"] != lib.SLW_STAGE_UNSCORED)[:, None]
    classes = len(model.classes)
    return Staging(
        classes=model.classes,
        stages=np.array(STAGES)[results["stage"]],
        probabilities=np.where(scored, results["probability_q15"][:, :classes] / 2**15, np.nan),
        scores=np.where(scored, results["score_q16"][:, :classes] / 2**16, np.nan),
        features=features,
        saturated_scores=saturations,
    )


def _as_records(model: LoadedBlob, features: FeatureRows) -> Array:
    """Levels stay 0, which drops nothing: weak epochs are already marked as flat."""
    rows = np.zeros(len(features.raw), ROW)
    rows["epoch"] = np.arange(len(rows))
    rows["quality"] = lib.SLW_QUALITY_GAP
    for signal, qualities in features.qualities.items():
        rows["quality"][qualities == "good", KINDS.index(signal)] = lib.SLW_QUALITY_GOOD
    rows["values"] = MISSING
    columns = [features.names.index(name) for name in model.features]
    rows["values"][:, : len(columns)] = features.raw[:, columns]
    return rows
