"""What a night log holds (docs/formats.md)."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from sleepwarp.data.arrays import Integers

# The flags and causes of sleepwarp/log.h, which a test compares with these.
REPLAYED, SIMULATED, KEEPS_SIGNALS, FOUND = 1, 2, 4, 8
STOP_CAUSES = ("command", "button", "schedule", "too long", "full", "no input", "fault", "got up")


class Reset(NamedTuple):
    gap_epoch: int
    resumed_epoch: int
    kept_power: bool


@dataclass(eq=False)
class NightLog:
    """Rows and results are serialised. Every epoch has a row; a result may be absent.

    Attributes
    ----------
    clocks : the time at which an epoch began, for the first and those after a reset, if known.
    samples : for each signal's number, the position and samples of each record.
    missing_records : at least so many were lost to damage.
    verdict : serialised; empty from a build without one, whose rows also keep no evidence for it.
    """

    number: int
    device_id: bytes
    flags: int
    rates_mhz: tuple[int, ...]
    blob: bytes = b""
    baseline: bytes = b""
    rows: list[bytes] = field(default_factory=list)
    live_results: dict[int, bytes] = field(default_factory=dict)
    results: dict[int, bytes] = field(default_factory=dict)
    clocks: dict[int, datetime] = field(default_factory=dict)
    resets: list[Reset] = field(default_factory=list)
    samples: dict[int, list[tuple[int, Integers]]] = field(default_factory=dict)
    samples_until_s: float = 0.0
    duration_s: float = 0.0
    stop_cause: str = "fault"
    saturations: dict[str, int] = field(default_factory=dict)
    missing_records: int = 0
    verdict: bytes = b""
