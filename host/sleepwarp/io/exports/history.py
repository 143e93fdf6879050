"""A watch's readings and its own stages over any span of time, and the part of them to read."""

from array import array
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import partial
from typing import NamedTuple

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import LONGEST_NIGHT_S, Signal
from sleepwarp.data.readings import LONGEST_HOLD_S, even_rate_hz
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.clocks.time_of_day import DAY_S, HOUR_S
from sleepwarp.io.clocks.zones import chosen_zone
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.options import wanted_night

_LABELS = {"heart_rate": "Heart rate", "spo2": "SpO2"}
_STAGES = ("", "wake", "sleep", "light", "deep", "rem")
_NIGHT_S = 32 * HOUR_S  # from noon; a late sleep ends within it, and the next night has not begun
_LATEST_DAYS = 30
_LAST_MORNING_HOUR = 8  # a history that starts later begins with the night to come
_COVERED_S = 600  # by a reading
_TIMES_S = (0, 1 << 32)


class _Stage(NamedTuple):
    start_s: float
    end_s: float
    label: str


class _Window(NamedTuple):
    from_s: float
    to_s: float
    night_one: date
    holds: str  # the dates of the whole, in words
    notes: tuple[str, ...] = ()


@dataclass
class History:
    """Times are Unix seconds or, if not ``is_zoned``, a local clock's seconds counted alike."""

    device: str
    is_zoned: bool = True
    notes: tuple[str, ...] = ()
    beat_s: Floats = field(default_factory=lambda: np.empty(0))
    offsets_s: dict[int, int] = field(default_factory=dict)  # of local time, by the Unix hour
    # By kind and source: times and values in turn.
    _readings: defaultdict[tuple[str, str], "array[float]"] = field(
        default_factory=lambda: defaultdict(lambda: array("d"))
    )
    _stages: defaultdict[str, list[_Stage]] = field(default_factory=lambda: defaultdict(list))
    _window: _Window | None = None

    def add_reading(self, kind: str, time_s: float, value: float, source: str = "") -> None:
        self._readings[kind, source].extend((time_s, value))

    def add_stage(self, start_s: float, end_s: float, label: str, source: str = "") -> None:
        """Where stages overlap, the one that was added later holds."""
        if 0 < end_s - start_s <= DAY_S:
            self._stages[source].append(_Stage(start_s, end_s, label))

    @property
    def entries(self) -> int:
        return sum(len(one) for kinds in (self._readings, self._stages) for one in kinds.values())

    def window(self, path: object) -> _Window | None:
        """The part to read, or None for all. Only the earliest and latest entries have a say."""
        if self._window is None and (span_s := _span_s(self._rows(), self._stages, self.beat_s)):
            if not _TIMES_S[0] < span_s[0] <= span_s[1] < _TIMES_S[1]:
                raise SleepwarpError("it has a time before 1970 or after 2105; export it again")
            if span_s[1] - span_s[0] > LONGEST_NIGHT_S - HOUR_S:
                self._window = self._wanted_window(path, *map(self._clock, span_s))
        return self._window

    def _rows(self) -> dict[tuple[str, str], Floats]:
        return {key: np.array(one).reshape(-1, 2) for key, one in self._readings.items()}

    def contents(self, path: object) -> Contents:
        """All of it if that is within the limit, or else the night that is wanted."""
        window = self.window(path)
        readings, stages, beat_s = self._rows(), self._stages, self.beat_s
        if window:
            from_s, to_s = window.from_s, window.to_s
            readings = {
                key: rows[(rows[:, 0] >= from_s) & (rows[:, 0] < to_s)]
                for key, rows in readings.items()
            }
            stages = defaultdict(
                list, {k: [s for s in v if from_s <= s.start_s < to_s] for k, v in stages.items()}
            )
            beat_s = beat_s[(beat_s >= from_s) & (beat_s < to_s)]
        if (span_s := _span_s(readings, stages, beat_s)) is None:
            if window:
                evening = self._clock(window.from_s).date()
                raise SleepwarpError(f"it has nothing in the night of {evening}; it {window.holds}")
            raise SleepwarpError(f"this {self.device} file holds no heart rate and no sleep stages")
        zero_s, end_s = span_s
        channels = _reading_channels(readings, zero_s)
        if len(beat_s):
            beats = Signal.of_beats(beat_s - zero_s, "Beat intervals")
            channels.append(Channel("beats", beats.label, None, len(beat_s), lambda _: beats))
        if hypnogram := self._hypnogram(stages, zero_s):
            label = f"{self.device}'s own stages"
            channels.append(Channel("stages", label, 1 / EPOCH_S, len(hypnogram.labels), None))
        return Contents(
            *(tuple(channels), round(end_s - zero_s, 6), self._clock(zero_s), hypnogram),
            notes=self.notes + (window.notes if window else ()),
            night_one=window.night_one if window else None,
        )

    def _zone(self, near_s: float) -> tzinfo:
        if not self.is_zoned:
            return UTC
        if zone := chosen_zone():
            return zone
        if not self.offsets_s:
            return UTC
        nearest = min(self.offsets_s, key=lambda hour: abs(hour * HOUR_S - near_s))
        return timezone(timedelta(seconds=self.offsets_s[nearest]))

    def _clock(self, time_s: float) -> datetime:
        """With a fixed offset, so that adding seconds to it gives true times."""
        moment = datetime.fromtimestamp(time_s, self._zone(time_s))
        offset = moment.utcoffset() or timedelta()
        return moment.replace(tzinfo=timezone(offset) if self.is_zoned else None)

    def _noon_s(self, day: date) -> float:
        near_s = datetime.combine(day, time(12), UTC).timestamp()
        return datetime.combine(day, time(12), self._zone(near_s)).timestamp()

    def _wanted_window(self, path: object, first: datetime, last: datetime) -> _Window:
        night_one = (first - timedelta(hours=_LAST_MORNING_HOUR)).date()
        holds = f"runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
        last_night = (last - timedelta(hours=21)).date()
        choose = f"choose a night by the date of its evening, as in --night {last_night}"
        wanted = wanted_night()
        if wanted is None or isinstance(wanted.which, str):
            from_s = self._noon_s(last.date() - timedelta(days=_LATEST_DAYS - 1))
            told = f"{holds}, and only its last {_LATEST_DAYS} days are read; for others, {choose}"
            if wanted:
                warn(f"{path}: it {told}")
            notes = () if wanted else (f"The export {told}.",)
            return _Window(from_s, np.inf, night_one, holds, notes)
        if isinstance(wanted.which, int) and self._readings:
            wanted.which = night_one + timedelta(days=wanted.which - 1)
        if not isinstance(wanted.which, date):
            raise SleepwarpError(f"it {holds}, and 31 days can be read at once; {choose}")
        if not night_one <= wanted.which <= last.date():
            raise SleepwarpError(f"it has no night {wanted.which}; it {holds}")
        noon_s = self._noon_s(wanted.which)
        return _Window(noon_s, noon_s + _NIGHT_S, night_one, holds)

    def _hypnogram(self, stages: dict[str, list[_Stage]], zero_s: float) -> Hypnogram | None:
        """Of the source that tells most. An epoch takes the stage that fills most of it."""
        if not (spans := max(stages.values(), key=_detail_s, default=[])):
            return None
        epochs = int(max(one.end_s for one in spans) - zero_s) // EPOCH_S + 1
        seconds = np.zeros(epochs * EPOCH_S, np.int8)
        for start_s, end_s, label in spans:
            seconds[round(start_s - zero_s) : round(end_s - zero_s)] = _STAGES.index(label)
        by_epoch = seconds.reshape(-1, EPOCH_S)
        filled_s = np.array([(by_epoch == at).sum(axis=1) for at in range(1, len(_STAGES))])
        if len(scored := np.flatnonzero(2 * filled_s.sum(axis=0) >= EPOCH_S)) == 0:
            return None
        labels = tuple(_STAGES[at + 1] for at in filled_s.argmax(axis=0)[scored])
        return Hypnogram(scored.astype(np.float64) * EPOCH_S, labels, self.device)


def _detail_s(spans: list[_Stage]) -> tuple[float, float]:
    lengths_s = [(one.end_s - one.start_s, one.label) for one in spans]
    staged_s = sum(length_s for length_s, label in lengths_s if label not in ("wake", "sleep"))
    return staged_s, sum(length_s for length_s, _ in lengths_s)


def _span_s(
    readings: dict[tuple[str, str], Floats], stages: dict[str, list[_Stage]], beat_s: Floats
) -> tuple[float, float] | None:
    edges_s = [edge for spans in stages.values() for one in spans for edge in one[:2]]
    for time_s in (beat_s, *(rows[:, 0] for rows in readings.values())):
        edges_s += [float(time_s.min()), float(time_s.max())] if len(time_s) else []
    return (min(edges_s), max(edges_s)) if edges_s else None


def _reading_channels(readings: dict[tuple[str, str], Floats], zero_s: float) -> list[Channel]:
    """Sources are never mixed: the one that covers the most time comes first."""

    def coverage(key: tuple[str, str]) -> tuple[int, int]:
        return len(np.unique(readings[key][:, 0] // _COVERED_S)), len(readings[key])

    channels, seen = [], Counter[str]()
    for kind, source in sorted(
        (one for one in readings if len(readings[one])), key=coverage, reverse=True
    ):
        time_s, firsts = np.unique(readings[kind, source][:, 0] - zero_s, return_index=True)
        label = f"{_LABELS[kind]} ({source})" if seen[kind] else _LABELS[kind]
        seen[kind] += 1
        load = partial(_load, time_s, readings[kind, source][firsts, 1], label)
        # A few spot checks of SpO2 must not make the night look like an oximeter's.
        is_spot = kind == "spo2" and (
            len(time_s) < 2 or np.median(np.diff(time_s)) > LONGEST_HOLD_S
        )
        rate_hz = even_rate_hz(time_s)
        channels.append(Channel(None if is_spot else kind, label, rate_hz, len(time_s), load))
    return channels


def _load(time_s: Floats, values: Floats, label: str, kind: str) -> Signal:
    if len(time_s) < 2:
        raise SleepwarpError(f"{label!r} has only one reading")
    return Signal.of_readings(kind, time_s, values, label)
