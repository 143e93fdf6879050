"""How often a firmware that pushes a watch's readings with their times gets the host's stages.

The firmware is the C program of docs/readings.md, and the nights are those of the wrist study.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.recordings import study_nights
from sleepwarp import Model, Night, Signal, export_model, load_model, score
from sleepwarp.data.arrays import Floats, Names
from sleepwarp.data.signals import KINDS
from sleepwarp.data.stages import STAGES
from sleepwarp.errors import silenced
from sleepwarp.firmware.sources import ROOT, core_includes, core_sources
from sleepwarp.model.catalogue import SHIPPED_MODELS

_Readings = tuple[Floats, Floats]


def _means(time_s: Floats, values: Floats) -> _Readings:
    minutes, places = np.unique(time_s // 60, return_inverse=True)
    return 60 * minutes, np.round(np.bincount(places, values) / np.bincount(places), 2)


def _one_in(period_s: float) -> Callable[[Floats, Floats], _Readings]:
    def thin(time_s: Floats, values: Floats) -> _Readings:
        firsts = np.unique(time_s // period_s, return_index=True)[1]
        return time_s[firsts], values[firsts]

    return thin


PACES: dict[str, Callable[[Floats, Floats], _Readings]] = {
    "as recorded": lambda time_s, values: (time_s, values),
    "one-minute means": _means,
    "one in five minutes": _one_in(300),
    "one in ten minutes": _one_in(600),
    "40 s in five minutes": lambda time_s, values: (
        time_s[time_s % 300 < 40],
        values[time_s % 300 < 40],
    ),
}


def thinned(night: Night, pace: str) -> Night:
    """Return a night of heart rate and counts with the heart rate read at another pace."""
    readings = night.signal("heart_rate").readings
    assert readings is not None
    pulse = Signal.of_readings("heart_rate", *PACES[pace](readings.time_s, readings.values))
    return replace(night, signals=(pulse, night.signal("activity")))


def build_firmware(model: Model, folder: Path, core: list[Path] | None = None) -> Path:
    """Compile the manual's program. ``core`` is the core's sources, or an object made of them."""
    (source,) = re.findall("```c\n(.*?)```", (ROOT / "docs/readings.md").read_text(), re.DOTALL)
    (folder / "main.c").write_text(source)
    export_model(model, folder / "model.h", "c")
    sources = map(str, core or core_sources())
    command = ["cc", "-std=c99", "-O1", *core_includes(), "main.c", *sources]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "a.out"


def firmware_stages(program: Path, night: Night) -> Names:
    """Push a night's readings as the manual says, and with no other arithmetic."""
    pulse, activity = night.signal("heart_rate").readings, night.signal("activity")
    assert pulse is not None
    of_pulse, of_counts = KINDS.index("heart_rate"), KINDS.index("activity")
    lines = [
        (round(1000 * at_s), of_pulse, round(100 * value) if value > 0 else -1)
        for at_s, value in zip(pulse.time_s.tolist(), pulse.values.tolist(), strict=True)
    ]
    for start_s, counts in activity.stretches():
        for periods, count in enumerate([np.nan, *counts.tolist()]):
            end_ms = round(1000 * (start_s + periods / activity.rate_hz))
            lines.append((end_ms, of_counts, int(count + 0.5) if count >= 0 else -1))
    lines.append((1000 * round(night.duration_s), of_counts, -1))  # the night's end
    lines.sort(key=lambda line: line[0])
    text = "".join(f"{signal} {time_ms} {value}\n" for time_ms, signal, value in lines)
    stages = subprocess.check_output([program], input=text, text=True).split()
    return np.array(STAGES)[list(map(int, stages))]


def main() -> None:
    nights = list(study_nights("wrist"))
    paced = [name for name in SHIPPED_MODELS if "hr_interval" in load_model(name).features]
    for name in sys.argv[1:] or [*paced, "wrist"]:
        model = load_model(name)
        with tempfile.TemporaryDirectory() as folder, silenced():
            program = build_firmware(model, Path(folder))
            for pace in PACES:
                differ = np.concatenate(
                    [
                        firmware_stages(program, one) != score(one, model).stages
                        for one in (thinned(night, pace) for night in nights)
                    ]
                )
                print(f"{name}, {pace}: {differ.sum():,} of {len(differ):,} stages differ")


if __name__ == "__main__":
    main()
