"""A night: signals on one time axis, with their gaps."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from sleepwarp.data.arrays import Array, Floats
from sleepwarp.data.readings import (
    LONGEST_HOLD_S,
    TIMED_KINDS,
    Readings,
    evenly_spaced,
    samples_checksum,
    without_codes,
)
from sleepwarp.data.signals import choose_inputs
from sleepwarp.data.stages import EPOCH_S, Hypnogram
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
    """Evenly spaced samples, or beat times from ``Signal.of_beats``.

    Attributes
    ----------
    kind : ``resp`` or ``ecg``, in any unit; ``heart_rate``, per minute; ``spo2``, in per cent;
        ``activity``, in counts a sample; ``accel``, in g, with a column an axis; or ``beats``.
    values : NaN marks a lost sample.
    runs : ``(start_s, index)`` for each unbroken stretch: when it starts, and where in ``values``.
    readings : Readings or None
        What the sensor reported and when, if the samples were made from that.
    """

    kind: str
    values: Array
    rate_hz: float
    label: str = ""
    runs: tuple[tuple[float, int], ...] = ((0.0, 0),)
    readings: Readings | None = None

    def __post_init__(self) -> None:
        values = np.asanyarray(self.values)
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
        object.__setattr__(self, "readings", self.current_readings())

    @classmethod
    def of_beats(cls, time_s: ArrayLike, label: str = "") -> "Signal":
        """Beat times in seconds, which the core takes to the millisecond."""
        return cls("beats", np.asarray(time_s), 1000, label)

    @classmethod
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
        return signal if rate_hz > _FASTEST_READINGS_HZ else signal.with_readings(times, read)

    def with_readings(self, time_s: Floats, values: Floats) -> "Signal":
        """Return a copy that says which readings its samples were made from.

        Parameters
        ----------
        time_s, values : ndarray
            As in ``Readings``. They are copied, and not checked.

        Returns
        -------
        Signal
        """
        checksum = samples_checksum(self.values, self.rate_hz, self.runs)
        readings = Readings(time_s.copy(), values.copy(), checksum) if len(time_s) else None
        return replace(self, readings=readings)

    def current_readings(self) -> Readings | None:
        """Return the ``readings``, unless the samples have since been changed in place.

        Returns
        -------
        Readings or None
        """
        if self.readings is None or self.kind not in TIMED_KINDS:
            return None
        is_current = self.readings.checksum == samples_checksum(
            self.values, self.rate_hz, self.runs
        )
        return self.readings if is_current else None

    @property
    def reading_interval_s(self) -> float:
        """The seconds between readings or samples in most of the signal's time."""
        readings = self.current_readings()
        if readings is None or len(readings.time_s) < 2:
            return 1 / self.rate_hz
        steps_s = np.sort(np.diff(readings.time_s))
        spans_s = np.cumsum(np.minimum(steps_s, LONGEST_HOLD_S))  # a long gap is not a pace
        return float(steps_s[np.searchsorted(spans_s, spans_s[-1] / 2)])

    @property
    def end_s(self) -> float:
        if self.kind == "beats":
            return float(self.values.max(initial=0))
        start_s, index = self.runs[-1]
        return start_s + (len(self.values) - index) / self.rate_hz

    def stretches(self) -> Iterator[tuple[float, Array]]:
        """The start time and the values of each run."""
        ends = [index for _, index in self.runs[1:]] + [len(self.values)]
        for (start_s, index), end in zip(self.runs, ends, strict=True):
            yield start_s, self.values[index:end]


@dataclass(frozen=True, eq=False)
class Night:
    """One recording. Times count from ``start``, the clock time of its time zero, if known.

    ``duration_s`` includes gaps, and is at least that of the longest signal. ``notes`` are
    sentences for the reader of its report.
    """

    signals: tuple[Signal, ...]
    name: str = "night"
    start: datetime | None = None
    duration_s: float = 0.0
    hypnogram: Hypnogram | None = None
    simulated: bool = False
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        duration_s = max([self.duration_s, *(signal.end_s for signal in self.signals)])
        check_duration(duration_s)
        object.__setattr__(self, "signals", tuple(self.signals))
        object.__setattr__(self, "duration_s", duration_s)

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(signal.kind for signal in self.signals)

    def signal(self, kind: str) -> Signal:
        """The first signal of a kind."""
        for signal in self.signals:
            if signal.kind == kind:
                return signal
        raise SleepwarpError(f"the night has no signal of kind {kind!r}")

    def inputs(self, signals: Iterable[str]) -> list[Signal]:
        """What the core would read to have these signals."""
        return list(map(self.signal, dict.fromkeys(choose_inputs(signals, self.kinds).values())))

    def labelled_stages(self, epochs: int) -> list[str]:
        """The reference scoring's label for each of the first epochs."""
        labels = ["unscored"] * epochs
        if self.hypnogram is not None:
            for start_s, label in zip(self.hypnogram.start_s, self.hypnogram.labels, strict=True):
                epoch = math.floor(start_s / EPOCH_S + 0.5)
                if 0 <= epoch < epochs:
                    labels[epoch] = label
        return labels
