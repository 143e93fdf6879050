"""Decodes a night log."""

from collections import defaultdict
from datetime import datetime, timedelta, timezone
from itertools import pairwise
from typing import Any

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.frames import FrameReader, unpack_samples
from sleepwarp.core.native import ffi, lib
from sleepwarp.core.records import gap_row
from sleepwarp.data.features import QUALITIES, SATURATIONS
from sleepwarp.data.night_log import FOUND, STOP_CAUSES, NightLog, Reset
from sleepwarp.data.profiles import LIVE_EPOCHS
from sleepwarp.data.readings import TIMED_KINDS
from sleepwarp.data.signals import KINDS
from sleepwarp.data.stages import EPOCH_S, STAGES
from sleepwarp.errors import SleepwarpError, about

_MOST_EPOCHS = 7 * 86400 // EPOCH_S
_SPARE_EPOCHS = 3600 // EPOCH_S

_Records = dict[int, list[bytes]]


def decode_log(content: bytes) -> NightLog:
    """Reads past damage, unless that has taken the header or the model."""
    frames = FrameReader().feed(content)
    records: _Records = defaultdict(list)
    for kind, _, payload in frames:
        records[kind].append(payload)
    log = _header(b"".join(records[lib.SLW_LOG_NIGHT]))
    log.missing_records = sum(
        (after[1] - before[1] - 1) % 256 for before, after in pairwise(frames)
    )
    log.blob = b"".join(records[lib.SLW_LOG_MODEL])
    log.baseline = b"".join(records[lib.SLW_LOG_BASELINE])
    log.verdict = b"".join(records[lib.SLW_LOG_VERDICT][-1:])
    with about("its model"):
        model = LoadedBlob(log.blob)
    try:
        _read_scoring(log, model, records, len(content))
        _read_times(log, records)
        _read_samples(log, records)
    except (ValueError, IndexError) as error:
        raise SleepwarpError(f"a record breaks the format of a night log ({error})") from error
    return log


def _decoded(kind: str, payload: bytes, fields: str = "") -> Any:
    """Decode a record by the core's slw_log_KIND_decode, into its struct or else these fields."""
    out = ffi.new(fields or f"slw_log_{kind}_t *")
    places = [out + at for at in range(len(out))] if fields else [out]
    if not getattr(lib, f"slw_log_{kind}_decode")(payload, len(payload), *places):
        raise ValueError(f"a {kind} record is cut short")
    return out


def _header(payload: bytes) -> NightLog:
    try:
        night = _decoded("night", payload)
    except ValueError:
        raise SleepwarpError("it is no night log, or its first record is damaged") from None
    if night.version != lib.SLW_LOG_VERSION:
        raise SleepwarpError(f"it is a night log of version {night.version}; upgrade sleepwarp")
    return NightLog(night.number, bytes(night.device_id), night.flags, tuple(night.rate_mhz))


def _by_epoch(records: list[bytes], size: int) -> dict[int, bytes]:
    found = {int.from_bytes(record[:4], "little"): record for record in records}
    if any(len(record) != size or epoch >= _MOST_EPOCHS for epoch, record in found.items()):
        raise ValueError("a row or result is not its model's")
    return found


def _read_scoring(log: NightLog, model: LoadedBlob, records: _Records, log_bytes: int) -> None:
    rows = _by_epoch(records[lib.SLW_LOG_ROW], row_bytes := len(gap_row(model, 0)))
    # Damage spoils bytes but leaves them there.
    if max(rows, default=0) > log_bytes // row_bytes + _SPARE_EPOCHS:
        raise ValueError("a row is later than the log is long")
    log.rows = [rows.get(at) or gap_row(model, at) for at in range(max(rows, default=-1) + 1)]
    result_bytes = 5 + 6 * len(model.classes)
    log.results = _by_epoch(records[lib.SLW_LOG_FINAL], result_bytes)
    log.live_results = _by_epoch(records[lib.SLW_LOG_LIVE], result_bytes + 2)
    stages = {one[4] for one in (*log.results.values(), *log.live_results.values())}
    if not stages <= {STAGES.index(name) for name in ("unscored", *model.classes)}:
        raise ValueError("a stage is not its model's")
    if any(max(row[4:20:2]) >= len(QUALITIES) for row in log.rows):
        raise ValueError("a quality is unknown")


def _read_times(log: NightLog, records: _Records) -> None:
    for record in records[lib.SLW_LOG_CLOCK]:
        clock = _decoded("clock", record)
        zone = timezone(timedelta(minutes=clock.offset_min))
        log.clocks[clock.epoch] = datetime.fromtimestamp(clock.unix_s, zone)
    for record in records[lib.SLW_LOG_RESUME]:
        resume = _decoded("resume", record)
        log.resets.append(Reset(resume.gap_epoch, resume.resumed_epoch, resume.kept_power))
    for record in records[lib.SLW_LOG_MARK][-1:]:
        log.samples_until_s = _decoded("mark", record, "uint32_t[1]")[0] / 1000
    log.duration_s = EPOCH_S * len(log.rows)
    for record in records[lib.SLW_LOG_STOP]:
        stop = _decoded("stop", record)
        log.stop_cause = STOP_CAUSES[stop.cause] if stop.cause < len(STOP_CAUSES) else "fault"
        if log.flags & FOUND:
            _cut_off(log, stop.length_ms // (1000 * EPOCH_S))
        if abs(stop.length_ms / 1000 - EPOCH_S * len(log.rows)) < EPOCH_S:
            log.duration_s = stop.length_ms / 1000
        if stop.has_saturations:
            log.saturations = dict(zip(SATURATIONS, stop.saturations, strict=True))


def _cut_off(log: NightLog, epochs: int) -> None:
    """Drop what a device logged before it was sure that the night had ended.

    The last live results go too, since they rest on rows from after the night.
    """
    if epochs < len(log.rows):
        log.rows = log.rows[:epochs]
        last = epochs - LIVE_EPOCHS
        log.live_results = {at: one for at, one in log.live_results.items() if at < last}
        log.resets = [reset for reset in log.resets if reset.resumed_epoch < epochs]
        log.clocks = {at: time for at, time in log.clocks.items() if at < epochs}
        log.samples_until_s = min(log.samples_until_s, EPOCH_S * epochs)


def _read_samples(log: NightLog, records: _Records) -> None:
    for record in records[lib.SLW_LOG_SAMPLES]:
        signal, position = _decoded("samples", record, "uint32_t[2]")
        rate_mhz = log.rates_mhz[signal] if signal < len(KINDS) else 0
        is_timed = rate_mhz == lib.SLW_RATE_TIMED and KINDS[signal] in TIMED_KINDS
        if not (is_timed or 1000 <= rate_mhz <= lib.SLW_MAX_RATE_MHZ):
            raise ValueError("samples are of a signal that the night does not have")
        samples = np.array(unpack_samples(record[lib.SLW_LOG_SAMPLES_HEADER_BYTES :]), np.int64)
        log.samples.setdefault(signal, []).append((position, samples))
