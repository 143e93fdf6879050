"""What a reader finds in one file. Samples are read only when asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from sleepwarp.data.night import Signal
from sleepwarp.data.stages import Hypnogram


@dataclass(frozen=True)
class Channel:
    kind: str | None  # None where the label is not known
    label: str
    rate_hz: float | None  # None where samples are not evenly spaced
    samples: int
    load: Callable[[], Signal] | None  # None for events and stages


@dataclass(frozen=True)
class Contents:
    channels: tuple[Channel, ...]
    duration_s: float
    start: datetime | None = None
    hypnogram: Hypnogram | None = None
    simulated: bool = False
