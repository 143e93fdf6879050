"""A firmware's result beside the host's, as the search for a cause needs them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.stream import Feed
from sleepwarp.data.features import FEATURES
from sleepwarp.data.hil import Outputs
from sleepwarp.data.signals import choose_inputs
from sleepwarp.emulation.own_firmware.output import FirmwareOutput, Records

LATE_LIVE_EPOCHS = 20  # that come only as the night stops, when a firmware may poll no more
# In a serialised row, after the epoch: a quality and a level for each signal, then the values.
QUALITIES_AT, VALUES_AT = 4, 20
STAGE_AT = 4  # in a serialised result


def host_records(host: Outputs, part: str) -> Sequence[bytes]:
    return {"features": host.rows, "final stages": host.results}.get(part, host.live_results)


@dataclass(frozen=True, eq=False)
class Difference:
    model: LoadedBlob
    feed: Feed
    host: Outputs
    firmware: FirmwareOutput
    run_on_host: Callable[[Feed], Outputs]

    @property
    def inputs(self) -> dict[str, str]:
        """The kind that gives each of the model's signals."""
        return choose_inputs(self.model.signals, [stream.kind for stream in self.feed.streams])

    def fullest_part(self) -> tuple[str, Records]:
        """Return what the firmware wrote that is nearest to its samples."""
        parts = self.firmware.parts
        name = next(one for one in ("features", "live stages", "final stages") if parts.get(one))
        return name, parts[name]

    def row_pairs(self) -> Iterator[tuple[int, bytes, bytes]]:
        """Yield each epoch that both have, with the host's row and the firmware's."""
        for epoch, row in sorted(self.firmware.parts.get("features", {}).items()):
            if isinstance(row, bytes) and epoch < len(self.host.rows):
                yield epoch, self.host.rows[epoch], row

    def differing_kinds(self) -> dict[str, int] | None:
        """Return the first epoch in which each input's features differ. None without rows."""
        if not self.firmware.parts.get("features"):
            return None
        inputs, firsts = self.inputs, dict[str, int]()
        for epoch, *rows in self.row_pairs():
            ours, theirs = (np.frombuffer(row, "<i2", offset=VALUES_AT) for row in rows)
            for column in np.flatnonzero(ours != theirs):
                if kind := inputs.get(FEATURES[self.model.features[column]].signal):
                    firsts.setdefault(kind, epoch)
        return firsts
