"""Hands heart rate, SpO2 and counts to the core as readings with their times.

Times are rounded to the millisecond and values to the core's unit. The core does the rest.
"""

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.native import lib
from sleepwarp.core.stream import Feed, Samples, Stream
from sleepwarp.core.units import held_places, steps_a_unit
from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.night import Night, Signal, current_readings
from sleepwarp.data.readings import LONGEST_HOLD_S, LONGEST_STEP_S, TIMED_KINDS, with_ends_of_runs

_Timed = tuple[Floats, Floats]  # times in seconds, and values that are NaN for no reading


def model_feed(night: Night, model: LoadedBlob, live: bool = False) -> Feed:
    """Return the feed that a model scores: ``feed_for``, with timed readings where they apply."""
    feed = feed_for(night, model.signals, live)
    knows_pace = "hr_interval" in model.features
    streams = (
        timed_stream(night.signal(stream.kind), night.duration_s, knows_pace) or stream
        for stream in feed.streams
    )
    return Feed(tuple(streams), feed.duration_s)


def timed_stream(signal: Signal, duration_s: float, knows_pace: bool) -> Stream | None:
    """Return the signal's readings as the core's words, or None if it goes as samples at a rate.

    ``knows_pace`` says that the model lists ``hr_interval``.
    """
    if signal.kind not in TIMED_KINDS or len(signal.values) == 0:
        return None
    timed = _as_reported(signal) if knows_pace else _as_released(signal)
    if timed is None:
        return None
    time_s, values = timed
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = values * steps_a_unit(signal)
        # A count with a half goes up, as C's round takes it.
        whole = np.floor(scaled + 0.5) if signal.kind == "activity" else np.rint(scaled)
        is_valid = (values >= 0) & (values < 1e12)
    whole = np.where(is_valid, np.minimum(whole, lib.SLW_MAX_SAMPLE + 1), lib.SLW_NO_READING)
    words = as_words(np.rint(time_s * 1000).astype(np.int64), whole, 1000 * round(duration_s))
    return Stream(signal.kind, lib.SLW_RATE_TIMED, (words,))


def as_words(time_ms: Integers, values: Floats, end_ms: int) -> Samples:
    """Return each reading behind the waits that lead to it, and then waits up to the end."""
    waits_ms = np.maximum(np.diff(time_ms, prepend=0, append=end_ms), 0)
    wait_words = -(-waits_ms // lib.SLW_LONGEST_WAIT_MS)
    places = np.cumsum(wait_words + 1) - 1  # of the readings, and one past the last word
    words = np.full(places[-1], lib.slw_wait_word(lib.SLW_LONGEST_WAIT_MS), np.int32)
    rest_ms = waits_ms - (wait_words - 1) * lib.SLW_LONGEST_WAIT_MS
    words[places[wait_words > 0] - 1] = lib.SLW_NO_READING - rest_ms[wait_words > 0]
    words[places[:-1]] = values
    return words


def _as_reported(signal: Signal) -> _Timed | None:
    readings = current_readings(signal)
    if signal.kind == "activity":
        if 1 / signal.rate_hz > LONGEST_HOLD_S:
            return None
        start_s, counts = (
            (readings.time_s, readings.values)
            if readings
            else with_ends_of_runs(*_samples_with_times(signal), 1 / signal.rate_hz)
        )
        # Files stamp a count at its period's start. A sensor can only report it at the end.
        return start_s, np.append(np.nan, counts[:-1])
    if readings:
        return readings.time_s, readings.values
    return _samples_with_times(signal) if signal.rate_hz < 1 else None


def _samples_with_times(signal: Signal) -> _Timed:
    times_s = [at_s + np.arange(len(part)) / signal.rate_hz for at_s, part in signal.stretches()]
    return np.maximum.accumulate(np.concatenate(times_s)), signal.values.astype(np.float64)


def _as_released(signal: Signal) -> _Timed | None:
    """A model without ``hr_interval`` keeps the bits that it gave in 0.1.0.

    That version scored a signal's evenly spaced samples, so these models still do. Samples that
    are far apart go as readings, which the core holds alike but does not take for a stuck sensor.
    """
    if signal.kind != "heart_rate":
        return None
    readings = current_readings(signal)
    steps_s = np.diff(readings.time_s) if readings else np.zeros(0)
    if readings and signal.rate_hz == 1 and len(steps_s) and np.median(steps_s) > LONGEST_STEP_S:
        return readings.time_s, readings.values  # a collected night's, whose samples only repeat
    if not LONGEST_STEP_S < 1 / signal.rate_hz <= LONGEST_HOLD_S:
        return None
    places = held_places(signal)
    seconds = np.flatnonzero(np.diff(places, prepend=-1, append=-1))
    if len(seconds) < 2 or np.diff(seconds).min() <= LONGEST_STEP_S:
        return None
    values = np.append(signal.values, np.nan)[np.append(places, -1)[seconds]]
    return seconds.astype(np.float64), values
