"""A model blob as the core has loaded it."""

from typing import Any

from sleepwarp.core.native import check, ffi, lib
from sleepwarp.data.features import FEATURES
from sleepwarp.data.stages import STAGES

_NAME_OF_ID = {feature.core_id: feature.name for feature in FEATURES.values()}


class LoadedBlob:
    """Keeps the bytes alive for as long as the core points into them."""

    def __init__(self, blob: bytes) -> None:
        self._buffer = ffi.from_buffer(blob)
        self.pointer: Any = ffi.new("slw_model_t *")
        check(lib.slw_model_load(self.pointer, self._buffer, len(blob)))
        self.features = tuple(
            _NAME_OF_ID[lib.slw_model_feature(self.pointer, column)]
            for column in range(lib.slw_model_feature_count(self.pointer))
        )
        self.classes = tuple(
            STAGES[lib.slw_model_class(self.pointer, index)]
            for index in range(lib.slw_model_class_count(self.pointer))
        )
