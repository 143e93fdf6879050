"""Decodes a night log."""

import struct
from collections import defaultdict
from datetime import datetime, timedelta, timezone
from itertools import pairwise

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.frames import FrameReader, unpack_samples
from sleepwarp.core.native import lib
from sleepwarp.core.records import gap_row
from sleepwarp.data.features import QUALITIES, SATURATIONS
from sleepwarp.data.night_log import STOP_CAUSES, NightLog, Reset
from sleepwarp.data.readings import TIMED_KINDS
from sleepwarp.data.signals import KINDS
from sleepwarp.data.stages import EPOCH_S, STAGES
from sleepwarp.errors import SleepwarpError, about

_HEADER = struct.Struct("<4sBBI8s8I")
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
    with about("its model"):
        model = LoadedBlob(log.blob)
    try:
        _read_scoring(log, model, records, len(content))
        _read_times(log, records)
        _read_samples(log, records)
    except (struct.error, ValueError, IndexError) as error:
        raise SleepwarpError(f"a record breaks the format of a night log ({error})") from error
    return log


def _header(payload: bytes) -> NightLog:
    if not payload.startswith(b"SLWN") or len(payload) < _HEADER.size:
        raise SleepwarpError("it is no night log, or its first record is damaged")
    _, version, flags, number, device_id, *rates_mhz = _HEADER.unpack_from(payload)
    if version != lib.SLW_LOG_VERSION:
        raise SleepwarpError(f"it is a night log of version {version}; upgrade sleepwarp")
    return NightLog(number, device_id, flags, tuple(rates_mhz))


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
        epoch, unix_s, offset_min = struct.unpack_from("<IIh", record)
        log.clocks[epoch] = datetime.fromtimestamp(unix_s, timezone(timedelta(minutes=offset_min)))
    for record in records[lib.SLW_LOG_RESUME]:
        log.resets.append(Reset(*struct.unpack_from("<II?", record)))
    for record in records[lib.SLW_LOG_MARK][-1:]:
        log.samples_until_s = struct.unpack_from("<I", record)[0] / 1000
    log.duration_s = rows_s = EPOCH_S * len(log.rows)
    for record in records[lib.SLW_LOG_STOP]:
        cause, length_ms = struct.unpack_from("<BI", record)
        log.stop_cause = STOP_CAUSES[min(cause, len(STOP_CAUSES) - 1)]
        if abs(length_ms / 1000 - rows_s) < EPOCH_S:
            log.duration_s = length_ms / 1000
        if len(record) >= 17:
            log.saturations = dict(
                zip(SATURATIONS, struct.unpack_from("<3I", record, 5), strict=True)
            )


def _read_samples(log: NightLog, records: _Records) -> None:
    for record in records[lib.SLW_LOG_SAMPLES]:
        signal, position = struct.unpack_from("<BI", record)
        rate_mhz = log.rates_mhz[signal] if signal < len(KINDS) else 0
        is_timed = rate_mhz == lib.SLW_RATE_TIMED and KINDS[signal] in TIMED_KINDS
        if not (is_timed or 1000 <= rate_mhz <= lib.SLW_MAX_RATE_MHZ):
            raise ValueError("samples are of a signal that the night does not have")
        samples = np.array(unpack_samples(record[5:]), np.int64)
        log.samples.setdefault(signal, []).append((position, samples))
