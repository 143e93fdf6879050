"""The module sleepwarp_core (edge/micropython/sleepwarp_core.pyi), over the host's own build."""

from collections.abc import Callable
from typing import Any

from sleepwarp.core import frames
from sleepwarp.core.native import check, ffi, lib, new_arena, pick_kernel
from sleepwarp.emulation.cpython import tracker

ECG, ACCEL, READY = lib.SLW_SIGNAL_ECG, lib.SLW_SIGNAL_ACCEL, lib.SLW_READY
RECORD_BYTES, BASELINE_BYTES = lib.SLW_ROW_MAX_BYTES, lib.SLW_BASELINE_MAX_BYTES
READER_BYTES = ffi.sizeof("slw_frame_reader_t")

encode_frame, pack_samples = frames.encode_frame, frames.pack_samples
Tracker, TRACKER_FAILED = tracker.Tracker, tracker.FAILED


def __getattr__(name: str) -> int:
    """Every other constant is the core's, without its prefix."""
    signal = f"SLW_SIGNAL_{name}"
    return int(getattr(lib, signal if hasattr(lib, signal) else f"SLW_{name}"))


def read_frames(reader: bytearray, received: bytes) -> list[tuple[int, int, bytes]]:
    return frames.FrameReader(reader).feed(received)


def add_to_digest(digest: bytearray, content: bytes) -> None:
    digest[:] = frames.log_digest(content, int.from_bytes(digest, "little")).to_bytes(4, "little")


def unpack_samples(packed: bytes, samples: Any) -> int:
    unpacked = frames.unpack_samples(packed)
    samples[: len(unpacked)] = unpacked
    return len(unpacked)


def model_status(blob: bytes) -> int:
    return int(lib.slw_model_load(ffi.new("slw_model_t *"), blob, len(blob)))


def model_signals(blob: bytes) -> int:
    holder = _Holder(blob)
    columns = range(lib.slw_model_feature_count(holder.model))
    return sum({1 << (lib.slw_model_feature(holder.model, at) >> 8 & 7) for at in columns})


def model_facts(blob: bytes) -> tuple[bytes, bytes, int, int]:
    model, row = _Holder(blob).model, bytearray(RECORD_BYTES)
    classes = bytes(lib.slw_model_class(model, k) for k in range(lib.slw_model_class_count(model)))
    size = lib.slw_gap_row_encode(model, 0, _out(row))
    return classes, bytes(row[:size]), lib.slw_scorer_bytes(model), lib.slw_live_bytes(model)


def _out(buffer: bytearray) -> Any:
    return ffi.from_buffer("uint8_t[]", buffer)


class _Holder:
    def __init__(self, blob: bytes) -> None:
        self._blob, self.model = ffi.from_buffer(blob), ffi.new("slw_model_t *")
        check(lib.slw_model_load(self.model, self._blob, len(blob)))

    def _open(self, kind: str, size: int, *arguments: Any) -> Any:
        self._arena, opened = new_arena(size), ffi.new(f"slw_{kind}_t **")
        check(getattr(lib, f"slw_{kind}_open")(self.model, *arguments, self._arena, size, opened))
        return opened[0]

    def _row(self, encoded: bytes) -> Any:
        row = ffi.new("slw_row_t *")
        check(lib.slw_row_decode(self.model, encoded, len(encoded), row))
        return row


class Night(_Holder):
    def __init__(self, blob: bytes, *rates_mhz: int, evidence: bool = False) -> None:
        super().__init__(blob)
        self._listener: Callable[[int, int, int], None] = lambda *_: None
        self._settings = {
            "rate_mhz": rates_mhz,
            "kernel": pick_kernel(),
            "keeps_evidence": evidence,
            "on_beat": ffi.callback("slw_beat_fn", lambda _, ms: self._listener(ECG, ms, 0)),
            "on_counts": ffi.callback("slw_counts_fn", lambda _, *of: self._listener(ACCEL, *of)),
        }
        config = ffi.new("slw_night_config_t *", self._settings)
        self._night = self._open("night", lib.slw_night_bytes(self.model, config), config)

    def listen(self, listener: Callable[[int, int, int], None]) -> None:
        self._listener = listener

    def uses(self, signal: int) -> bool:
        return bool(lib.slw_night_uses(self._night, signal))

    def push(self, signal: int, samples: Any) -> int:
        given = ffi.from_buffer("int32_t[]", samples)
        return int(lib.slw_night_push(self._night, signal, given, len(given)))

    def skip(self, signal: int, count: int) -> int:
        return int(lib.slw_night_skip(self._night, signal, count))

    def push_reading(self, signal: int, time_ms: int, value: int) -> bool:
        status = lib.slw_night_push_reading(self._night, signal, time_ms, value)
        if status != lib.SLW_ERR_BUSY:
            check(status)
        return bool(status == lib.SLW_OK)

    def advance(self, signal: int, time_ms: int) -> None:
        lib.slw_night_advance(self._night, signal, time_ms)

    def finish(self) -> None:
        lib.slw_night_finish(self._night)

    def step(self, budget: int) -> int:
        return int(lib.slw_night_step(self._night, budget))

    def take_row(self, buffer: bytearray) -> int:
        row = ffi.new("slw_row_t *")
        is_taken = lib.slw_night_take_row(self._night, row)
        return lib.slw_row_encode(self.model, row, _out(buffer)) if is_taken else 0

    def saturations(self, kind: int) -> int:
        return int(lib.slw_night_saturations(self._night, kind))

    def arena_bytes(self) -> int:
        return len(self._arena)


class Scorer(_Holder):
    def __init__(self, blob: bytes, epochs: int) -> None:
        super().__init__(blob)
        self._scorer = self._open("scorer", lib.slw_scorer_bytes(self.model), epochs)

    def take_result(self, buffer: bytearray) -> int:
        result = ffi.new("slw_result_t *")
        is_ready = lib.slw_scorer_next(self._scorer, result) == READY
        return lib.slw_result_encode(self.model, result, _out(buffer)) if is_ready else 0

    def wanted(self) -> int:
        return int(lib.slw_scorer_wanted(self._scorer))

    def feed(self, row: bytes) -> None:
        check(lib.slw_scorer_feed(self._scorer, self._row(row)))

    def saturations(self) -> int:
        return int(lib.slw_scorer_saturations(self._scorer))


class Assessor(_Holder):
    def __init__(self, blob: bytes) -> None:
        super().__init__(blob)
        self._assessor = self._open("assessor", lib.slw_assessor_bytes(self.model))

    def feed(self, row: bytes) -> None:
        lib.slw_assessor_feed(self._assessor, self._row(row))

    def verdict(self, buffer: bytearray) -> int:
        verdict = ffi.new("slw_verdict_t *")
        lib.slw_assessor_verdict(self._assessor, verdict)
        return int(lib.slw_verdict_encode(verdict, _out(buffer)))


class Live(_Holder):
    def __init__(self, blob: bytes, baseline: bytes | None = None) -> None:
        super().__init__(blob)
        given = baseline or ffi.NULL, len(baseline or b"")
        self._live = self._open("live", lib.slw_live_bytes(self.model), *given)

    def feed(self, row: bytes | None) -> None:
        check(lib.slw_live_feed(self._live, ffi.NULL if row is None else self._row(row)))

    def take_result(self, buffer: bytearray) -> int:
        result = ffi.new("slw_live_result_t *")
        is_ready = lib.slw_live_take(self._live, result)
        return lib.slw_live_result_encode(self.model, result, _out(buffer)) if is_ready else 0

    def baseline(self, buffer: bytearray) -> int:
        return int(lib.slw_live_baseline(self._live, _out(buffer)))
