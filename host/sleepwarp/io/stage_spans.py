"""Turns stretches of one stage into 30-s epochs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sleepwarp.data.night import check_duration
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, warn

SLACK_S = 0.5


class Span(NamedTuple):
    start_s: float
    length_s: float
    label: str

    @property
    def end_s(self) -> float:
        return self.start_s + self.length_s


def is_multiple(time_s: float, step_s: float = EPOCH_S) -> bool:
    return (time_s + SLACK_S) % step_s <= 2 * SLACK_S


def epochs_of(spans: Iterable[Span], source: object) -> Hypnogram:
    """Where they are not whole epochs, an epoch takes the stage that fills over half of it."""
    ordered = _in_order(spans)
    if all(is_multiple(span.length_s) and span.length_s > SLACK_S for span in ordered[:-1]):
        labels = {
            span.start_s + EPOCH_S * epoch: span.label
            for span in ordered
            for epoch in range(round(span.length_s / EPOCH_S))
        }
    elif labels := _by_majority(ordered):
        warn(
            f"{source}: its stages do not come in 30-s epochs; "
            "each epoch takes the stage that fills most of it"
        )
    if not labels:
        raise SleepwarpError("none of its stages fills half of a 30-s epoch")
    return Hypnogram(np.array(list(labels), np.float64), tuple(labels.values()))


def _in_order(spans: Iterable[Span]) -> list[Span]:
    ordered = sorted(set(spans))
    if not ordered:
        raise SleepwarpError("it holds no stages")
    for span in ordered:
        if not (math.isfinite(span.end_s) and span.length_s > 0):
            raise SleepwarpError(f"the stage at {span.start_s:g} s lasts {span.length_s:g} s")
        check_duration(max(span.end_s, -span.start_s, span.end_s - ordered[0].start_s))
    for earlier, later in pairwise(ordered):
        if later.start_s < earlier.end_s - SLACK_S:
            raise SleepwarpError(f"two stages overlap at {later.start_s:g} s; export one hypnogram")
    return ordered


def _by_majority(spans: list[Span]) -> dict[float, str]:
    zero_s = spans[0].start_s
    filled_ms: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for span in spans:
        first_s, end_s = span.start_s - zero_s, span.end_s - zero_s
        for epoch in range(int(first_s // EPOCH_S), math.ceil(end_s / EPOCH_S)):
            inside_s = min(end_s, (epoch + 1) * EPOCH_S) - max(first_s, epoch * EPOCH_S)
            filled_ms[epoch][span.label] += round(inside_s * 1000)
    longest = {epoch: filled.most_common(1)[0] for epoch, filled in sorted(filled_ms.items())}
    return {
        zero_s + EPOCH_S * epoch: label
        for epoch, (label, length_ms) in longest.items()
        if length_ms > EPOCH_S * 500
    }
