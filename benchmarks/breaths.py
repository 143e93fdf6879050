"""Breath detection against one annotator's peaks in the BIDMC records."""

import numpy as np

from benchmarks.recordings import BIDMC
from sleepwarp import detect_breaths, read_night
from sleepwarp.data.arrays import Floats

TOLERANCE_S = 0.5


def count_matches(found_s: Floats, marked_s: Floats) -> int:
    """Each breath matches at most once."""
    matches = i = j = 0
    while i < len(found_s) and j < len(marked_s):
        lead_s = found_s[i] - marked_s[j]
        matches += int(abs(lead_s) <= TOLERANCE_S)
        i += int(lead_s <= TOLERANCE_S)
        j += int(lead_s >= -TOLERANCE_S)
    return matches


def pooled_counts() -> tuple[int, int, int]:
    """Matched, found and marked breaths."""
    matched = found = marked = 0
    for marks in sorted(BIDMC.glob("*.breaths.csv")):
        marked_s = np.loadtxt(marks, skiprows=1)
        night = read_night(marks.with_name(marks.name.replace(".breaths.csv", ".edf")))
        found_s = detect_breaths(night).time_s
        matched += count_matches(found_s, marked_s)
        found, marked = found + len(found_s), marked + len(marked_s)
    return matched, found, marked


def main() -> None:
    matched, found, marked = pooled_counts()
    print(f"{matched} matched of {found} found and {marked} marked")
    print(f"F1 {2 * matched / (found + marked):.3f}")


if __name__ == "__main__":
    main()
