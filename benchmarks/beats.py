"""Beat detection against the cardiologists' marks in the MIT-BIH Arrhythmia Database."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import wfdb

from benchmarks.matching import Tally, pooled, tally
from benchmarks.recordings import MITDB
from sleepwarp import Night, detect_beats, read_night
from sleepwarp.data.arrays import Floats
from sleepwarp.reference.beats import find_beats

TOLERANCE_S = 0.15


def in_core(night: Night) -> Floats:
    return detect_beats(night).time_s


def in_reference(night: Night) -> Floats:
    signal = night.signal("ecg")
    return find_beats(signal.values, signal.rate_hz)


def outside_flutter(time_s: Floats, header: Path) -> Floats:
    """Ventricular flutter lies between the marks [ and ], and has no beats to find."""
    marks = wfdb.rdann(str(header.with_suffix("")), "atr")
    edges_s = marks.sample[np.isin(marks.symbol, ["[", "]"])] / marks.fs
    return np.asarray(time_s[np.searchsorted(edges_s, time_s) % 2 == 0])


def tallies(detect: Callable[[Night], Floats] = in_core, lead: int = 0) -> dict[str, list[Tally]]:
    """For each record, without flutter and with it."""
    found = {}
    for header in sorted(MITDB.glob("*.hea")):
        label = wfdb.rdheader(str(header.with_suffix(""))).sig_name[lead]
        found_s = detect(read_night(header, channels={"ecg": label}))
        marked_s = np.loadtxt(header.with_suffix(".beats.csv"), skiprows=1)
        found[header.stem] = [
            tally(outside_flutter(found_s, header), outside_flutter(marked_s, header), TOLERANCE_S),
            tally(found_s, marked_s, TOLERANCE_S),
        ]
    return found


def main() -> None:
    for title, records in (
        ("core, first lead", tallies()),
        ("core, second lead", tallies(lead=1)),
        ("reference, first lead", tallies(in_reference)),
    ):
        without, with_flutter = (pooled(list(one)) for one in zip(*records.values(), strict=True))
        worst = min(records, key=lambda name: records[name][0].f1)
        print(f"{title}: {without}; with flutter {with_flutter.f1:.4f}")
        print(f"  the worst record is {worst}: {records[worst][0]}")


if __name__ == "__main__":
    main()
