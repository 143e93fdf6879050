"""A night: signals on one time axis, with their gaps."""

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from datetime import datetime
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from sleepwarp.arguments import check_fields, check_types
from sleepwarp.data.arrays import Array, Floats, as_array
from sleepwarp.data.readings import (
    LONGEST_HOLD_S,
    TIMED_KINDS,
    Readings,
    evenly_spaced,
    samples_checksum,
    with_ends_of_runs,
    without_codes,
)
from sleepwarp.data.signals import choose_inputs
from sleepwarp.data.stages import EPOCH_S, LABELS, Hypnogram
from sleepwarp.errors import SleepwarpError, one_of

LONGEST_NIGHT_S = 31 * 86400
_FASTEST_READINGS_HZ = 1.5


def check_duration(duration_s: float) -> None:
    if not 0 <= duration_s <= LONGEST_NIGHT_S:
        raise SleepwarpError(
            f"the times span {duration_s / 86400:.4g} days and the limit is 31; "
            "check their unit, or split the recording"
        )


@dataclass(frozen=True, eq=False)
class Signal:
    """One sensor's evenly spaced samples, or beat times from `Signal.of_beats`.

    Parameters
    ----------
    kind : str
        ``resp``, ``ecg`` or ``ppg`` (a pulse wave), in any unit; ``heart_rate``, in beats per
        minute; ``spo2``, in per cent; ``activity``, in counts per sample; ``accel``, in g, with a
        column for each of three axes; or ``beats``.
    values : array_like
        The samples. NaN marks a lost one.
    rate_hz : float
        The sample rate, in hertz.
    label : str, optional
        The channel's name, for messages and reports.
    runs : sequence of (float, int), optional
        For each unbroken stretch, its start in seconds and its first index in ``values``.
    readings : Readings, optional
        What the sensor reported and when, if the samples were made from that.

    Raises
    ------
    SleepwarpError
        If the values have the wrong shape, the rate is not positive, or runs or beats are out of
        order.

    Examples
    --------
    >>> breathing = np.sin(2 * np.pi * 0.25 * np.arange(1500) / 25)
    >>> sleepwarp.Signal("resp", breathing, rate_hz=25).end_s
    60.0
    """

    kind: str
    values: Array
    rate_hz: float
    label: str = ""
    runs: tuple[tuple[float, int], ...] = ((0.0, 0),)
    readings: Readings | None = None

    def __post_init__(self) -> None:
        check_fields(self, "kind", "rate_hz", "label", "runs", "readings")
        values = as_array(self.values, "a signal's values")
        if self.kind == "accel":
            if values.shape[1:] != (3,) or values.dtype.kind not in "iuf":
                raise SleepwarpError("acceleration must be numbers in three columns: x, y and z")
        elif values.ndim != 1 or values.dtype.kind not in "iuf":
            raise SleepwarpError("a signal's values must be a one-dimensional array of numbers")
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        object.__setattr__(self, "values", values)
        if not 0 < self.rate_hz < math.inf:
            raise SleepwarpError(f"a signal's rate_hz must be above 0, not {self.rate_hz}")
        in_order = all(a[0] < b[0] and a[1] < b[1] < len(values) for a, b in pairwise(self.runs))
        if not (self.runs and self.runs[0][0] >= 0 and self.runs[0][1] == 0 and in_order):
            raise SleepwarpError("a signal's runs must start at index 0 and rise in time and index")
        if self.kind == "beats" and not (np.diff(values, prepend=0) >= 0).all():
            raise SleepwarpError("beat times must be seconds from 0, in order, with none missing")
        object.__setattr__(self, "readings", current_readings(self))

    @classmethod
    @check_types
    def of_beats(cls, time_s: ArrayLike, label: str = "") -> "Signal":
        """Make a signal of kind ``beats`` from the times of heartbeats.

        Parameters
        ----------
        time_s : array_like of float
            Seconds from the start of the night, in order. The core rounds them to milliseconds.
        label : str, optional
            The channel's name, for messages and reports.

        Returns
        -------
        Signal
            Its ``values`` are the times.

        Raises
        ------
        SleepwarpError
            If a time is negative, missing or out of order.

        Examples
        --------
        >>> sleepwarp.Signal.of_beats([0.4, 1.3, 2.25]).end_s
        2.25
        """
        return cls("beats", np.asarray(as_array(time_s, "time_s")), 1000, label)

    @classmethod
    @check_types
    def of_readings(
        cls, kind: str, time_s: ArrayLike, values: ArrayLike, label: str = ""
    ) -> "Signal":
        """Make a signal from readings with their times, at any pace or in bursts.

        Parameters
        ----------
        kind : str
            ``heart_rate``, ``spo2`` or ``activity``.
        time_s : array_like
            Seconds from the night's start, rising. Counts need equal periods, of which some may
            be left out, and are stamped at their starts.
        values : array_like
            Per minute, in per cent, or in counts. NaN or a sensor's code means no reading.
        label : str
            The name that reports show.

        Returns
        -------
        Signal
            With the ``readings``, which are scored, and evenly spaced ``values`` to look at.

        Raises
        ------
        SleepwarpError
            For another kind, fewer than two readings, or times that do not rise.

        Examples
        --------
        >>> pulse = sleepwarp.Signal.of_readings("heart_rate", [0, 300, 600], [58, 55, 61])
        >>> pulse.reading_interval_s
        300.0
        """
        one_of(kind, TIMED_KINDS, "the kind of readings")
        try:
            times, read = (np.ma.array(one, np.float64).filled(np.nan) for one in (time_s, values))
        except (TypeError, ValueError) as error:
            raise SleepwarpError(f"readings and their times must be numbers ({error})") from error
        if times.ndim != 1 or times.shape != read.shape or len(times) < 2:
            raise SleepwarpError("give two or more readings, and one time for each")
        if not (times[0] >= 0 and (np.diff(times) > 0).all()):
            raise SleepwarpError("the readings' times must be seconds from 0, and must rise")
        check_duration(float(times[-1]))
        read = without_codes(kind, read)  # or they would be interpolated
        samples, rate_hz, runs = evenly_spaced(kind, times, read, label)
        signal = cls(kind, samples, rate_hz, label, runs)
        if kind == "activity":
            times, read = with_ends_of_runs(times, read, 1 / rate_hz)
        return signal if rate_hz > _FASTEST_READINGS_HZ else with_readings(signal, times, read)

    @property
    def reading_interval_s(self) -> float:
        """The seconds between readings or samples in most of the signal's time."""
        readings = current_readings(self)
        if readings is None or len(readings.time_s) < 2:
            return 1 / self.rate_hz
        steps_s = np.sort(np.diff(readings.time_s))
        spans_s = np.cumsum(np.minimum(steps_s, LONGEST_HOLD_S))  # a long gap is not a pace
        return float(steps_s[np.searchsorted(spans_s, spans_s[-1] / 2)])

    @property
    def end_s(self) -> float:
        """The time at which the signal ends, in seconds from the start of the night."""
        if self.kind == "beats":
            return float(self.values.max(initial=0))
        start_s, index = self.runs[-1]
        return start_s + (len(self.values) - index) / self.rate_hz

    def stretches(self) -> Iterator[tuple[float, Array]]:
        """Iterate over the unbroken runs of samples.

        Yields
        ------
        start_s : float
            The run's start, in seconds.
        values : ndarray
            Its samples.

        Examples
        --------
        >>> signal = sleepwarp.Signal("spo2", [97, 96, 94], 1, runs=((0.0, 0), (60.0, 2)))
        >>> list(signal.stretches())
        [(0.0, array([97, 96])), (60.0, array([94]))]
        """
        ends = [index for _, index in self.runs[1:]] + [len(self.values)]
        for (start_s, index), end in zip(self.runs, ends, strict=True):
            yield start_s, self.values[index:end]


def with_readings(signal: Signal, time_s: Floats, values: Floats) -> Signal:
    """Return a copy of a signal that says which readings its samples were made from."""
    checksum = samples_checksum(signal.values, signal.rate_hz, signal.runs)
    readings = Readings(time_s.copy(), values.copy(), checksum) if len(time_s) else None
    return replace(signal, readings=readings)


def current_readings(signal: Signal) -> Readings | None:
    """Return a signal's readings, unless its samples have since been changed."""
    if signal.readings is None or signal.kind not in TIMED_KINDS:
        return None
    checksum = samples_checksum(signal.values, signal.rate_hz, signal.runs)
    return signal.readings if signal.readings.checksum == checksum else None


@dataclass(frozen=True, eq=False)
class Night:
    """One recording: signals on a common time axis, and any reference stages.

    Get one from `read_night` or `simulate_night`, or build one from your own samples.

    Parameters
    ----------
    signals : sequence of Signal
        Where several have the same kind, the first is used.
    name : str, optional
        For messages and reports.
    start : datetime, optional
        The clock time of time zero, if known.
    duration_s : float, optional
        In seconds, gaps included. It is raised to that of the longest signal.
    hypnogram : Hypnogram, optional
        The reference stages.
    simulated : bool, optional
        Makes reports say that the night is simulated.
    notes : sequence of str, optional
        Sentences for the reader of its report.
    in_bed_s : sequence of (float, float), optional
        The start and end of each time in bed, in seconds, as from a diary or the file's rest
        intervals. `score` stages each by itself.
    clock_changes : sequence of (float, float), optional
        When the local clock was set, as for summer time, in seconds from the start, and the
        seconds added to it.

    Raises
    ------
    SleepwarpError
        If it lasts over 31 days, or the hypnogram has an unknown label.

    Examples
    --------
    >>> night = sleepwarp.Night([sleepwarp.Signal("heart_rate", np.full(600, 58.0), rate_hz=1)])
    >>> night.kinds, night.duration_s
    (('heart_rate',), 600.0)
    """

    signals: tuple[Signal, ...]
    name: str = "night"
    start: datetime | None = None
    duration_s: float = 0.0
    hypnogram: Hypnogram | None = None
    simulated: bool = False
    notes: tuple[str, ...] = ()
    in_bed_s: tuple[tuple[float, float], ...] = ()
    clock_changes: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if isinstance(self.name, os.PathLike):
            object.__setattr__(self, "name", os.fspath(self.name))
        check_fields(self, *(one.name for one in fields(self)))
        object.__setattr__(self, "signals", tuple(self.signals))
        object.__setattr__(self, "simulated", bool(self.simulated))
        for label in dict.fromkeys(self.hypnogram.labels if self.hypnogram else ()):
            one_of(label, LABELS, "the hypnogram's stage")
        duration_s = max([self.duration_s, *(signal.end_s for signal in self.signals)])
        check_duration(duration_s)
        object.__setattr__(self, "duration_s", duration_s)
        edges_s = [0, *(edge for pair in self.in_bed_s for edge in pair), math.inf]
        if {len(pair) for pair in self.in_bed_s} - {2} or not all(np.diff(edges_s) >= 0):
            raise SleepwarpError("in_bed_s must be pairs of start and end, from 0 and in order")

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kind of each signal."""
        return tuple(signal.kind for signal in self.signals)

    @check_types
    def signal(self, kind: str) -> Signal:
        """Find the first signal of a kind.

        Parameters
        ----------
        kind : str
            Such as ``"resp"``.

        Returns
        -------
        Signal
            The night's own, not a copy.

        Raises
        ------
        SleepwarpError
            If the night has none.

        Examples
        --------
        >>> sleepwarp.read_night("night.edf").signal("resp").rate_hz
        25.0
        """
        for signal in self.signals:
            if signal.kind == kind:
                return signal
        raise SleepwarpError(f"the night has no signal of kind {kind!r}")

    @check_types
    def inputs(self, signals: Iterable[str]) -> list[Signal]:
        """Find the signals from which the core would derive these kinds.

        Parameters
        ----------
        signals : iterable of str
            The kinds that features are computed from, such as ``["heart_rate"]``.

        Returns
        -------
        list of Signal
            Each once. A kind that the night cannot supply adds nothing.

        Examples
        --------
        >>> [one.kind for one in sleepwarp.read_night("night.edf").inputs(["heart_rate"])]
        ['ecg']
        """
        return list(map(self.signal, dict.fromkeys(choose_inputs(signals, self.kinds).values())))

    @check_types
    def labelled_stages(self, epochs: int) -> list[str]:
        """List the reference stage of each 30-s epoch.

        Parameters
        ----------
        epochs : int
            How many, from the start of the night.

        Returns
        -------
        list of str
            The hypnogram's labels, and ``"unscored"`` where it has none.

        Examples
        --------
        >>> sleepwarp.read_night("night.edf", "night.stages.csv").labelled_stages(2)
        ['wake', 'wake']
        """
        labels = ["unscored"] * epochs
        if self.hypnogram is not None:
            for start_s, label in zip(self.hypnogram.start_s, self.hypnogram.labels, strict=True):
                epoch = math.floor(start_s / EPOCH_S + 0.5)
                if 0 <= epoch < epochs:
                    labels[epoch] = label
        return labels
