"""Puts signals from several files on one time axis."""

import math
from dataclasses import replace

import numpy as np

from sleepwarp.data.night import Signal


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
    return replace(signal, values=np.concatenate(parts), runs=tuple(runs)) if parts else None
