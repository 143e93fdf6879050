"""Runs a night's samples through the core's front end."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import check, ffi, lib, new_arena, pick_kernel
from sleepwarp.core.records import ROW
from sleepwarp.core.stream import Feed, Piece, piece_length
from sleepwarp.data.arrays import Array, Names
from sleepwarp.data.features import FEATURES, QUALITIES, SATURATIONS
from sleepwarp.data.results import MISSING, Beats, Breaths, FeatureRows, feature_rows
from sleepwarp.data.signals import KINDS
from sleepwarp.data.stages import EPOCH_S

_NO_LIMIT = 0xFFFFFFFF


class FrontEnd:
    """One night in the core."""

    def __init__(self, model: LoadedBlob, rates_mhz: Sequence[int], **callbacks: Any) -> None:
        self._kept_alive = model, callbacks
        settings = {"rate_mhz": list(rates_mhz), "kernel": pick_kernel(), **callbacks}
        config = ffi.new("slw_night_config_t *", settings)
        self._arena = new_arena(lib.slw_night_bytes(model.pointer, config))
        night = ffi.new("slw_night_t **")
        check(lib.slw_night_open(model.pointer, config, self._arena, len(self._arena), night))
        self._night = night[0]
        self._row = ffi.new("slw_row_t *")
        self._rows = bytearray()

    def run(self, epochs: Iterable[Iterable[tuple[int, Piece]]]) -> Array:
        """Takes the whole night, as ``Feed.by_epoch`` gives it, and returns its ROW records."""
        for pieces in epochs:
            for signal, piece in pieces:
                self._push(signal, piece)
        lib.slw_night_finish(self._night)
        self._catch_up()
        return np.frombuffer(self._rows, ROW)

    def saturations(self) -> dict[str, int]:
        return {
            name: lib.slw_night_saturations(self._night, kind)
            for kind, name in enumerate(SATURATIONS)
        }

    def _push(self, signal: int, piece: Piece) -> None:
        samples = None if isinstance(piece, int) else ffi.from_buffer("int32_t[]", piece)
        count, done, caught_up = piece_length(piece), 0, False
        while done < count:
            rest = ffi.NULL if samples is None else samples + done
            taken = lib.slw_night_push(self._night, signal, rest, count - done)
            check(lib.SLW_ERR_ORDER if caught_up and taken == 0 else lib.SLW_OK)
            done += taken
            if caught_up := done < count:
                self._catch_up()

    def _catch_up(self) -> None:
        while lib.slw_night_step(self._night, _NO_LIMIT) in (lib.SLW_READY, lib.SLW_BUSY):
            if lib.slw_night_take_row(self._night, self._row):
                self._rows += ffi.buffer(self._row)


def _final_qualities(rows: Array, signals: Sequence[str]) -> dict[str, Names]:
    """As the scorer judges them from the whole night, by the scorer's own code."""
    levels, stored = ffi.new("slw_levels_t *"), ffi.from_buffer("slw_row_t[]", rows)
    for epoch in range(len(rows)):
        lib.slw_levels_add(levels, stored + epoch)
    lib.slw_levels_settle(levels)
    return {
        signal: np.array(QUALITIES)[
            [
                lib.slw_levels_quality(levels, stored + e, KINDS.index(signal))
                for e in range(len(rows))
            ]
        ]
        for signal in signals
    }


def extract(model: LoadedBlob, feed: Feed) -> FeatureRows:
    front_end = FrontEnd(model, feed.rates_mhz)
    return as_feature_rows(model, front_end.run(feed.by_epoch()), front_end.saturations())


def as_feature_rows(model: LoadedBlob, rows: Array, saturations: dict[str, int]) -> FeatureRows:
    """Without what the scorer would leave out, so that training and reports do so too."""
    qualities = _final_qualities(rows, model.signals)
    columns = {
        name: np.where(qualities[FEATURES[name].signal] == "good", column, MISSING)
        for name, column in zip(model.features, rows["values"].T, strict=False)
    }
    return feature_rows(columns, qualities, saturations)


def find_beats(model: LoadedBlob, feed: Feed) -> Beats:
    found_ms: list[int] = []
    on_beat = ffi.callback("slw_beat_fn", lambda _, peak_ms: found_ms.append(peak_ms))
    FrontEnd(model, feed.rates_mhz, on_beat=on_beat).run(feed.by_epoch())
    return Beats(np.array(found_ms, dtype=np.float64) / 1000)


def find_breaths(model: LoadedBlob, feed: Feed) -> Breaths:
    (stream,) = feed.streams
    found: list[tuple[int, int]] = []
    on_breath = ffi.callback("slw_breath_fn", lambda _, peak, depth: found.append((peak, depth)))
    rows = FrontEnd(model, feed.rates_mhz, on_breath=on_breath).run(feed.by_epoch())
    was_good = rows["quality"][:, lib.SLW_SIGNAL_RESP] == lib.SLW_QUALITY_GOOD
    weak = set(
        np.flatnonzero(was_good & (_final_qualities(rows, ["resp"])["resp"] != "good")).tolist()
    )
    found = [breath for breath in found if breath[0] // (10 * EPOCH_S) not in weak]
    peak_ds, depth_q5 = np.array(found, dtype=np.float64).reshape(-1, 2).T
    # The core holds each sample until the next, which delays the signal by half a sample.
    time_s = (peak_ds + 0.5) / 10 - 500 / stream.rate_mhz
    return Breaths(time_s, depth_q5 / 32 * stream.unit_per_count)
