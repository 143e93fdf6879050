"""Finds the figures on a model's card that hold for a night's signals and pace of readings."""

import math
from collections.abc import Collection
from typing import Any

from sleepwarp.data.model import Card


def nearest_condition(
    card: Card | None, signals: Collection[str], reading_interval_s: float | None = None
) -> dict[str, Any] | None:
    """Return the measured condition with just these signals and the nearest pace, if there is one.

    Among equals, the one with the most subjects wins, and then the one with the lowest kappa: a
    night does not say whether its readings are means.
    """

    def distance(condition: dict[str, Any]) -> tuple[float, int, float]:
        measured_s, stages = condition["reading_interval_s"], condition["final"]["stages"]
        ratio = reading_interval_s / measured_s if reading_interval_s and measured_s else 1
        return abs(math.log(ratio)), -condition["subjects"], stages[max(stages)]["kappa"] or 0

    measured = ((card and card.validation) or {}).get("conditions", ())
    alike = [one for one in measured if set(one["signals"]) == set(signals)]
    return min(alike, key=distance, default=None)
