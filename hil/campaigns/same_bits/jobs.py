"""A model on a night, and what the host makes of it."""

import struct
from dataclasses import dataclass
from functools import cached_property

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.stream import Feed, Piece
from sleepwarp.data.hil import HilCheck, Outputs
from sleepwarp.data.model import Model
from sleepwarp.device.link.comparison import compare

_STAGE_AT = 4  # in a result


@dataclass(frozen=True, eq=False)
class Job:
    model: Model
    night: str
    feed: Feed

    def __str__(self) -> str:
        return f"model {self.model.name}, night {self.night}"

    @cached_property
    def packed_pieces(self) -> bytes:
        """As runner.c and the module's replay.py both read them."""
        return b"".join(_packed(*piece) for epoch in self.feed.by_epoch() for piece in epoch)

    @cached_property
    def host(self) -> Outputs:
        return replay_on_host(
            LoadedBlob(self.model.blob), self.feed, finds_rest=True, keeps_evidence=True
        )[0]

    @cached_property
    def scored_epochs(self) -> int:
        return sum(result[_STAGE_AT] != 0 for result in self.host.results)

    def check(self, outputs: Outputs) -> HilCheck:
        """The same bytes hold the same values, so those are unpacked only once."""
        return self._agreed if outputs == self.host else compare(self.model, self.host, outputs)

    @cached_property
    def _agreed(self) -> HilCheck:
        return compare(self.model, self.host, self.host)


def _packed(signal: int, piece: Piece) -> bytes:
    if isinstance(piece, int):
        return struct.pack("<ii", signal, -piece)
    return struct.pack("<ii", signal, len(piece)) + piece.astype("<i4").tobytes()
