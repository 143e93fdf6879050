"""The verdict on a night, and the doubts that it rests on."""

from dataclasses import dataclass
from typing import NamedTuple

# In the order of slw_grade_t, which is from best to worst, and of slw_reason_t.
VERDICTS = ("ok", "doubtful", "unusable")
REASONS = (
    "no_signal",
    "too_short",
    "too_long",
    "gaps",
    "signal_lost",
    "no_breathing",
    "steady_pulse",
    "irregular_pulse",
    "extreme_pulse",
    "not_worn",
    "restless",
    "sparse_readings",
    "wrong_unit",
    "counts_scale",
    "unchecked",
)


class Finding(NamedTuple):
    epochs: int
    signals: tuple[str, ...]


class Assessment(NamedTuple):
    """An ``slw_verdict_t``."""

    verdict: str
    findings: dict[str, Finding]  # by reason


@dataclass(frozen=True)
class Doubt:
    """One reason not to trust a night's stages.

    Attributes
    ----------
    reason : str
        A name for programs, such as ``steady_pulse``. docs/verdict.md lists them.
    verdict : str
        What it makes of the night: ``doubtful`` or ``unusable``. Only ``unchecked`` leaves it
        ``ok``.
    notice : str
        The same for people: what was found, and what it means for the stages.

    Examples
    --------
    >>> nap = sleepwarp.simulate_night(hours=0.5, kinds=["heart_rate", "activity"])
    >>> [(doubt.reason, doubt.verdict) for doubt in sleepwarp.score(nap).doubts]
    [('too_short', 'doubtful')]
    """

    reason: str
    verdict: str
    notice: str
