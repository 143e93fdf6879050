"""A model blob as the core has loaded it."""

from typing import Any

from sleepwarp.core.native import check, ffi, lib
from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.stages import STAGES

_NAME_OF_ID = {feature.id: feature.name for feature in FEATURES.values()}


class LoadedBlob:
    """Keeps the bytes alive for as long as the core points into them."""

    def __init__(self, blob: bytes) -> None:
        self._buffer = ffi.from_buffer(blob)
        self.pointer: Any = ffi.new("slw_model_t *")
        check(lib.slw_model_load(self.pointer, self._buffer, len(blob)))
        columns = range(lib.slw_model_feature_count(self.pointer))
        ids = [lib.slw_model_feature(self.pointer, column) for column in columns]
        check(lib.SLW_OK if _NAME_OF_ID.keys() >= set(ids) else lib.SLW_ERR_VERSION)
        self.features = tuple(_NAME_OF_ID[one] for one in ids)
        self.signals = signals_of(self.features)
        self.scores_live = bool(lib.slw_live_bytes(self.pointer))
        self.classes = tuple(
            STAGES[lib.slw_model_class(self.pointer, index)]
            for index in range(lib.slw_model_class_count(self.pointer))
        )
