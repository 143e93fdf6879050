"""Runs feature rows through the core's final or live scoring."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import check, ffi, lib, new_arena
from sleepwarp.core.records import LIVE_RESULT, RESULT
from sleepwarp.core.rows import as_records, view
from sleepwarp.data.arrays import Array, Names
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.model import FORECAST_EPOCHS
from sleepwarp.data.results import FeatureRows, Staging
from sleepwarp.data.signals import KINDS
from sleepwarp.data.stages import STAGES
from sleepwarp.errors import SleepwarpError, warn


def score_records(model: LoadedBlob, rows: Array) -> tuple[Array, int]:
    """RESULT records for ROW records, and how many scores saturated."""
    arena = new_arena(lib.slw_scorer_bytes(model.pointer))
    opened = ffi.new("slw_scorer_t **")
    check(lib.slw_scorer_open(model.pointer, len(rows), arena, len(arena), opened))
    scorer = opened[0]
    results = np.zeros(len(rows), RESULT)
    stored = ffi.from_buffer("slw_row_t[]", rows)
    out = ffi.from_buffer("slw_result_t[]", results)
    check(lib.slw_loop_scorer(scorer, stored, len(rows), out))
    return results, lib.slw_scorer_saturations(scorer)


class LiveRun(NamedTuple):
    results: Array  # LIVE_RESULT records
    baseline: bytes  # for the next night
    saturations: int
    baseline_features: int  # how many inputs started from the given baseline


def live_records(model: LoadedBlob, rows: Array, baseline: bytes | None = None) -> LiveRun:
    """Score ROW records live."""
    arena, opened = new_arena(lib.slw_live_bytes(model.pointer)), ffi.new("slw_live_t **")
    given = ffi.NULL if baseline is None else baseline
    status = lib.slw_live_open(
        model.pointer, given, len(baseline or b""), arena, len(arena), opened
    )
    if status in (lib.SLW_ERR_CHECKSUM, lib.SLW_ERR_MALFORMED):
        raise SleepwarpError("the previous night's baseline is damaged, or is none; leave it out")
    check(status)
    results = np.zeros(len(rows), LIVE_RESULT)
    stored = ffi.from_buffer("slw_row_t[]", rows)
    out = ffi.from_buffer("slw_live_result_t[]", results)
    check(lib.slw_loop_live(opened[0], stored, len(rows), out))
    written = ffi.new("uint8_t[]", lib.SLW_BASELINE_MAX_BYTES)
    return LiveRun(
        results,
        bytes(ffi.buffer(written, lib.slw_live_baseline(opened[0], written))),
        lib.slw_live_saturations(opened[0]),
        lib.slw_live_baseline_features(opened[0]),
    )


def stage(model: LoadedBlob, rows: CoreRows) -> Staging:
    """Score the rows finally."""
    return as_staging(model, view(rows), *score_records(model, _records_for(model, rows)))


def stage_live(
    model: LoadedBlob, rows: CoreRows, baseline: bytes | None = None, name: str = "night"
) -> Staging:
    """Score the rows live. The staging's features are as the whole night shows them to be."""
    run = live_records(model, _records_for(model, rows), baseline)
    if baseline is not None and not run.baseline_features:
        warn(f"{name}: the previous night's baseline is of other signals; it is not used")
    forecast = None
    if "deep" in model.classes:
        given = run.results["deep_ahead_q15"]
        chances = np.where(given == lib.SLW_NO_FORECAST, np.nan, given / 2**15)
        forecast = np.append(np.full(FORECAST_EPOCHS, np.nan), chances)[: len(rows)]
    staging = as_staging(model, view(rows), run.results["now"], run.saturations)
    staging = replace(staging, live=True, deep_forecast=forecast, baseline=run.baseline)
    return replace(staging, late_faults=late_faults(rows, staging.stages, staging.features))


def late_faults(rows: CoreRows, stages: Names, hindsight: FeatureRows) -> dict[str, int]:
    """Count, for each signal, the scored epochs that passed as good and later proved not to be."""
    trusted = (rows.quality == lib.SLW_QUALITY_GOOD) & (stages != "unscored")[:, None]
    return {
        signal: int(np.sum(trusted[:, KINDS.index(signal)] & (quality != "good")))
        for signal, quality in hindsight.qualities.items()
    }


def _records_for(model: LoadedBlob, rows: CoreRows) -> Array:
    return as_records(rows.select(model.features))


def as_staging(
    model: LoadedBlob, features: FeatureRows, results: Array, saturations: int
) -> Staging:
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
