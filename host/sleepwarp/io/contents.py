"""What a reader finds in one file. Samples are read only when asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import NamedTuple

from sleepwarp.data.night import Signal
from sleepwarp.data.stages import EPOCH_S, Hypnogram


@dataclass(frozen=True)
class Channel:
    kind: str | None  # None where the label is not known
    label: str
    rate_hz: float | None  # None where samples are not evenly spaced
    samples: int
    load: Callable[[str], Signal] | None  # as a kind of signal; None for stages
    unit: str = ""  # as a header states it
    scale: tuple[float, ...] = ()  # what ties its counts to that unit
    why_ignored: str = ""  # where its content, and not its label, says so
    is_column: bool = False  # a table's column of no known kind may hold intervals or stages


class Timing(NamedTuple):
    """What a file says of where it belongs, besides a full date and time."""

    time_of_day: time | None = None  # of its time zero
    dates: tuple[date, ...] = ()  # each way to read the date on which its recording began
    recording_s: float | None = None  # the length of the recording that was scored
    states_epochs: bool = True  # a plain list does not say how long its epochs are
    clock_changes: tuple[tuple[float, float], ...] = ()  # as a Night's, from its time zero


NO_TIMING = Timing()


@dataclass(frozen=True)
class Contents:
    channels: tuple[Channel, ...]
    duration_s: float
    start: datetime | None = None
    hypnogram: Hypnogram | None = None
    simulated: bool = False
    notes: tuple[str, ...] = ()  # sentences for the reader of a report that rests on its signals
    timing: Timing = NO_TIMING
    in_bed_s: tuple[tuple[float, float], ...] = ()  # the start and end of each, as the file says
    night_one: date | None = None  # the first evening of an export of which this is a part


@dataclass(frozen=True)
class HypnogramFile:
    hypnogram: Hypnogram
    label: str
    start: datetime | None = None
    timing: Timing = NO_TIMING

    @property
    def contents(self) -> Contents:
        channel = Channel("stages", self.label, 1 / EPOCH_S, len(self.hypnogram.labels), None)
        duration_s = max(float(self.hypnogram.start_s[-1]) + EPOCH_S, 0.0)
        return Contents((channel,), duration_s, self.start, self.hypnogram, timing=self.timing)
