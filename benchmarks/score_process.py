"""`sleepwarp score` as a whole process, report included, on simulated breathing and ECG."""

import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import Cost, conclude, run_sleepwarp
from sleepwarp import Night, Signal, simulate_night
from sleepwarp.io.edf.simulated import simulated_edf

HOURS, OTHER_CHANNELS, OTHER_RATE_HZ = 8, 34, 512
MOST_S, MOST_MB, MOST_GROWTH = 2.5, 300, 11
MOST_SLOWING = 1.6  # of a late hour beside an early one
_RECORD_COUNT = slice(236, 244)  # in an EDF header


def write_edf(path: Path, night: Night, others: int = 0, repeats: int = 1) -> Path:
    """A piece at a time, with other channels of noise that no model reads."""
    seconds = round(night.duration_s)
    noise = np.random.default_rng(0).integers(-99, 99, (600, others * OTHER_RATE_HZ))
    unread = [
        Signal("ecg", np.zeros(OTHER_RATE_HZ), OTHER_RATE_HZ, f"EEG {at}") for at in range(others)
    ]
    first = [replace(one, values=one.values[: round(one.rate_hz)]) for one in night.signals]
    one_second = simulated_edf(Night((*first, *unread)))
    header = bytearray(one_second[: 256 * (1 + len(first) + others)])
    header[_RECORD_COUNT] = f"{seconds * repeats:<8}".encode()
    records = np.hstack([one.values.reshape(seconds, -1) for one in night.signals])
    with path.open("wb") as file:
        file.write(header)
        for piece in np.split(records, seconds // len(noise)) * repeats:
            file.write(np.hstack([piece, noise], dtype="<i2").tobytes())
    return path


def measure(what: str, path: Path, rounds: int = 3) -> tuple[Cost, bytes]:
    """The middle run, and its stages."""
    out = path.with_suffix("")
    costs = sorted(run_sleepwarp("score", path, "--out", out)[0] for _ in range(rounds))
    print(f"{what:24} {path.stat().st_size / 1e6:5.0f} MB file: {costs[rounds // 2]}", flush=True)
    return costs[rounds // 2], (out / "epochs.csv").read_bytes()


def main() -> None:
    night = simulate_night(HOURS, kinds=("resp", "ecg"))
    print(f"{'--help':39} {run_sleepwarp('--help')[0]}")
    with TemporaryDirectory() as folder:
        lean, stages = measure("8 hours", write_edf(Path(folder, "lean.edf"), night))
        path = write_edf(Path(folder, "full.edf"), night, OTHER_CHANNELS)
        full, same_stages = measure("among 34 other channels", path)
        middle, _ = measure("32 hours", write_edf(Path(folder, "middle.edf"), night, repeats=4))
        path = write_edf(Path(folder, "long.edf"), night, repeats=10)
        long, long_stages = measure("80 hours", path, rounds=1)
    if stages != same_stages or long_stages.count(b"\n") != 10 * HOURS * 120 + 1:
        sys.exit("the other channels changed the stages, or the long night lost some")
    growth = long.cpu_s / lean.cpu_s, long.peak_mb / lean.peak_mb
    print("ten times the night takes {:.1f} times the CPU and {:.1f} the memory".format(*growth))
    # Starting up is much of a night's time, and would hide a cost that grows faster.
    early_s = (middle.cpu_s - lean.cpu_s) / (3 * HOURS)
    late_s = (long.cpu_s - middle.cpu_s) / (6 * HOURS)
    print(f"an hour more takes {early_s:.3f} s of CPU up to 32 hours, and {late_s:.3f} s beyond")
    conclude(
        {
            "about 2 s": full.wall_s > MOST_S,
            f"under {MOST_MB} MB": full.peak_mb >= MOST_MB,
            "linear growth": max(growth) > MOST_GROWTH or late_s > MOST_SLOWING * early_s,
        }
    )


if __name__ == "__main__":
    main()
