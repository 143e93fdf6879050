"""A model blob: the frame around its sections, and the blob as the core has loaded it."""

import struct
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

from sleepwarp.core.native import check, ffi, lib
from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.stages import STAGES

MAGIC = b"SLWM"
HEADER_BYTES, CRC_BYTES = 12, 4
FEATURES_SECTION = 1
_NAME_OF_ID = {feature.id: feature.name for feature in FEATURES.values()}


def framed(sections: Iterable[tuple[int, bytes]]) -> bytes:
    """Put a header before the tagged sections that are not empty, and a checksum after them."""
    body = b"".join(struct.pack("<HH", tag, len(one)) + one for tag, one in sections if one)
    size = HEADER_BYTES + len(body) + CRC_BYTES
    checked = MAGIC + struct.pack("<II", lib.SLW_BLOB_VERSION, size) + body
    return checked + struct.pack("<I", zlib.crc32(checked))


def feature_ids(features: Sequence[str]) -> bytes:
    return struct.pack(f"<{len(features)}H", *(FEATURES[name].id for name in features))


def features_blob(features: Sequence[str]) -> bytes:
    """Return a blob that extracts features which need no settings."""
    return framed([(FEATURES_SECTION, feature_ids(features))])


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
