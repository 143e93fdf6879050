"""Rest periods from each epoch's counts and pulse, in floats and with the whole day at hand."""

import math
from dataclasses import dataclass

import numpy as np

from sleepwarp.data.arrays import Flags, Floats

HOUR = 120  # epochs
_LIKELY, _ENDING_FALL = 30, 400
_PULSE_HOLD = 21


@dataclass
class _Mean:
    """The plain mean of the first 1024 values, and then an exponential one."""

    value: float = 0.0
    count: int = 0

    def learn(self, value: float) -> None:
        self.count = min(self.count + 1, 1024)
        self.value += (value - self.value) / self.count


def movement_evidence(counts: Floats) -> Floats:
    """Return 1 for a still epoch, -1 for a small movement, -5 for any other; NaN if unknown."""
    evidence, typical, floor = np.full(len(counts), np.nan), _Mean(), math.inf
    for epoch in np.flatnonzero(np.isfinite(counts)):
        octaves = math.log2(counts[epoch] + 1)
        floor, under_typical = min(floor + 1 / 1024, octaves), typical.value - octaves
        if octaves == 0 or under_typical > (2 if octaves <= floor + 2 else 3):
            evidence[epoch] = 1
        else:
            evidence[epoch] = -1 if under_typical > 1 else -5
            typical.learn(octaves)
    return evidence


def _last_where(flags: Flags) -> np.ndarray:
    """Return, for each epoch, the latest one up to it that is flagged, or -1."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), -1))


class _Day:
    """What each epoch shows. The pulse is judged in order, as the pulse when up is learnt."""

    def __init__(self, counts: Floats, pulse: Floats, up_pulse: float | None) -> None:
        epochs, is_read = np.arange(len(counts)), (pulse >= 25) & (pulse <= 220)
        read_at = _last_where(is_read)
        self.has_pulse = (read_at >= 0) & (epochs - read_at < _PULSE_HOLD)
        self.pulse = np.where(self.has_pulse, pulse[read_at], np.nan)
        self.has_counts = counts > 0
        self.alive_at = _last_where(self.has_counts | is_read)
        had_pulse = (self.alive_at >= 0) & self.has_pulse[self.alive_at]
        self.is_off = epochs - self.alive_at >= np.where(had_pulse, HOUR // 2, 2 * HOUR)
        self.movement = movement_evidence(counts)
        self.is_compared, self.is_low = np.zeros((2, len(counts)), bool)
        self.still_epochs = 0
        self.up_pulse = _Mean(up_pulse, 1024) if up_pulse else _Mean()

    def weigh(self, epoch: int, may_be_up: bool) -> float:
        pulse, evidence = self.pulse[epoch], float(self.movement[epoch])
        self.is_compared[epoch] = self.has_pulse[epoch] and self.up_pulse.count >= HOUR
        self.is_low[epoch] = self.is_compared[epoch] and pulse < 0.87 * self.up_pulse.value
        if self.has_pulse[epoch] and may_be_up and evidence != 1:
            self.up_pulse.learn(pulse)
        if math.isnan(evidence):
            evidence = 1 if self.is_low[epoch] else -3 if self.is_compared[epoch] else 0
        evidence = 0 if self.is_off[epoch] else min(evidence, -3) if pulse > 120 else evidence
        self.still_epochs = 0 if evidence < 0 else self.still_epochs + (evidence > 0)
        return evidence

    def is_period(self, first: int, end: int, evidence: float) -> bool:
        if evidence < HOUR or end - first < 1.5 * HOUR:
            return False
        span = slice(first, end)
        is_worn = self.has_pulse[span].mean() >= 1 / 4 or self.has_counts[span].mean() >= 1 / 64
        shows_in_pulse = self.is_low[span].sum() >= self.is_compared[span].sum() / 4
        return bool(is_worn and (end - first >= 3 * HOUR or shows_in_pulse))


def rest_periods(
    counts: Floats, pulse: Floats, up_pulse: float | None = None
) -> list[tuple[int, int]]:
    """Return the first epoch of each period and the first after it.

    The pulse is in beats a minute. NaN marks what is not known.
    """
    day, periods, first = _Day(counts, pulse, up_pulse), [], 0
    while first < len(counts):
        end, evidence, after = _follow(day, first)
        if day.is_period(first, end, evidence):
            periods.append((first, end))
        first = after
    return periods


def _follow(day: _Day, first: int) -> tuple[int, float, int]:
    """Sum the evidence from an epoch on. Return where it peaked, how high, and where to go on."""
    total = trough = peak = 0.0
    end, peaks = first, {}
    for epoch in range(first, min(first + 16 * HOUR, len(day.pulse))):
        evidence = day.weigh(epoch, may_be_up=total < _LIKELY)
        peaks[epoch] = end, peak
        if day.is_off[epoch]:  # the stillness since the last sign of life was a table's
            end, peak = peaks.get(int(day.alive_at[epoch]), (first, 0.0))
            total = trough = min(total, peak)
        total += evidence
        trough = min(trough, total)
        enough = _LIKELY if epoch + 1 - end >= 3 * HOUR else HOUR
        to_beat = peak if day.still_epochs >= 20 or peak < HOUR else peak + _LIKELY
        if total - trough >= enough or (evidence > 0 and total >= to_beat):
            end = epoch + 1
            total = trough = peak = max(total, peak)
        is_false_start = (total <= 0 or day.is_off[epoch]) and not day.is_period(first, end, peak)
        if is_false_start or peak - total >= _ENDING_FALL or epoch + 1 - end >= 3 * HOUR:
            break
    return end, peak, epoch + 1
