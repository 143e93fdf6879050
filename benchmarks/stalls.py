"""What the wearable's ECG sampling costs: its rate, and a stall every 30 s for a flash erase.

Beats are judged against the cardiologists' marks in mitdb. Epochs are those of slpdb-breathing,
judged against the same ECG at its own 250 Hz with no stall.
"""

from typing import NamedTuple

import numpy as np

from benchmarks.beats import TOLERANCE_S, outside_flutter
from benchmarks.matching import pooled, tally
from benchmarks.recordings import MITDB, study_nights
from sleepwarp import FeatureRows, Night, Signal, detect_beats, extract_features, read_night
from sleepwarp.data.arrays import Floats

SYNC_S = 30
RATE_HZ = 250
STALLS_MS = (45, 400)  # a 4 kB erase: typical, and the flash chip's limit


class Sampling(NamedTuple):
    rate_hz: int
    stall_ms: int = 0
    repair: str = ""
    hum_hz: float = 0  # mains, as large as the ECG's standard deviation

    def __str__(self) -> str:
        stall = f", {self.stall_ms} ms {self.repair}" if self.stall_ms else ""
        return f"{self.rate_hz} Hz{stall}" + (f", {self.hum_hz:g} Hz hum" if self.hum_hz else "")


def _converted(values: Floats, rate_hz: float, sampling: Sampling) -> Floats:
    """As an ADC would: at instants, with no filter before it."""
    time_s = np.arange(int(len(values) * sampling.rate_hz / rate_hz)) / sampling.rate_hz
    hum = np.std(values) * np.sin(2 * np.pi * sampling.hum_hz * time_s)
    taken = np.interp(time_s, np.arange(len(values)) / rate_hz, values) + hum
    stalled = (time_s + SYNC_S / 2) % SYNC_S < sampling.stall_ms / 1000 - 1e-6
    kept = np.flatnonzero(~stalled)
    if sampling.repair == "skipped":
        taken[stalled] = np.nan
    elif sampling.repair == "held":
        taken[stalled] = taken[kept[np.searchsorted(kept, np.flatnonzero(stalled)) - 1]]
    elif sampling.repair == "interpolated":
        taken[stalled] = np.interp(np.flatnonzero(stalled), kept, taken[kept])
    return np.asarray(np.rint(taken))


def sampled(ecg: Signal, sampling: Sampling) -> Night:
    stretches = list(ecg.stretches())
    parts = [_converted(np.asarray(one, float), ecg.rate_hz, sampling) for _, one in stretches]
    starts = np.cumsum([0, *map(len, parts)])
    runs = tuple((start_s, int(at)) for (start_s, _), at in zip(stretches, starts, strict=False))
    return Night((Signal("ecg", np.concatenate(parts), sampling.rate_hz, runs=runs),))


def _interval_errors_s(found_s: Floats, marked_s: Floats) -> Floats:
    """Of the intervals between two marks that were both found."""
    after = np.minimum(np.searchsorted(found_s, marked_s - TOLERANCE_S), len(found_s) - 1)
    late_s = found_s[after] - marked_s
    hit = np.abs(late_s) <= TOLERANCE_S
    return np.asarray(np.abs(np.diff(late_s))[hit[1:] & hit[:-1]])


def beat_figures(sampling: Sampling) -> str:
    tallies, errors_s = [], []
    for header in sorted(MITDB.glob("*.hea")):
        found_s = detect_beats(sampled(read_night(header).signal("ecg"), sampling)).time_s
        marked_s = np.loadtxt(header.with_suffix(".beats.csv"), skiprows=1)
        tallies.append(
            tally(outside_flutter(found_s, header), outside_flutter(marked_s, header), TOLERANCE_S)
        )
        errors_s.append(_interval_errors_s(found_s, marked_s))
    error_ms = 1000 * np.concatenate(errors_s).mean()
    return f"beat F1 {pooled(tallies).f1:.4f}, mean interval error {error_ms:.2f} ms"


def _rows(night: Night) -> FeatureRows:
    return extract_features(night, features=["hrv_rmssd"])


def epoch_figures(ecgs: list[Signal], sampling: Sampling) -> str:
    """RMSSD is the feature that one missed or misplaced beat harms most."""
    good = before = moved = 0
    for ecg in ecgs:
        truth, rows = _rows(Night((ecg,))), _rows(sampled(ecg, sampling))
        count = min(len(truth.raw), len(rows.raw))
        both = truth.usable[:count] & rows.usable[:count]
        octaves = (rows.values[:count, 0] - truth.values[:count, 0])[both]
        good, before = good + rows.usable.sum(), before + truth.usable.sum()
        moved += np.sum(np.abs(octaves) > np.log2(1.1))
    return f"{good} good epochs, against {before}; RMSSD moves by over 10 % in {moved}"


def main() -> None:
    ecgs = [night.signal("ecg") for night in study_nights()]
    samplings = [
        Sampling(RATE_HZ, stall_ms, repair)
        for stall_ms in STALLS_MS
        for repair in ("skipped", "held", "interpolated")
    ]
    samplings += [
        Sampling(rate_hz, hum_hz=hum_hz)
        for hum_hz in (0, 60)
        for rate_hz in (RATE_HZ, 200, 125, 100)
    ]
    for sampling in samplings:
        print(f"{sampling}: {beat_figures(sampling)}; {epoch_figures(ecgs, sampling)}")


if __name__ == "__main__":
    main()
