"""Puts a strap's intervals on the host's clock.

Notifications carry no number and no time. Their intervals are laid end to end, exactly as sent,
and each such run is placed on the clock as a whole. Arrival times bound that place from both
sides: a notification comes after its own last beat, and is sent before the next one. When the
bounds move, beats were lost or the strap's clock has drifted, and a new run starts after a gap.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from heapq import nlargest
from itertools import accumulate
from statistics import median
from typing import NamedTuple

GAP_S = 2.1  # the core takes anything up to 2 s for an interval

_LOOKAHEAD_S = 12  # tells a late notification from a lost one
_REMEMBERED = 12
_MOST_WAITING = 300
_SKIPPED_PERIODS = 1.5
_ROOM_FOR_A_BEAT = 0.6  # of the shortest interval nearby
_SLACK_S = 0.2
_MOST_BEHIND_S = 0.3
_MOST_AHEAD_S = 2.5  # a run's first alignment may be late by an interval
_BACKLOG_S = 5


class _Notification(NamedTuple):
    arrival_s: float
    intervals_s: Sequence[float]
    end_s: float  # the sum of all intervals so far


class BeatChain:
    """``on_beat`` gets a beat's time and the interval that it ends, or None after a gap."""

    def __init__(
        self, on_beat: Callable[[float, float | None], None], last_beat_s: float = -math.inf
    ) -> None:
        self._on_beat, self._last_beat_s = on_beat, last_beat_s
        self._waiting: deque[_Notification] = deque()
        self._sum_s = 0.0
        self._last_arrival_s: float | None = None
        self._periods_s: deque[float] = deque(maxlen=_REMEMBERED)
        self._skipped = False
        self._start_run(None)

    def add(self, arrival_s: float, intervals_s: Sequence[float]) -> None:
        """For every notification, even one with no interval."""
        self._sum_s += sum(intervals_s)
        self._waiting.append(_Notification(arrival_s, intervals_s, self._sum_s))
        while arrival_s - self._waiting[0].arrival_s > _LOOKAHEAD_S:
            self._place_oldest()
        if len(self._waiting) > _MOST_WAITING:
            self._waiting.clear()
            self.cut()

    def cut(self) -> None:
        """Hands over the beats that wait. Later ones will start a new run."""
        if self._waiting:
            first, last = self._waiting[0], self._waiting[-1]
            if (last.end_s - first.end_s) - (last.arrival_s - first.arrival_s) > _BACKLOG_S:
                self._waiting.clear()  # part of a backlog: its arrivals say nothing of its time
        while self._waiting:
            self._place_oldest()
        self._last_arrival_s = None
        self._start_run(None)

    def _start_run(self, offset_s: float | None) -> None:
        self._offset_s = offset_s  # from the sum of intervals to the clock
        self._least_upper_s = math.inf if offset_s is None else offset_s
        self._lowers_s: deque[float] = deque(maxlen=_REMEMBERED)
        self._in_gap = True

    def _place_oldest(self) -> None:
        upper_s = min(one.arrival_s - one.end_s for one in self._waiting)
        arrival_s, intervals_s, end_s = self._waiting.popleft()
        previous_s = self._note_arrival(arrival_s)
        if not intervals_s:
            return
        beats_s = list(accumulate(intervals_s, initial=end_s - sum(intervals_s)))
        lower_s = previous_s - beats_s[1]
        offset_s = self._offset_s
        if offset_s is None or self._has_moved(offset_s, lower_s, upper_s, intervals_s):
            self._start_run(offset_s := upper_s)
            self._emit(offset_s + beats_s[0], None)
        else:
            self._least_upper_s = min(self._least_upper_s, upper_s)
        # A strap may stay quiet when it has no news: then its silence a period ago is a bound too.
        self._lowers_s.append(max(lower_s, arrival_s - self._typical_period_s() - beats_s[1]))
        self._skipped = False
        for beat_s, interval_s in zip(beats_s[1:], intervals_s, strict=True):
            self._emit(offset_s + beat_s, interval_s)

    def _note_arrival(self, arrival_s: float) -> float:
        """Returns the one before."""
        previous_s, self._last_arrival_s = self._last_arrival_s, arrival_s
        if previous_s is None:
            return arrival_s
        self._skipped |= arrival_s - previous_s > _SKIPPED_PERIODS * self._typical_period_s()
        self._periods_s.append(arrival_s - previous_s)
        return previous_s

    def _has_moved(
        self, offset_s: float, lower_s: float, upper_s: float, intervals_s: Sequence[float]
    ) -> bool:
        if upper_s < offset_s - _MOST_AHEAD_S:
            return True
        if min(lower_s, upper_s) > self._least_upper_s + _MOST_BEHIND_S + self._jitter_s():
            return True
        if not self._skipped:
            return False
        # One late arrival overstates a lower bound, so take the second highest.
        earlier_s = min(nlargest(2, self._lowers_s))
        if len(self._lowers_s) == _REMEMBERED:  # by now, some beat has been sent without delay
            earlier_s = max(earlier_s, self._least_upper_s - _SLACK_S)
        nearby_s = [*intervals_s, *(each for one in self._waiting for each in one.intervals_s)]
        return upper_s - earlier_s > _ROOM_FOR_A_BEAT * min(nearby_s)

    def _typical_period_s(self) -> float:
        return median(self._periods_s or [1.0])

    def _jitter_s(self) -> float:
        periods_s = sorted(self._periods_s)
        return periods_s[-3] - periods_s[2] if len(periods_s) > 5 else 0.0

    def _emit(self, beat_s: float, interval_s: float | None) -> None:
        if self._in_gap and beat_s < self._last_beat_s + GAP_S:
            return
        self._on_beat(beat_s, None if self._in_gap else interval_s)
        self._last_beat_s, self._in_gap = beat_s, False
