"""The sizes that a firmware needs for a model, as an exported header states them."""

from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import ffi, lib
from sleepwarp.core.records import gap_row
from sleepwarp.data.readings import TIMED_KINDS
from sleepwarp.data.signals import KINDS, SIGNALS, choose_inputs, in_words, sources_of
from sleepwarp.data.stages import EPOCH_S


class Size(NamedTuple):
    name: str
    value: int
    meaning: str


def model_sizes(blob: bytes, sensors: Collection[str] = KINDS) -> list[Size]:
    """List every size. Those of memory are this host's, and so enough for a 32-bit processor."""
    model = LoadedBlob(blob)
    inputs = {kinds: list(_rates_mhz(kinds)) for kinds in _input_sets(model, sensors)}
    every_rate = [rates for some in inputs.values() for rates in some]
    night = max(_night_bytes(model, rates) for rates in every_rate)
    row_bytes, result_bytes = len(gap_row(model, 0)), 5 + 6 * len(model.classes)
    records = [row_bytes, result_bytes, *[result_bytes + 2] * model.scores_live]
    framing = lib.SLW_FRAME_MAX_BYTES - lib.SLW_FRAME_MAX_PAYLOAD
    hour = 3600 // EPOCH_S * sum(-(-(size + framing) // 4) * 4 for size in records)

    def tracker(rates: Sequence[list[int]], finds_nights: bool = False) -> int:
        return max(_tracker_bytes(blob, one, finds_nights) for one in rates)

    watch = tracker(every_rate, True) - tracker(every_rate)
    for rates in inputs.values():
        watch = max(watch, tracker(rates, True) - tracker(rates))
    return [
        Size("BLOB_BYTES", len(blob), "of the model itself"),
        Size("FEATURES", len(model.features), "columns in a row"),
        Size("CLASSES", len(model.classes), "scores in a result"),
        Size("TRACKER_BYTES", tracker(every_rate), "a tracker's memory, for any inputs and rates"),
        *(
            Size(f"TRACKER_BYTES_{'_'.join(kinds).upper()}", tracker(rates), in_words(kinds))
            for kinds, rates in inputs.items()
        ),
        Size("FIND_NIGHTS_BYTES", watch, "to add to any of those for finds_nights"),
        Size("STORAGE_BYTES_AN_HOUR", hour, "without signals; a night also holds the blob"),
        Size("NIGHT_BYTES", night, "the most that slw_night_bytes gives"),
        Size("SCORER_BYTES", lib.slw_scorer_bytes(model.pointer), "slw_scorer_bytes"),
        Size("LIVE_BYTES", lib.slw_live_bytes(model.pointer), "slw_live_bytes"),
        Size("ROW_BYTES", row_bytes, "that slw_row_encode writes"),
        Size("RESULT_BYTES", result_bytes, "that slw_result_encode writes"),
    ]


def _input_sets(model: LoadedBlob, sensors: Collection[str]) -> list[tuple[str, ...]]:
    """Every choice of kinds that gives all the signals that the sensors can, with none to spare."""
    sources = ([kind for kind in sources_of(one) if kind in sensors] for one in model.signals)
    choices = product(*filter(None, sources))
    used = (set(choose_inputs(model.signals, kinds).values()) for kinds in choices)
    return list(dict.fromkeys(tuple(kind for kind in KINDS if kind in kinds) for kinds in used))


def _rates_mhz(kinds: Sequence[str]) -> Iterator[list[int]]:
    """The extremes, since no front end needs most at a rate between them."""
    extremes = [
        [1000 * SIGNALS[kind].least_rate_hz, lib.SLW_MAX_RATE_MHZ]
        + [lib.SLW_RATE_TIMED] * (kind in TIMED_KINDS)
        for kind in kinds
    ]
    for rates in product(*extremes):
        yield [dict(zip(kinds, rates, strict=True)).get(kind, 0) for kind in KINDS]


def _night_bytes(model: LoadedBlob, rates_mhz: list[int]) -> int:
    config = ffi.new("slw_night_config_t *", {"rate_mhz": rates_mhz, "keeps_evidence": True})
    return int(lib.slw_night_bytes(model.pointer, config))


def _tracker_bytes(blob: bytes, rates_mhz: list[int], finds_nights: bool) -> int:
    pointer = ffi.from_buffer(blob)
    config = ffi.new("slw_tracker_config_t *", {"blob": pointer, "blob_bytes": len(blob)})
    config.rate_mhz, config.finds_nights = rates_mhz, finds_nights
    return int(lib.slw_tracker_bytes(config))
