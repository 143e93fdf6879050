"""The timed readings that a night log has kept."""

import math

import numpy as np

from sleepwarp.core.stream import words_ms
from sleepwarp.core.units import held_places
from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.night import Signal, with_readings
from sleepwarp.data.readings import LONGEST_HOLD_S, without_codes
from sleepwarp.data.signals import SIGNALS
from sleepwarp.errors import SleepwarpError


def logged_readings(
    kind: str, label: str, records: list[tuple[int, Integers]], duration_s: float
) -> Signal:
    """Return a value a second, as EDF can hold it, with the readings behind them."""
    words = np.concatenate([part for _, part in records])
    ends_ms = np.concatenate([position + np.cumsum(words_ms(part)) for position, part in records])
    is_reading = (words_ms(words) == 0) & (ends_ms <= round(1000 * duration_s))
    time_ms, firsts = np.unique(ends_ms[is_reading], return_index=True)
    values = words[is_reading][firsts] / SIGNALS[kind].steps_a_unit
    seconds = math.ceil(duration_s)
    if kind == "activity":
        signal = Signal(kind, _counts_each_second(time_ms, values, seconds), 1, label)
        start_ms, counts = np.append(0, time_ms), np.append(values, np.nan)
        lasts = np.diff(start_ms, append=np.inf) > 0
        return with_readings(
            signal, start_ms[lasts] / 1000, np.where(counts < 0, np.nan, counts)[lasts]
        )
    time_s, values = time_ms / 1000, without_codes(kind, values)
    shown = np.full(seconds, np.nan)
    try:
        even = Signal.of_readings(kind, time_s, values)
        places = held_places(even)[:seconds]
        shown[: len(places)] = np.append(even.values, np.nan)[places]
    except SleepwarpError:  # a single reading, or too crowded ones
        shown[np.minimum(time_ms // 1000, seconds - 1)] = values
    return with_readings(Signal(kind, shown, 1, label), time_s, values)


def _counts_each_second(end_ms: Integers, counts: Floats, seconds: int) -> Floats:
    """In whole numbers that add up, so that each epoch keeps the count that the core gave it."""
    edges_ms = np.append(0, end_ms)
    lengths_ms = np.diff(edges_ms)
    is_counted = (counts >= 0) & (lengths_ms > 0) & (lengths_ms <= 1000 * LONGEST_HOLD_S)
    totals, counted_ms = (
        np.interp(1000 * np.arange(seconds + 1), edges_ms, np.append(0, np.cumsum(one)))
        for one in (counts * is_counted, lengths_ms * is_counted)
    )
    return np.where(np.diff(counted_ms) >= 500, np.diff(np.floor(totals + 0.5 + 1e-7)), np.nan)
