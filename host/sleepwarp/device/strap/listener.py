"""Turns a strap's notifications into the rows of a night."""

import threading

from sleepwarp.device.strap.beat_chain import BeatChain
from sleepwarp.device.strap.clock import NightClock
from sleepwarp.device.strap.measurement import TICKS_PER_S, parse_measurement
from sleepwarp.device.strap.night_files import Origin, StrapNight

_LONGEST_INTERVAL_TICKS = 5 * TICKS_PER_S  # above it, a strap means "no beat"
_LEAST_RATE_STEP_S = 0.25  # closer notifications were held up, so their times are not true
_HIGHEST_RATE_BPM = 254


class StrapListener:
    """``hear`` runs in the radio's thread, where Ctrl-C cannot cut it short."""

    def __init__(self, night: StrapNight, origin: Origin, clock: NightClock) -> None:
        self.heard = self.malformed = self.without_contact = self.without_intervals = 0
        self._heard_s: float | None = None
        self._night, self._origin, self._clock = night, origin, clock
        self._chain = BeatChain(self._add_beat, night.beats.last_s)
        self._lock = threading.Lock()

    def hear(self, packet: bytes) -> None:
        """``without_contact`` and ``without_intervals`` count notifications in a row."""
        with self._lock:
            self._heard_s = arrival_s = self._clock.arrival_s()
            self.heard += 1
            if (measurement := parse_measurement(packet)) is None:
                self.malformed += 1
                self._chain.cut()
            elif measurement.contact is False:
                self.without_contact += 1
                self._chain.cut()
            else:
                self.without_contact = 0
                self._add_rate(arrival_s, measurement.rate_bpm)
                self._add_intervals(arrival_s, [one for one in measurement.intervals_ticks if one])

    def silence_s(self) -> float:
        """Since the last notification, or since it was first asked on this connection."""
        with self._lock:
            if self._heard_s is None:
                self._heard_s = self._clock.now_s()
            return self._clock.now_s() - self._heard_s

    def end_connection(self) -> None:
        with self._lock:
            self._chain.cut()
            self._heard_s = None

    def _add_rate(self, arrival_s: float, rate_bpm: int) -> None:
        rates = self._night.rates
        if 0 < rate_bpm <= _HIGHEST_RATE_BPM and arrival_s >= rates.last_s + _LEAST_RATE_STEP_S:
            rates.add(self._origin, arrival_s, str(rate_bpm))
            self.without_intervals += 1

    def _add_intervals(self, arrival_s: float, intervals_ticks: list[int]) -> None:
        if max(intervals_ticks, default=0) > _LONGEST_INTERVAL_TICKS:
            self._chain.cut()
            return
        self._chain.add(arrival_s, [ticks / TICKS_PER_S for ticks in intervals_ticks])
        if intervals_ticks:
            self.without_intervals = 0

    def _add_beat(self, beat_s: float, interval_s: float | None) -> None:
        interval_ms = "" if interval_s is None else f"{1000 * interval_s:.3f}"
        self._night.beats.add(self._origin, beat_s, interval_ms)
