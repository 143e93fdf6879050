"""Runs a night's samples through the core's front end."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import check, ffi, lib, new_arena, pick_kernel
from sleepwarp.core.records import ROW
from sleepwarp.core.rows import from_records, judged
from sleepwarp.core.stream import Feed, Piece, piece_length
from sleepwarp.data.arrays import Array
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.features import SATURATIONS
from sleepwarp.data.results import Beats, Breaths
from sleepwarp.data.stages import EPOCH_S

_ROWS_A_CALL = 120  # Ctrl-C is heard between calls


class FrontEnd:
    """One night in the core. Listeners are named as in ``slw_night_config_t``."""

    def __init__(
        self,
        model: LoadedBlob,
        rates_mhz: Sequence[int],
        *,
        host_features: bool = False,
        keeps_evidence: bool = False,
        **listeners: Callable[..., None],
    ) -> None:
        # Ctrl-C lands in a listener, as no other Python runs. cffi would print it and go on.
        self._raised = raised = list[BaseException]()
        types = dict(ffi.typeof("slw_night_config_t").fields)
        callbacks = {
            name: ffi.callback(types[name].type, call, onerror=lambda *of: raised.append(of[1]))
            for name, call in listeners.items()
        }
        self._kept_alive = model, callbacks
        settings = {
            "rate_mhz": list(rates_mhz),
            "kernel": pick_kernel(),
            "host_features": host_features,
            "keeps_evidence": keeps_evidence,
            **callbacks,
        }
        config = ffi.new("slw_night_config_t *", settings)
        self._arena = new_arena(lib.slw_night_bytes(model.pointer, config))
        night = ffi.new("slw_night_t **")
        check(lib.slw_night_open(model.pointer, config, self._arena, len(self._arena), night))
        self._night = night[0]
        self._new_rows = ffi.new("slw_row_t[]", _ROWS_A_CALL)
        self._rows = bytearray()

    def run(self, spans: Iterable[Iterable[tuple[int, Piece]]]) -> Array:
        """The ROW records of a night, as ``Feed.whole`` or ``Feed.by_epoch`` gives it."""
        for pieces in spans:
            self._push(pieces)
        lib.slw_night_finish(self._night)
        while self._work(ffi.new("slw_piece_t[]", 0)):
            pass
        return np.frombuffer(self._rows, ROW)

    def saturations(self) -> dict[str, int]:
        return {
            name: lib.slw_night_saturations(self._night, kind)
            for kind, name in enumerate(SATURATIONS)
        }

    def _push(self, pieces: Iterable[tuple[int, Piece]]) -> None:
        """Each signal's pieces in their order, and the signals side by side."""
        waiting: dict[int, deque[Piece]] = {}
        for signal, piece in pieces:
            waiting.setdefault(signal, deque()).append(piece)
        slots = ffi.new("slw_piece_t[]", [(signal, ffi.NULL, 0) for signal in waiting])
        kept_alive = {}
        while True:
            for slot in slots:
                while slot.count == 0 and waiting[slot.signal]:
                    piece = waiting[slot.signal].popleft()
                    samples = (
                        ffi.NULL if isinstance(piece, int) else ffi.from_buffer("int32_t[]", piece)
                    )
                    kept_alive[slot.signal] = slot.samples = samples
                    slot.count = piece_length(piece)
            slots = ffi.new("slw_piece_t[]", [slot for slot in slots if slot.count])
            if not (left := sum(slot.count for slot in slots)):
                return
            if not self._work(slots) and sum(slot.count for slot in slots) == left:
                check(lib.SLW_ERR_ORDER)

    def _work(self, slots: Any) -> int:
        count: int = lib.slw_loop_night(
            self._night, slots, len(slots), self._new_rows, _ROWS_A_CALL
        )
        if self._raised:
            raise self._raised[0]
        self._rows += ffi.buffer(self._new_rows, count * ROW.itemsize)
        return count


def extract(model: LoadedBlob, feed: Feed) -> CoreRows:
    """Return the feed's rows. A feature that only the reference computes is missing."""
    front_end = FrontEnd(model, feed.rates_mhz, host_features=True, keeps_evidence=True)
    return from_records(model, front_end.run(feed.whole()), front_end.saturations())


def find_beats(model: LoadedBlob, feed: Feed) -> Beats:
    found_ms: list[int] = []
    FrontEnd(model, feed.rates_mhz, on_beat=lambda _, ms: found_ms.append(ms)).run(feed.whole())
    return Beats(np.array(found_ms, dtype=np.float64) / 1000)


def find_breaths(model: LoadedBlob, feed: Feed) -> Breaths:
    (stream,) = feed.streams
    found: list[tuple[int, int]] = []
    core = FrontEnd(model, feed.rates_mhz, on_breath=lambda _, *breath: found.append(breath))
    rows = from_records(model, core.run(feed.whole()), {})
    changed = rows.quality != judged(rows).quality
    weak = set(np.flatnonzero(changed[:, lib.SLW_SIGNAL_RESP]).tolist())
    found = [breath for breath in found if breath[0] // (10 * EPOCH_S) not in weak]
    peak_ds, depth_q5 = np.array(found, dtype=np.float64).reshape(-1, 2).T
    # The core holds each sample until the next, which delays the signal by half a sample.
    time_s = (peak_ds + 0.5) / 10 - 500 / stream.rate_mhz
    return Breaths(time_s, depth_q5 / 32 * stream.unit_per_count)
