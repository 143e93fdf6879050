"""A night's feature rows as the core wrote them, which is how they reach a scorer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sleepwarp.data.arrays import Integers
from sleepwarp.data.features import QUALITIES, signals_of
from sleepwarp.data.results import MISSING
from sleepwarp.data.signals import KINDS

EVIDENCE_LEVELS = 1, 5, 6, 7  # they hold the evidence for the verdict


@dataclass(frozen=True, eq=False)
class CoreRows:
    """The members of ``slw_row_t`` as arrays, with an epoch a row.

    Nothing is masked, so a row owes nothing to the rest of the night. ``core.rows.view`` gives the
    ``FeatureRows`` that people and training read.
    """

    names: tuple[str, ...]
    values: Integers  # epochs by names
    quality: NDArray[np.uint8]  # epochs by slw_signal_t
    level: NDArray[np.uint8]  # likewise
    saturations: dict[str, int]

    def __len__(self) -> int:
        return len(self.values)

    def span(self, first: int, end: int) -> "CoreRows":
        """Return these epochs as a night of their own."""
        at = slice(first, end)
        return replace(self, values=self.values[at], quality=self.quality[at], level=self.level[at])

    def select(self, names: Sequence[str], **others: Integers) -> "CoreRows":
        """Return the rows of a model with just these features.

        A column comes from ``others`` or else from these rows, and is missing if neither has it.
        """
        if tuple(names) == self.names and not others:
            return self
        columns = dict(zip(self.names, self.values.T, strict=True)) | others
        missing = np.full(len(self), MISSING, np.int16)
        values = np.column_stack([columns.get(name, missing) for name in names]).astype(np.int16)
        used = np.isin(np.arange(self.level.shape[1]), list(map(KINDS.index, signals_of(names))))
        quality = np.where(used, self.quality, np.uint8(QUALITIES.index("gap")))
        level = self.level * (used | np.isin(np.arange(len(used)), EVIDENCE_LEVELS))
        return CoreRows(tuple(names), values, quality, level, self.saturations)
