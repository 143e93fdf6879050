"""Shapes for inline SVG. They hold no text, so they stretch to any width and labels stay legible.

Each is drawn in steps from left to right, and from 0 at the top to 100 at the bottom.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Names, finite_slices

MOST_STEPS = 2000  # a longer recording is drawn more coarsely, so that its page stays small


def lanes(labels: Names, order: Sequence[str]) -> str:
    """Bars in each label's lane. Where a step holds several epochs, height shows their share."""
    shapes = ""
    for lane, name in enumerate(order):
        share = coarse(np.where(labels == name, 1.0, 0.0))
        foot = 1 - (lane + 0.85) / len(order) + np.where(share > 0, 0, np.nan)
        shapes += band(foot, foot + 0.7 * share / len(order), name)
    return shapes


def risers(labels: Names, order: Sequence[str]) -> str:
    """The lines that join a hypnogram's bars, while there are few enough to tell apart."""
    if len(labels) > MOST_STEPS:
        return ""
    middles = {name: round(100 * (lane + 0.5) / len(order)) for lane, name in enumerate(order)}
    path = "".join(
        f"M{at} {middles[labels[at - 1]]}V{middles[labels[at]]}"
        for at in np.flatnonzero(labels[1:] != labels[:-1]) + 1
        if labels[at - 1] in middles and labels[at] in middles
    )
    return _shape(len(labels), "riser", path)


def cover(where: Flags, look: str) -> str:
    """The full height, wherever it is true."""
    floor = np.where(coarse(where.astype(float)) >= 0.5, 0.0, np.nan)
    return band(floor, floor + 1, look)


def band(low: Floats, high: Floats, look: str) -> str:
    """Fills from low to high in each step; 0 is the bottom, 1 the top and NaN a blank."""
    bottom, top = (np.rint(100 * (1 - np.clip(edge, 0, 1))) for edge in (low, high))
    path = "".join(
        f"M{run.start} {bottom[run.start]:g}{_edge(top[run], '')}{_edge(bottom[run][::-1], '-')}z"
        for run in finite_slices(bottom + top)
    )
    return _shape(len(low), look, path)


def coarse(values: Floats) -> Floats:
    """The mean of each step's values, without those that are NaN."""
    if len(values) <= MOST_STEPS:
        return values
    edges = np.arange(MOST_STEPS // 2) * len(values) // (MOST_STEPS // 2)
    counts = np.add.reduceat(np.isfinite(values), edges, dtype=np.int64)
    return np.add.reduceat(np.nan_to_num(values), edges) / np.where(counts, counts, np.nan)


def _edge(heights: Floats, sign: str) -> str:
    return "".join(f"V{y:g}h{sign}{len(list(run))}" for y, run in groupby(heights.tolist()))


def _shape(steps: int, look: str, path: str) -> str:
    frame = f'<svg viewBox="0 0 {steps} 100" preserveAspectRatio="none">'
    return path and f'{frame}<path class="{look}" d="{path}"/></svg>'
