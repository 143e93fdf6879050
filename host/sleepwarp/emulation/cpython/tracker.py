"""The class sleepwarp_core.Tracker (edge/micropython/sleepwarp_core.pyi), over the host's build."""

from collections.abc import Callable, Sequence
from typing import Any

from sleepwarp.core.native import ffi, lib

FAILED = -1
_LONGEST_BOARD_BYTES = 64


class Tracker:
    """An exception cannot pass through C here, so it waits until the core has returned."""

    def __init__(
        self,
        device_id: bytes,
        files: Callable[..., Any],
        allocate: Callable[[int], bytearray | None],
        uptime_s: Callable[[], int],
        keep_alive: Callable[[], None],
        on_baseline: Callable[[bytes], None],
    ) -> None:
        self._files, self._allocate = files, allocate
        self._raised: BaseException | None = None
        self._config = ffi.new("slw_tracker_config_t *", {"device_id": list(device_id)})
        self._tracker, self._reply = ffi.new("slw_tracker_t *"), ffi.new("slw_reply_t *")
        self._model, self._piece = ffi.new("slw_model_t *"), (0, 0, b"")
        self._callbacks = [
            self._callback("files", self._on_files, -1),
            self._callback("allocate", self._on_allocate, ffi.NULL),
            self._callback("uptime_s", uptime_s, 0),
            self._callback("keep_alive", keep_alive, None),
            self._callback("on_baseline", lambda *at: on_baseline(ffi.buffer(*at)[:]), None),
        ]

    def configure(
        self, blob: bytes, baseline: bytes, rates_mhz: Sequence[int], flags: int, hours: int
    ) -> int:
        config = self._config
        self._held = ffi.from_buffer(blob), ffi.from_buffer("uint8_t[]", baseline)
        config.blob, config.baseline = self._held
        config.blob_bytes, config.baseline_bytes = len(blob), len(baseline)
        config.rate_mhz = [*rates_mhz, *[0] * (lib.SLW_MAX_SIGNALS - len(rates_mhz))]
        config.keeps_signals = bool(flags & lib.SLW_NIGHT_KEEPS_SIGNALS)
        config.is_simulated = bool(flags & lib.SLW_NIGHT_SIMULATED)
        config.finds_nights = bool(flags & lib.SLW_NIGHT_FOUND)
        config.longest_night_h = hours
        lib.slw_model_load(self._model, config.blob, len(blob))
        return int(lib.slw_tracker_bytes(config))

    def open(self, kept_power: bool) -> int:
        self._config.kept_power = kept_power
        return int(self._call("open", self._config))

    def start(self) -> str:
        return str(ffi.string(lib.slw_tracker_start_fault(self._call("start"))).decode())

    def stop(self, cause: int) -> int:
        return int(self._call("stop", cause))

    def push(self, signal: int, samples: Any) -> int:
        given = ffi.from_buffer("int32_t[]", samples)
        return int(self._call("push", signal, given, len(given)))

    def skip(self, signal: int, count: int) -> int:
        return int(self._call("skip", signal, count))

    def push_reading(self, signal: int, time_ms: int, value: int) -> int:
        return int(self._call("push_reading", signal, time_ms, value))

    def advance(self, time_ms: int) -> int:
        return int(self._call("advance", time_ms))

    def step(self, budget: int) -> bool:
        return bool(self._call("step", budget))

    def poll(self) -> bytes | None:
        if not self._call("poll", result := ffi.new("slw_live_result_t *")):
            return None
        out = ffi.new("uint8_t[]", lib.SLW_LIVE_RESULT_MAX_BYTES)
        return bytes(ffi.buffer(out, lib.slw_live_result_encode(self._model, result, out)))

    def state(self) -> int:
        progress = self._progress()
        return FAILED if progress.failure else int(progress.state)

    def progress(self) -> tuple[int, int, int, int]:
        progress = self._progress()
        return progress.epochs, progress.flags, progress.unix_s, progress.offset_min

    def answer(
        self, kind: int, payload: bytes, is_later: bool, text: bytes, number: int, flags: int
    ) -> bytes | None:
        reply = self._reply
        if not is_later:
            reply.frames_left = 0
        elif reply.frames_left == 0:
            return None
        board, fault = ffi.new("char[]", text[:_LONGEST_BOARD_BYTES]), ffi.new("char[]", text)
        device = ffi.new("slw_device_t *", (board, fault, number, number, flags))
        content = ffi.from_buffer("uint8_t[]", payload)
        request = ffi.new("slw_frame_t *", (kind, 0, len(payload), content))
        is_answered = self._call("answer", device, request, reply)
        return bytes(ffi.buffer(reply.bytes, reply.size)) if is_answered else None

    def _progress(self) -> Any:
        self._call("progress", progress := ffi.new("slw_tracker_progress_t *"))
        return progress

    def _call(self, name: str, *arguments: Any) -> Any:
        result = getattr(lib, f"slw_tracker_{name}")(self._tracker, *arguments)
        raised, self._raised = self._raised, None
        if raised:
            raise raised
        return result

    def _callback(self, member: str, function: Callable[..., Any], failed: Any) -> Any:
        def guarded(_: Any, *arguments: Any) -> Any:
            try:
                return failed if self._raised else function(*arguments)
            except BaseException as error:
                self._raised = error
                return failed

        callback = ffi.callback(ffi.typeof(getattr(self._config, member)), guarded)
        setattr(self._config, member, callback)
        return callback

    def _on_allocate(self, size: int) -> Any:
        memory = self._allocate(size)
        self._memory = ffi.NULL if memory is None else ffi.from_buffer(memory)
        return self._memory

    def _on_files(self, operation: int, file: int, offset: int, at: Any, size: int) -> int:
        if operation != lib.SLW_FILE_READ:
            if operation != lib.SLW_FILE_APPEND:
                self._piece = 0, 0, b""
            return int(
                self._files(operation, file, offset, ffi.buffer(at, size)[:] if size else b"")
            )
        held, start, piece = self._piece
        if held != file or not start <= offset <= start + len(piece) - size:
            held, start, piece = self._piece = (
                file,
                offset,
                self._files(operation, file, offset, size),
            )
        if len(content := piece[offset - start :][:size]) < size:
            return -1
        ffi.memmove(at, content, size)
        return 0
