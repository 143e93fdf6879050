"""What the core makes of a night."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Integers, Names
from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.stage_exports import mne_annotations, yasa_hypnogram
from sleepwarp.data.stages import EPOCH_S

MISSING = -32768


@dataclass(frozen=True, eq=False)
class FeatureRows:
    """One row for every epoch of a night, gaps included.

    Attributes
    ----------
    raw : the core's int16 values, epochs by features; -32768 is missing.
    resp_quality : that of breathing; all ``gap`` without it.
    saturations : how many values hit a limit of the ``input``, ``arithmetic`` or DTW ``template``.
    qualities : for each signal of the features, ``good``, ``gap``, ``flat``, ``noise``,
        ``clipped`` or ``not_worn`` in each epoch.
    """

    names: tuple[str, ...]
    raw: Integers
    resp_quality: Names
    saturations: dict[str, int]
    qualities: dict[str, Names] = field(default_factory=dict)

    def __post_init__(self) -> None:
        given, gaps = self.qualities | {"resp": self.resp_quality}, np.full(len(self.raw), "gap")
        qualities = {signal: given.get(signal, gaps) for signal in signals_of(self.names)}
        object.__setattr__(self, "qualities", qualities)

    @property
    def usable(self) -> Flags:
        """The epochs in which any signal is good."""
        return np.asarray(np.any([one == "good" for one in self.qualities.values()], axis=0))

    @property
    def start_s(self) -> Integers:
        return np.arange(len(self.raw)) * EPOCH_S

    @property
    def values(self) -> Floats:
        """``raw`` in each feature's own unit, with NaN where it is missing."""
        steps = [2.0 ** -FEATURES[name].fraction_bits for name in self.names]
        return np.where(self.raw == MISSING, np.nan, self.raw * np.array(steps))


def feature_rows(
    columns: Mapping[str, Integers], qualities: dict[str, Names], saturations: dict[str, int]
) -> FeatureRows:
    raw = np.column_stack(list(columns.values()))
    resp = qualities.get("resp", np.full(len(raw), "gap"))
    return FeatureRows(tuple(columns), raw, resp, saturations, qualities)


def as_raw(name: str, values: Floats) -> Integers:
    """A feature in its own unit, as the core would store it."""
    steps = np.clip(np.rint(values * 2.0 ** FEATURES[name].fraction_bits), -32767, 32767)
    return np.where(np.isnan(values), MISSING, steps).astype(np.int16)


@dataclass(frozen=True, eq=False)
class Staging:
    """A stage for every epoch, and the features that it came from.

    ``scores`` (log odds, in nats) and ``probabilities`` are epochs by classes, and NaN where the
    stage is ``unscored``.

    Attributes
    ----------
    live : whether each stage came from the past and the next few minutes alone.
    deep_forecast : if live, the chance of deep sleep in each epoch as given five minutes before it.
    baseline : if live, what the wearer's next night can start from.
    in_bed : the first epoch after lights off and the first after lights on, if they were given.
    late_faults : if live, how many epochs of each signal passed as good and later proved not to be.
    """

    classes: tuple[str, ...]
    stages: Names
    probabilities: Floats
    scores: Floats
    features: FeatureRows
    saturated_scores: int
    live: bool = False
    deep_forecast: Floats | None = None
    baseline: bytes | None = None
    in_bed: tuple[int, int] | None = None
    late_faults: dict[str, int] = field(default_factory=dict)

    @property
    def start_s(self) -> Integers:
        return self.features.start_s

    def for_mne(self, start: datetime | None = None) -> dict[str, Any]:
        """For ``mne.Annotations(**...)``. With the night's ``start``, MNE aligns them by clock."""
        return mne_annotations(self.stages, start)

    def for_yasa(self, start: datetime | None = None) -> dict[str, Any]:
        """For ``yasa.Hypnogram.from_dict``. ``start`` is the night's. ``other`` is ``UNS``."""
        return yasa_hypnogram(self.classes, self.stages, self.probabilities, start)


@dataclass(frozen=True, eq=False)
class Breaths:
    """Each breath's peak, and its height over the trough before it in the signal's unit."""

    time_s: Floats
    depth: Floats


@dataclass(frozen=True, eq=False)
class Beats:
    """The time of each R peak."""

    time_s: Floats
