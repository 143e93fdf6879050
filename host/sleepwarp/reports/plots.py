"""Inline SVG plots. They hold no text, so they stretch to any width while labels stay legible."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

import numpy as np

from sleepwarp.data.arrays import Floats, finite_slices
from sleepwarp.data.night import Signal

_BINS = 1000


def lanes(labels: Sequence[str], order: Sequence[str], title: str) -> str:
    """A bar for each run of one label, in that label's lane. Other labels leave a blank."""
    bars = [
        f'<rect class="{label}" x="{at}" y="{order.index(label)}.1" width="{length}" height=".8"/>'
        for label, at, length in _runs(labels)
        if label in order
    ]
    return _svg(len(labels), len(order), title, "".join(bars))


def band(low: Floats, high: Floats, title: str) -> str:
    """Fills from low to high in each step; 0 is the bottom, 1 the top and NaN a blank."""
    bottom, top = (np.round(100 * (1 - np.clip(edge, 0, 1)), 1) for edge in (low, high))
    path = ""
    for run in finite_slices(bottom + top):
        path += f"M{run.start} {bottom[run.start]:g}"
        path += "".join(f"V{y:g}h1" for y in top[run])
        path += "".join(f"V{y:g}h-1" for y in bottom[run][::-1]) + "z"
    return _svg(len(low), 100, title, f'<path class="band" d="{path}"/>')


def signal_band(signal: Signal, start_s: float, end_s: float, title: str, cut: float = 0) -> str:
    """The signal's range in each thousandth of the span. A share of them may be cut off."""
    low, high = _extremes(signal, start_s, end_s)
    if np.isnan(low).all():
        return band(low, high, title)
    floor = np.nanquantile(low, cut, method="lower")
    height = np.nanquantile(high, 1 - cut, method="higher") - floor
    with np.errstate(over="ignore"):
        low, high = (
            0.5 + 0.9 * ((edge - floor - height / 2) / (height or 1)) for edge in (low, high)
        )
    return band(low, high, title)


def _extremes(signal: Signal, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    bins = min(_BINS, max(round((end_s - start_s) * signal.rate_hz), 1))
    low, high = np.full((2, bins), np.nan)
    for run_s, values in signal.stretches():
        edges = np.rint((np.linspace(start_s, end_s, bins + 1) - run_s) * signal.rate_hz)
        edges = np.clip(edges, 0, len(values)).astype(int)
        for at in np.flatnonzero(np.diff(edges)):
            # One sample more joins each step to the next. Quarters cannot overflow when subtracted.
            part = values[edges[at] : edges[at + 1] + 1].astype(np.float64) / 4
            if len(part := part[np.isfinite(part)]):
                low[at], high[at] = np.fmin(low[at], part.min()), np.fmax(high[at], part.max())
    return low, high


def _runs(labels: Sequence[str]) -> Iterator[tuple[str, int, int]]:
    first = 0
    for label, run in groupby(labels):
        length = len(list(run))
        yield label, first, length
        first += length


def _svg(width: int, height: int, title: str, body: str) -> str:
    return (
        f'<svg viewBox="0 0 {width} {height}" preserveAspectRatio="none" role="img" '
        f'aria-label="{escape(title)}">{body}</svg>'
    )
