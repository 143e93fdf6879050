"""Large studies of simulated 8-hour nights. They measure speed, and say nothing of accuracy."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from sleepwarp import simulate_night
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.io.edf.simulated import simulated_edf

_HOURS, _SOURCES = 8, 12


def write_cohort(folder: Path, count: int) -> None:
    """Each hour comes from any of a few nights, which is quicker than simulating them all."""
    sources = [simulate_night(_HOURS, seed) for seed in range(_SOURCES)]
    waves = np.array([night.signals[0].values.reshape(_HOURS, -1) for night in sources])
    stages = np.array([night.labelled_stages(_HOURS * 120) for night in sources])
    stages = stages.reshape(_SOURCES, _HOURS, -1)
    mixes = np.random.default_rng(0).choice(_SOURCES**_HOURS, count, replace=False)
    for number, mix in enumerate(mixes):
        picks = np.array(np.unravel_index(mix, [_SOURCES] * _HOURS)), np.arange(_HOURS)
        breathing = replace(sources[0].signals[0], values=waves[picks].ravel())
        night = replace(sources[0], signals=(breathing,))
        (folder / f"{number}.edf").write_bytes(simulated_edf(night))
        rows = (f"{EPOCH_S * at},{stage}\n" for at, stage in enumerate(stages[picks].ravel()))
        (folder / f"{number}.csv").write_text("start_s,stage\n" + "".join(rows))


def study_of(folder: Path, count: int) -> Path:
    """The first so many nights, each of another subject."""
    rows = (f"s{at:04},1,{at}.{suffix}\n" for at in range(count) for suffix in ("edf", "csv"))
    (path := folder / f"study-{count}.csv").write_text("subject,night,file\n" + "".join(rows))
    return path
