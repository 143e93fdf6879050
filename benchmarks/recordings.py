"""The real recordings that the figures rest on. docs/performance.md says what they are."""

import os
from pathlib import Path

import numpy as np

from sleepwarp import Night, Signal, read_night
from sleepwarp.study.study_file import read_study

SHARED = Path(os.environ.get("SLEEPWARP_SHARED") or Path(__file__).parents[2] / "shared")
STUDY = SHARED / "data" / "slpdb-breathing" / "study.csv"
CONTINUOUS = SHARED / "data" / "slp60-continuous" / "slp60.csv"
BIDMC = SHARED / "data" / "bidmc"
MITDB = SHARED / "data" / "mitdb"


def study_file(name: str) -> Path:
    return SHARED / "data" / name / "study.csv"


def study_nights(name: str = "slpdb-breathing") -> list[Night]:
    return [read_night(*entry.files) for entry in read_study(study_file(name))]


def joined_night(hours: float = 8) -> Night:
    """The study's excerpts end to end, each night at one scale, so the search window is full."""
    signals = [night.signal("resp") for night in study_nights()]
    centred = [signal.values - np.median(signal.values) for signal in signals]
    scaled = np.concatenate([300 * values / np.abs(values).mean() for values in centred])
    rate_hz = signals[0].rate_hz
    counts = np.rint(scaled[: round(hours * 3600 * rate_hz)]).astype(np.int32)
    return Night((Signal("resp", counts, rate_hz),), name="joined excerpts")
