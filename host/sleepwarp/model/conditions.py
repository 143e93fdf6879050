"""Finds the measured figures that hold for a night's signals and pace of readings."""

from collections.abc import Collection
from typing import Any

from sleepwarp.data.model import Model
from sleepwarp.model.released import released_conditions

Condition = dict[str, Any]  # docs/models.md describes it

_SAME_PACE = 1.5  # readings up to this much further apart count as equally frequent


def conditions_of(model: Model) -> list[Condition]:
    """Return each set of signals and pace at which the model was measured, the fullest first."""
    return _on_card(model) or released_conditions(model)


def _on_card(model: Model) -> list[Condition]:
    return list(((model.card and model.card.validation) or {}).get("conditions", ()))


def optional_signals(model: Model) -> set[str]:
    """Return the signals whose absence is normal for the model: its card has figures without."""
    measured = [set(one["signals"]) for one in _on_card(model)]
    return set.union(*measured) - set.intersection(*measured) if measured else set()


def is_too_slow(interval_s: float | None, condition: Condition) -> bool:
    """Say whether readings this far apart are sparser than the condition's."""
    measured_s = condition["reading_interval_s"]
    return bool(interval_s and measured_s and interval_s > _SAME_PACE * measured_s)


def nearest_condition(
    model: Model,
    signals: Collection[str],
    reading_interval_s: float | None = None,
    study: str | None = None,
) -> Condition | None:
    """Return the condition to quote for a night: one that gave the model no more to go on.

    It has as many of the signals as any, and no others. Its pace is the night's or the next slower
    one, or else the slowest. Among equals the most subjects win, and then the lowest kappa, since a
    night does not say whether its readings are means.
    """
    within = [
        one
        for one in conditions_of(model)
        if set(one["signals"]) <= set(signals) and study in (None, one["study"])
    ]
    most = max((len(one["signals"]) for one in within), default=0)
    fullest = [one for one in within if len(one["signals"]) == most > 0]
    # A model that is given beats leans on them, and a watch's figures would flatter it.
    fullest = [one for one in fullest if "beats" in one["signals"]] or fullest

    def rank(condition: Condition) -> tuple[bool, int, float, float]:
        measured_s, stages = condition["reading_interval_s"] or 0, condition["final"]["stages"]
        too_slow = is_too_slow(reading_interval_s, condition)
        pace = -measured_s if too_slow else measured_s
        return too_slow, -condition["subjects"], pace, stages[max(stages)]["kappa"] or 0

    return min(fullest, key=rank, default=None)
