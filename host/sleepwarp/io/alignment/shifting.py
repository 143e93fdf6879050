"""Puts signals from several files on one time axis."""

import math
from dataclasses import replace

import numpy as np

from sleepwarp.data.night import Signal, current_readings, with_readings


def moved(signal: Signal, by_s: float, end_s: float) -> Signal | None:
    """What then lies between 0 and the end, or None if nothing does."""
    if by_s == 0 and signal.end_s <= end_s + 1e-6:
        return signal
    if signal.kind == "beats":
        time_s = signal.values + by_s
        kept = time_s[(time_s >= 0) & (time_s <= end_s)]
        return replace(signal, values=kept) if len(kept) else None
    runs, parts, count = [], [], 0
    for start_s, values in signal.stretches():
        first = max(math.ceil(-(start_s + by_s) * signal.rate_hz - 1e-6), 0)
        end = int(np.clip((end_s - start_s - by_s) * signal.rate_hz + 1e-6, 0, len(values)))
        if first < end:
            runs.append((max(start_s + by_s + first / signal.rate_hz, 0.0), count))
            parts.append(values[first:end])
            count += end - first
    if not parts:
        return None
    kept_signal = replace(signal, values=np.concatenate(parts), runs=tuple(runs))
    if (readings := current_readings(signal)) is None:
        return kept_signal
    time_s = readings.time_s + by_s
    last_s = end_s - (0 if signal.kind == "activity" else 0.5)
    within = (time_s >= -1e-6) & (time_s < last_s + 1e-6)
    read = readings.values[within]
    if signal.kind == "activity":
        read[-1:] = np.nan  # its period was cut
    return with_readings(kept_signal, np.maximum(time_s[within], 0), read)


def covered_s(signal: Signal, first_s: float, end_s: float) -> tuple[float, float] | None:
    """From its first reading within that time to the end of its last, or None if it has none."""
    if signal.kind == "beats":
        beat_s = signal.values[(signal.values >= first_s) & (signal.values < end_s)]
        return (float(beat_s[0]), float(beat_s[-1])) if len(beat_s) else None
    edges_s = []
    for start_s, values in signal.stretches():
        first, end = (max(round((at_s - start_s) * signal.rate_hz), 0) for at_s in (first_s, end_s))
        read = np.isfinite(values[first:end, 0] if values.ndim > 1 else values[first:end])
        if read.any():
            edges = first + read.argmax(), first + len(read) - read[::-1].argmax()
            edges_s += [start_s + int(edge) / signal.rate_hz for edge in edges]
    return (edges_s[0], edges_s[-1]) if edges_s else None
