"""Breath detection against one annotator's peaks in the BIDMC records."""

import numpy as np

from benchmarks.matching import Tally, pooled, tally
from benchmarks.recordings import BIDMC
from sleepwarp import detect_breaths, read_night

TOLERANCE_S = 0.5


def pooled_tally() -> Tally:
    tallies = []
    for marks in sorted(BIDMC.glob("*.breaths.csv")):
        night = read_night(marks.with_name(marks.name.replace(".breaths.csv", ".edf")))
        tallies.append(
            tally(detect_breaths(night).time_s, np.loadtxt(marks, skiprows=1), TOLERANCE_S)
        )
    return pooled(tallies)


if __name__ == "__main__":
    print(pooled_tally())
