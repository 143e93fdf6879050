"""Found events against marked ones."""

from typing import NamedTuple

from sleepwarp.data.arrays import Floats


class Tally(NamedTuple):
    matched: int
    found: int
    marked: int

    @property
    def f1(self) -> float:
        return 2 * self.matched / (self.found + self.marked)

    def __str__(self) -> str:
        missed, false = self.marked - self.matched, self.found - self.matched
        return f"F1 {self.f1:.4f}: {missed} missed and {false} false, of {self.marked} marked"


def tally(found_s: Floats, marked_s: Floats, tolerance_s: float) -> Tally:
    """Each event matches at most once."""
    matches = i = j = 0
    while i < len(found_s) and j < len(marked_s):
        lead_s = found_s[i] - marked_s[j]
        matches += int(abs(lead_s) <= tolerance_s)
        i += int(lead_s <= tolerance_s)
        j += int(lead_s >= -tolerance_s)
    return Tally(matches, len(found_s), len(marked_s))


def pooled(tallies: list[Tally]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))
