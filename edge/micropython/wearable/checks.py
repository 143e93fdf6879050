"""The requests that run a night through the core without storing it (docs/link.md)."""

import gc
import struct

import sleepwarp_core as core

from wearable import files, protocol
from wearable.protocol import STEP_BUDGET, Refusal, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_LARGEST_BLOB_BYTES = 65536
_LEAST_FREE_BYTES = 8192
_BEGINNINGS = (
    core.REQUEST_BEGIN,
    core.REQUEST_BEGIN_WITH_EVIDENCE,
    core.REQUEST_SCORE_BEGIN,
    core.REQUEST_LIVE_BEGIN,
)


def _new_assessor(blob: bytes) -> core.Assessor:
    try:
        return core.Assessor(blob)
    except ValueError:  # the module was built without the verdict
        raise Refusal(core.ERR_VERSION, b"")


class Checks:
    def __init__(self, free_memory: "Callable[[], None]", keep_alive: "Callable[[], None]") -> None:
        self._free_memory, self._keep_alive = free_memory, keep_alive
        self._pieces: list[bytes] = []  # of the blob, which would split the heap as it grew
        self._core: core.Night | core.Scorer | core.Live | core.Assessor | None = None
        self._record = bytearray(core.RECORD_BYTES)
        self._arena_bytes = self._unscored = 0

    def answer(self, kind: int, payload: bytes) -> bytes:
        held = self._core
        require(kind <= core.REQUEST_VERDICT, core.ERR_VERSION)
        if kind == core.REQUEST_MODEL:
            offset = protocol.unpack("<I", payload)[0]
            require(offset in (0, sum(len(piece) for piece in self._pieces)), core.ERR_ORDER)
            require(offset < _LARGEST_BLOB_BYTES)
            self._core, self._pieces = None, (self._pieces if offset else []) + [payload[4:]]
            gc.collect()
            # The pieces stay out of the arena's room while they can. It is freed a request before
            # it is needed, since a stale pointer on the stack may keep it for a moment.
            is_last = offset + len(payload) - 4 >= int.from_bytes(self._pieces[0][8:12], "little")
            if is_last or gc.mem_free() < _LEAST_FREE_BYTES:
                self._free_memory()
            return b""
        require(self._pieces, core.ERR_ORDER)
        if kind in _BEGINNINGS:
            held = self._core = None
            return self._begin(kind, payload)
        if kind == core.REQUEST_VERDICT:
            held = None
            return self._assess(payload)
        if kind == core.REQUEST_FOOTPRINT:
            code_bytes = max(files.length(files.FOLDER + "app/sleepwarp_core.mpy"), 0)
            return struct.pack("<5I", self._arena_bytes, 0, code_bytes, 0, 0)
        if kind == core.REQUEST_SCORE_NEXT and isinstance(held, core.Scorer):
            return self._score(held, payload)
        if kind == core.REQUEST_LIVE_NEXT and isinstance(held, core.Live):
            held.feed(payload or None)
            return self._taken(held.take_result(self._record))
        if kind <= core.REQUEST_RUN and isinstance(held, core.Night):
            return self._extract(held, kind, payload)
        raise Refusal(core.ERR_ORDER, b"")

    def _begin(self, kind: int, payload: bytes) -> bytes:
        gc.collect()
        if len(self._pieces) > 1:
            self._pieces = [b"".join(self._pieces)]
        status = core.model_status(blob := self._pieces[0])
        require(status == core.OK, status)
        gc.collect()
        _, _, scorer_bytes, live_bytes = core.model_facts(blob)
        if kind in (core.REQUEST_BEGIN, core.REQUEST_BEGIN_WITH_EVIDENCE):
            if evidence := kind == core.REQUEST_BEGIN_WITH_EVIDENCE:
                _new_assessor(blob)
            self._core = core.Night(blob, *protocol.rates(payload), evidence=evidence)
            needed = self._arena_bytes = self._core.arena_bytes()
        elif kind == core.REQUEST_SCORE_BEGIN:
            self._unscored = protocol.unpack("<I", payload)[0]
            self._core, needed = core.Scorer(blob, self._unscored), scorer_bytes
        else:
            self._core, needed = core.Live(blob), live_bytes
        self._arena_bytes = max(self._arena_bytes, needed)
        return struct.pack("<I", len(blob) + needed)

    def _extract(self, night: core.Night, kind: int, payload: bytes) -> bytes:
        if kind == core.REQUEST_PUSH:
            return struct.pack("<I", night.push(*protocol.pushed(payload)))
        if kind == core.REQUEST_SKIP:
            return struct.pack("<I", night.skip(*protocol.skipped(payload)))
        if kind == core.REQUEST_FINISH:
            night.finish()
            return b""
        while (progress := night.step(STEP_BUDGET)) == core.BUSY:
            self._keep_alive()
        if progress == core.DONE:
            return struct.pack("<B3I", progress, *[night.saturations(one) for one in range(3)])
        return bytes([progress]) + self._taken(night.take_row(self._record))

    def _score(self, scorer: core.Scorer, row: bytes) -> bytes:
        if row:
            scorer.feed(row)
        if size := scorer.take_result(self._record):
            self._unscored -= 1
            return bytes([core.READY]) + self._taken(size)
        if self._unscored:
            return struct.pack("<BI", core.NEED_INPUT, scorer.wanted())
        return struct.pack("<BI", core.DONE, scorer.saturations())

    def _assess(self, row: bytes) -> bytes:
        if not isinstance(self._core, core.Assessor):
            self._core = None
            gc.collect()
            self._core = _new_assessor(self._pieces[0])  # which BEGIN has joined
        if not row:
            return self._taken(self._core.verdict(self._record))
        self._core.feed(row)
        return b""

    def _taken(self, size: int) -> bytes:
        return bytes(self._record[:size])
