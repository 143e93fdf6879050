"""Runs a night's samples through the core's front end."""

from typing import Any

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import Feed, Samples, piece_length
from sleepwarp.core.native import check, ffi, lib, new_arena, pick_kernel
from sleepwarp.core.records import ROW, is_good
from sleepwarp.data.arrays import Array, Flags
from sleepwarp.data.features import QUALITIES, SATURATIONS
from sleepwarp.data.results import MISSING, Breaths, FeatureRows
from sleepwarp.data.stages import EPOCH_S

_NO_LIMIT = 0xFFFFFFFF


class FrontEnd:
    """One night in the core."""

    def __init__(self, model: LoadedBlob, rate_mhz: int, on_breath: Any = ffi.NULL) -> None:
        self._model = model
        config = ffi.new("slw_night_config_t *", {"kernel": pick_kernel(), "on_breath": on_breath})
        config.rate_mhz[lib.SLW_SIGNAL_RESP] = rate_mhz
        self._arena = new_arena(lib.slw_night_bytes(model.pointer, config))
        night = ffi.new("slw_night_t **")
        check(lib.slw_night_open(model.pointer, config, self._arena, len(self._arena), night))
        self._night = night[0]
        self._row = ffi.new("slw_row_t *")
        self._rows = bytearray()

    def run(self, pieces: tuple[Samples | int, ...]) -> Array:
        """Takes the whole night, and returns its ROW records."""
        for piece in pieces:
            samples = None if isinstance(piece, int) else ffi.from_buffer("int32_t[]", piece)
            count, done = piece_length(piece), 0
            while done < count:
                done += self._offer(samples, done, count - done)
                if done < count:
                    self._catch_up()
        lib.slw_night_finish(self._night)
        self._catch_up()
        return np.frombuffer(self._rows, ROW)

    def saturations(self) -> dict[str, int]:
        return {
            name: lib.slw_night_saturations(self._night, kind)
            for kind, name in enumerate(SATURATIONS)
        }

    def _offer(self, samples: Any, first: int, count: int) -> int:
        if samples is None:
            return int(lib.slw_night_skip(self._night, lib.SLW_SIGNAL_RESP, count))
        return int(lib.slw_night_push(self._night, lib.SLW_SIGNAL_RESP, samples + first, count))

    def _catch_up(self) -> None:
        while lib.slw_night_step(self._night, _NO_LIMIT) in (lib.SLW_READY, lib.SLW_BUSY):
            if lib.slw_night_take_row(self._night, self._row):
                self._rows += ffi.buffer(self._row)


def _too_weak(rows: Array) -> Flags:
    """The good epochs that the scorer would leave out, by the scorer's own code."""
    levels, stored = ffi.new("slw_levels_t *"), ffi.from_buffer("slw_row_t[]", rows)
    for epoch in range(len(rows)):
        lib.slw_levels_add(levels, stored + epoch)
    weak: Flags = rows["level"][:, lib.SLW_SIGNAL_RESP] < lib.slw_levels_floor(levels)
    return weak & is_good(rows)


def extract(model: LoadedBlob, feed: Feed) -> FeatureRows:
    front_end = FrontEnd(model, feed.rate_mhz)
    rows = front_end.run(feed.pieces)
    weak = _too_weak(rows)  # marked here, so that training and reports leave them out too
    rows["quality"][weak, lib.SLW_SIGNAL_RESP] = lib.SLW_QUALITY_FLAT
    rows["values"][weak] = MISSING
    return FeatureRows(
        names=model.features,
        raw=rows["values"][:, : len(model.features)].copy(),
        resp_quality=np.array(QUALITIES)[rows["quality"][:, lib.SLW_SIGNAL_RESP]],
        saturations=front_end.saturations(),
    )


def find_breaths(model: LoadedBlob, feed: Feed) -> Breaths:
    found: list[tuple[int, int]] = []
    on_breath = ffi.callback("slw_breath_fn", lambda _, peak, depth: found.append((peak, depth)))
    rows = FrontEnd(model, feed.rate_mhz, on_breath).run(feed.pieces)
    weak = set(np.flatnonzero(_too_weak(rows)).tolist())
    found = [breath for breath in found if breath[0] // (10 * EPOCH_S) not in weak]
    peak_ds, depth_q5 = np.array(found, dtype=np.float64).reshape(-1, 2).T
    # The core holds each sample until the next, which delays the signal by half a sample.
    time_s = (peak_ds + 0.5) / 10 - 500 / feed.rate_mhz
    return Breaths(time_s, depth_q5 / 32 * feed.unit_per_count)
