"""What the core makes of a night."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from sleepwarp.arguments import check_types
from sleepwarp.data.arrays import Flags, Floats, Integers, Names
from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.stage_exports import mne_annotations, yasa_hypnogram
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.data.verdict import VERDICTS, Doubt

MISSING = -32768

# How a time in bed came to be known.
REST_SOURCES = {
    "file": "the rest interval that the file gives",
    "movement": "the rest as estimated from movement",
    "pulse": "the rest as estimated from the pulse",
    "movement_and_pulse": "the rest as estimated from movement and pulse",
    "recording": "all that was recorded of it",
    "clock": "the usual hours, for want of better",
    "lights": "one end as given, and the other that of a rest period",
}


@dataclass(frozen=True, eq=False)
class FeatureRows:
    """The features of a night, with one row for every 30-s epoch, gaps included.

    Attributes
    ----------
    names : tuple of str
        The feature in each column. docs/features.md defines them.
    raw : ndarray of int16
        The core's fixed-point values, epochs by features. -32768 is missing.
    resp_quality : ndarray of str
        The quality of breathing in each epoch; all ``gap`` without that signal.
    saturations : dict of str to int
        How many values hit a limit of the ``input``, ``arithmetic`` or DTW ``template``.
    qualities : dict of str to ndarray
        For each signal of the features, its quality in each epoch: ``good``, or a fault such as
        ``gap``, ``flat``, ``noise``, ``clipped`` or ``not_worn``.

    Examples
    --------
    >>> rows = sleepwarp.extract_features("night.edf", features=["resp_rate", "hr_mean"])
    >>> rows.values.shape, list(rows.qualities)
    ((60, 2), ['resp', 'heart_rate'])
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
        """For each epoch, whether any signal is good."""
        return np.asarray(np.any([one == "good" for one in self.qualities.values()], axis=0))

    @property
    def start_s(self) -> Integers:
        """The start of each epoch, in seconds."""
        return np.arange(len(self.raw)) * EPOCH_S

    @property
    def values(self) -> Floats:
        """The features in their own units, epochs by features, with NaN where one is missing."""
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
    """The result of `score`: a stage for every 30-s epoch, and the features behind it.

    Attributes
    ----------
    classes : tuple of str
        The stages that the model tells apart, or those that they were merged into.
    stages : ndarray of str
        For each epoch, one of ``classes``, or ``"unscored"``.
    probabilities : ndarray of float
        Epochs by classes; NaN where unscored.
    scores : ndarray of float
        Log odds in nats, epochs by classes; NaN where unscored.
    features : FeatureRows
        The model's features, and each signal's quality.
    saturated_scores : int
        How many values hit a fixed-point limit in the classifier.
    live : bool
        Whether each stage came from the past and the next few minutes alone.
    deep_forecast : ndarray of float or None
        If live, the probability of deep sleep in each epoch, as forecast five minutes before it.
    baseline : bytes or None
        If live, what the wearer's next night can start from: `score` takes it as ``previous``.
    in_bed : (int, int) or None
        The first epoch after lights off and the first after lights on, if they were given.
    late_faults : dict of str to int
        If live, how many epochs of each signal passed as good and later proved not to be.
    doubts : tuple of Doubt
        The reasons for the `verdict`.
    notices : tuple of str
        Every caveat that the report shows, the doubts first.
    rest_periods : tuple of RestPeriod
        Of a day or a week, or of a file with rest intervals: the parts that were staged.
        ``in_bed``, and so the statistics, are then those of the longest.
    states : ndarray of str or None
        For such a recording, ``rest``, ``up``, ``not_worn`` or ``unknown`` in each epoch.
    model_name : str
        Of the model that gave the stages.

    Examples
    --------
    >>> staging = sleepwarp.score("night.edf", "breathing")
    >>> staging.classes, staging.probabilities.shape
    (('wake', 'sleep'), (60, 2))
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
    doubts: tuple[Doubt, ...] = ()
    notices: tuple[str, ...] = ()
    rest_periods: tuple["RestPeriod", ...] = ()
    states: Names | None = None
    model_name: str = ""

    @property
    def verdict(self) -> str:
        """Whether the stages can be trusted: ``ok``, ``doubtful`` or ``unusable``."""
        return max((doubt.verdict for doubt in self.doubts), key=VERDICTS.index, default="ok")

    @property
    def start_s(self) -> Integers:
        """The start of each epoch, in seconds."""
        return self.features.start_s

    @check_types
    def for_mne(self, start: datetime | None = None) -> dict[str, Any]:
        """Convert the stages to arguments for ``mne.Annotations``.

        Parameters
        ----------
        start : datetime, optional
            The night's start. With it, MNE aligns the annotations by the clock.

        Returns
        -------
        dict
            To be passed as ``mne.Annotations(**...)``. Times are in seconds.

        Examples
        --------
        >>> sorted(sleepwarp.score("night.edf", "breathing").for_mne())
        ['description', 'duration', 'onset', 'orig_time']
        """
        return mne_annotations(self.stages, start)

    @check_types
    def for_yasa(self, start: datetime | None = None) -> dict[str, Any]:
        """Convert the stages and probabilities for ``yasa.Hypnogram.from_dict``.

        Parameters
        ----------
        start : datetime, optional
            The night's start.

        Returns
        -------
        dict
            In YASA's labels. The class ``other`` becomes ``UNS``.

        Examples
        --------
        >>> sleepwarp.score("night.edf", "breathing").for_yasa()["n_stages"]
        2
        """
        return yasa_hypnogram(self.classes, self.stages, self.probabilities, start)


@dataclass(frozen=True, eq=False)
class RestPeriod:
    """A time in bed within a longer recording, staged as a night of its own.

    Attributes
    ----------
    first, end : int
        Its first epoch in the recording, and the first after it.
    source : str
        What showed it: ``file``, ``movement``, ``pulse``, ``movement_and_pulse``, ``recording``,
        ``clock`` or ``lights``. docs/days.md explains them.
    staging : Staging
        Of its own epochs, numbered from 0.

    Examples
    --------
    >>> hour = np.arange(2880) / 120
    >>> counts = np.where((hour > 13) & (hour < 21), 300 * (np.arange(2880) % 40 == 0), 500)
    >>> day = sleepwarp.Night((sleepwarp.Signal("activity", counts, rate_hz=1 / 30),))
    >>> [(round(one.start_s / 3600), one.source) for one in sleepwarp.score(day).rest_periods]
    [(13, 'movement')]
    """

    first: int
    end: int
    source: str
    staging: Staging

    @property
    def start_s(self) -> int:
        """Its start, in seconds from that of the recording."""
        return self.first * EPOCH_S

    @property
    def end_s(self) -> int:
        """Its end, in seconds from the start of the recording."""
        return self.end * EPOCH_S


@dataclass(frozen=True, eq=False)
class Breaths:
    """The breaths that `detect_breaths` found.

    Attributes
    ----------
    time_s : ndarray of float
        The time of each breath's peak, in seconds.
    depth : ndarray of float
        Its height over the trough before it, in the signal's unit.

    Examples
    --------
    >>> breaths = sleepwarp.detect_breaths("night.edf")
    >>> round(60 / np.median(np.diff(breaths.time_s)))  # per minute
    15
    """

    time_s: Floats
    depth: Floats


@dataclass(frozen=True, eq=False)
class Beats:
    """The heartbeats that `detect_beats` found.

    Attributes
    ----------
    time_s : ndarray of float
        The time of each beat, in seconds. In an ECG it is that of the R peak.

    Examples
    --------
    >>> beats = sleepwarp.detect_beats("night.edf")
    >>> sleepwarp.Signal.of_beats(beats.time_s).kind
    'beats'
    """

    time_s: Floats
