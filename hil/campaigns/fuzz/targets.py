"""Runs one target in a process of its own, and keeps the input that ends it."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

from hil.campaigns.firmware_on_host import build_board
from hil.campaigns.fuzz.logs import seed_logs
from hil.campaigns.fuzz.parts import joined
from hil.campaigns.fuzz.seeds import SEEDS
from hil.campaigns.running import Violation
from sleepwarp.firmware.sources import ROOT

# Of the time.
SHARES = {
    "blob": 0.3,
    "rows": 0.07,
    "baseline": 0.03,
    "frames": 0.02,
    "samples": 0.01,
    "requests": 0.2,
    "flash": 0.2,
    "log": 0.17,
}
ENDLESS = 2**31


class Tally(NamedTuple):
    runs: int
    accepted: int  # by the parser, so that the code behind it ran
    branches: int  # 0 for the log, which is not guided


def fuzz(
    target: str,
    driver: Path,
    keep_in: Path,
    seed: int = 0,
    runs: int = ENDLESS,
    seconds: float = ENDLESS,
    inputs: Sequence[bytes] = (),
) -> Tally:
    """The seconds are of CPU time. Without inputs it starts from the target's seeds."""
    command = [sys.executable, "-m", "hil.campaigns.fuzz.logs"] if target == "log" else [driver]
    with tempfile.TemporaryDirectory(prefix="fuzz-") as name:
        folder = Path(name)
        if not inputs:
            made = (
                seed_logs(build_board(folder)) if target == "log" else SEEDS[target](Random(seed))
            )
            inputs = [joined(parts) for parts in made]
        paths = [folder / f"{number}.bin" for number in range(len(inputs))]
        for path, content in zip(paths, inputs, strict=True):
            path.write_bytes(content)
        done = subprocess.run(
            [*command, target, *map(str, (seed, runs, seconds, folder / "kept", *paths))],
            cwd=ROOT,
            env=os.environ | {"SLEEPWARP_HOME": name, "OPENBLAS_NUM_THREADS": "1"},
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode == 0:
            return Tally(*map(int, done.stdout.split()))
        last = (folder / "kept").read_bytes() if (folder / "kept").exists() else b""
    keep_in.mkdir(parents=True, exist_ok=True)
    kept = keep_in / f"{target}-seed-{seed}.bin"
    kept.write_bytes(last[4:][: int.from_bytes(last[:4], "little")])
    cause = "it hung" if done.returncode == -signal.SIGPROF else done.stderr[:3000]
    raise Violation(f"{target}, seed {seed}; --target {target} --input {kept} repeats it:\n{cause}")
