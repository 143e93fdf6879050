"""How many real nights are doubted, and how many real arrhythmias are caught."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from benchmarks.recordings import CONTINUOUS, MITDB, SHARED, study_nights
from sleepwarp import Night, Signal, Staging, read_night, score
from sleepwarp.errors import silenced

WHOLE_NIGHT_S = 6 * 3600
PACED = ("102", "104", "217")
FIBRILLATING = ("201", "203", "222")
SENSORS = ((1, 0), (1, 4), (5, 0), (5, 5))  # seconds between readings, and in each mean


def apnea_ecg_nights() -> list[Night]:
    folder = SHARED / "data" / "apnea-ecg-beats"
    with silenced():  # one starts late
        return [read_night(path) for path in sorted(folder.glob("*.beats.csv"))]


def repeated_beats(record: str, hours: float = 4) -> Night:
    """Return a half-hour record's reference beats, end to end."""
    intervals_s = np.diff(np.loadtxt(MITDB / f"{record}.beats.csv", skiprows=1, usecols=0))
    beat_s = np.cumsum(np.tile(intervals_s, round(2 * hours)))
    return Night((Signal.of_beats(beat_s),), name=record)


def repeated_ecg(record: str, hours: float = 1.5) -> Night:
    ecg = read_night(MITDB / f"{record}.hea").signal("ecg")
    return Night((Signal("ecg", np.tile(ecg.values, round(2 * hours)), ecg.rate_hz),), name=record)


def as_rate(night: Night, step_s: int, mean_s: int = 0) -> Night:
    """Return the whole numbers that a sensor would show: of the last beat, or a mean of seconds."""
    beat_s = np.unique(night.signal("beats").values)
    time_s = np.arange(beat_s[1] + mean_s, beat_s[-1], step_s)
    if mean_s:
        before, now = (
            np.interp(at, beat_s, range(len(beat_s))) for at in (time_s - mean_s, time_s)
        )
        rates = 60 * (now - before) / mean_s
    else:
        rates = 60 / np.diff(beat_s)[np.searchsorted(beat_s[1:], time_s, "right") - 1]
    return Night((Signal.of_readings("heart_rate", time_s, np.rint(rates)),), name=night.name)


def without_gaps(night: Night) -> Night:
    """Return a night's excerpts of breathing end to end."""
    belt = night.signal("resp")
    values = np.concatenate([one - np.median(one) for _, one in belt.stretches()])
    return Night((Signal("resp", values, belt.rate_hz),), name=night.name)


def only(night: Night, kind: str) -> Night:
    return replace(night, signals=(night.signal(kind),))


def stagings(nights: Iterable[Night], model: str) -> list[Staging]:
    with silenced():
        return [score(night, model) for night in nights]


def cohorts() -> Iterator[tuple[str, str, list[Night]]]:
    wrist, apnea = study_nights("wrist"), apnea_ecg_nights()
    yield "wrist, 6 h or more", "wrist", [n for n in wrist if n.duration_s >= WHOLE_NIGHT_S]
    yield "wrist, shorter", "wrist", [n for n in wrist if n.duration_s < WHOLE_NIGHT_S]
    yield "wrist, activity alone", "activity", [only(night, "activity") for night in wrist]
    yield "apnea-ecg-beats", "heart", apnea
    yield "slpdb-beats", "heart", study_nights("slpdb-beats")
    yield "slpdb-breathing, joined", "breathing", list(map(without_gaps, study_nights()))
    yield "slp60-continuous", "breathing", [read_night(CONTINUOUS)]
    yield "slp60-continuous, its rate", "wrist", [only(read_night(CONTINUOUS), "heart_rate")]
    yield "ucddb-oximetry", "oximetry", study_nights("ucddb-oximetry")
    for rhythm, records in (("paced", PACED), ("fibrillating", FIBRILLATING)):
        yield f"mitdb, {rhythm}, beats", "heart", list(map(repeated_beats, records))
        yield f"mitdb, {rhythm}, ECG", "heart", list(map(repeated_ecg, records))
    sleepers, fibrillating = apnea + study_nights("slpdb-beats"), map(repeated_beats, FIBRILLATING)
    for name, nights in (("sleepers", sleepers), ("fibrillating", list(fibrillating))):
        for step_s, mean_s in SENSORS:
            rates = [as_rate(night, step_s, mean_s) for night in nights]
            yield f"{name}, a mean of {mean_s} s every {step_s} s", "wrist", rates


if __name__ == "__main__":
    for name, model, nights in cohorts():
        scored = stagings(nights, model)
        doubted = sum(staging.verdict != "ok" for staging in scored)
        reasons = Counter(doubt.reason for staging in scored for doubt in staging.doubts)
        print(f"{name}, by {model}: {doubted} of {len(scored)} not ok", dict(reasons) or "")
