"""A simulated heart-rate strap for the BlueZ simulator, which plays a night in moments."""

import struct
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from hil.mocks.bluez import Radio
from sleepwarp.data.arrays import Floats
from sleepwarp.device.ble.port import HEART_RATE_MEASUREMENT, HEART_RATE_SERVICE
from sleepwarp.device.strap.clock import NightClock


class Notification(NamedTuple):
    time_s: float
    packet: bytes


class Outage(NamedTuple):
    """The link drops, or goes silent with no event, and a new one works from ``until_s``."""

    kind: Literal["drop", "stall"]
    start_s: float
    until_s: float


def notifications(
    beats_s: Floats, period_s: float = 1.0, intervals: bool = True
) -> Iterator[Notification]:
    """One each period, with the intervals that ended in it, as a strap on the skin sends them."""
    ticks = np.diff(np.rint(beats_s * 1024)).astype(int).clip(1, 0xFFFF).tolist()
    times_s = np.arange(beats_s[1], beats_s[-1] + period_s, period_s)
    sent = 0
    for time_s, ended in zip(times_s, np.searchsorted(beats_s[1:], times_s, "right"), strict=True):
        rate_bpm = min(round(60 * 1024 / ticks[ended - 1]), 250)
        new, sent = ticks[sent:ended] if intervals else [], ended
        flags = 0x16 if new else 0x06
        yield Notification(float(time_s), struct.pack(f"<BB{len(new)}H", flags, rate_bpm, *new))


class SimulatedStrap:
    """Each subscription gets all up to the next outage at once. ``clock`` gives their times.

    The script's times count from ``start_s``. After its last notification the clock goes to
    ``end_s``, or stands still without one.
    """

    def __init__(
        self,
        radio: Radio,
        script: Iterable[Notification],
        outages: Sequence[Outage] = (),
        *,
        start_s: float = 1.8e9,
        end_s: float | None = None,
        address: str = "02:00:00:00:18:0D",
        name: str = "Simulated strap",
    ) -> None:
        self.address, self.name = address, name
        self.services = {HEART_RATE_SERVICE: {HEART_RATE_MEASUREMENT: ["notify"]}}
        self.clock = _ScriptClock(start_s)
        self.connections = 0
        self.script, self.outages, self.end_s = deque(script), deque(outages), end_s
        self.handle = radio.add(self)

    def on_connect(self) -> None:
        self.connections += 1

    def on_disconnect(self) -> None:
        pass

    def on_write(self, uuid: str, data: bytes) -> None:
        pass

    def on_subscribe(self, uuid: str) -> None:
        outage = self.outages.popleft() if self.outages else None
        due = []
        while self.script and (outage is None or self.script[0].time_s < outage.until_s):
            one = self.script.popleft()
            if outage is None or one.time_s < outage.start_s:
                due.append(one)
        self.clock.expect([one.time_s for one in due], outage.until_s if outage else self.end_s)
        for one in due:
            self.handle.notify(uuid, one.packet)
        if outage is not None:
            (self.handle.disconnect if outage.kind == "drop" else self.handle.stall)()


class _ScriptClock(NightClock):
    """Moves to each notification's time as it arrives, and on over the silence after the last."""

    def __init__(self, start_s: float) -> None:
        self._elapsed_s = 0.0
        self._due_s: deque[float] = deque()
        self._then_s: float | None = None
        super().__init__(lambda: start_s + self._elapsed_s, lambda: self._elapsed_s)

    def go_to(self, time_s: float) -> None:
        self._elapsed_s = time_s

    def expect(self, times_s: Sequence[float], then_s: float | None) -> None:
        self._due_s, self._then_s = deque(times_s), then_s

    def arrival_s(self) -> float:
        self._elapsed_s = self._due_s.popleft()
        arrival_s = super().arrival_s()
        if not self._due_s and self._then_s is not None:
            self._elapsed_s = self._then_s
        return arrival_s
