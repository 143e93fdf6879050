"""Turns a night log into EDF+ and a report, and scores its rows again to check the device."""

from pathlib import Path

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.log_signals import kept_signals
from sleepwarp.core.records import decode_results, decode_rows, encode_live_results, encode_results
from sleepwarp.core.rows import from_records, view
from sleepwarp.core.scorer import as_staging, live_records, score_records
from sleepwarp.data.arrays import Array, Names
from sleepwarp.data.device import device_name
from sleepwarp.data.night import Night
from sleepwarp.data.night_log import SIMULATED, NightLog
from sleepwarp.data.stages import STAGES
from sleepwarp.device.known_models import model_of
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.edf.collected_night import night_edf
from sleepwarp.reports.night_files import result_files
from sleepwarp.reports.text.device_notes import device_notes
from sleepwarp.scoring.verdict import assessed

EDF_FILE = "night.edf"


def unpack(log: NightLog, folder: Path) -> tuple[dict[Path, str | bytes], int]:
    """The files, and how many of the device's results the host does not get from the same rows."""
    if not log.rows:
        return {}, 0
    blob, device = LoadedBlob(log.blob), device_name(log.device_id)
    rows = decode_rows(blob, log.rows)
    rescored, saturated_scores = score_records(blob, rows)
    expected = encode_results(blob, rescored)
    mismatches = _mismatches(log.results, expected) + _live_mismatches(log, blob, rows)
    results = decode_results(blob, [log.results.get(at, one) for at, one in enumerate(expected)])
    core_rows = from_records(blob, rows, log.saturations)
    staging = as_staging(blob, view(core_rows), results, saturated_scores)
    night = Night(
        signals=kept_signals(log),
        name=f"{device}, night {log.number}",
        start=log.clocks.get(0),
        duration_s=log.duration_s,
        simulated=bool(log.flags & SIMULATED),
        notes=tuple(device_notes(log, mismatches)),
    )
    stages = {"Model stage": staging.stages} | _live_stages(log)
    model = model_of(log.blob)
    files = result_files(night, model, assessed(night, model, staging, core_rows), folder)
    return files | {folder / EDF_FILE: night_edf(night, stages)}, mismatches


def _mismatches(found: dict[int, bytes], expected: list[bytes]) -> int:
    return sum(epoch >= len(expected) or one != expected[epoch] for epoch, one in found.items())


def _live_mismatches(log: NightLog, blob: LoadedBlob, rows: Array) -> int:
    if not (log.live_results and blob.scores_live):
        return len(log.live_results)
    try:
        results = live_records(blob, rows, log.baseline or None).results
    except SleepwarpError:
        warn(f"night {log.number}: its baseline is damaged, so its live stages cannot be checked")
        return 0
    return _mismatches(log.live_results, encode_live_results(blob, results))


def _live_stages(log: NightLog) -> dict[str, Names]:
    numbers = [log.live_results.get(epoch, bytes(5))[4] for epoch in range(len(log.rows))]
    return {"Model live stage": np.array(STAGES)[numbers]} if log.live_results else {}
