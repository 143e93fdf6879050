"""How many 8-hour nights a board holds: fills the simulator's littlefs with simulated ones."""

import os
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from sleepwarp import (
    Night,
    Signal,
    SleepwarpError,
    collect_nights,
    flash_device,
    replay_night,
    simulate_night,
)
from sleepwarp.core.night_log import decode_log
from sleepwarp.emulation.simulated_board import FLASH_BYTES, simulated_board

_SENSORS = {"breathing": "[belt]", "cardiorespiratory": "[belt]\n[ecg]"}


def _as_the_sensors_give_it() -> Night:
    """The belt at 10 Hz, swinging by 600 counts. An ECG is kept as beats, so those replace it."""
    night = simulate_night(kinds=["resp", "beats"])
    belt = night.signal("resp").values[np.arange(0, 8 * 3600 * 25, 2.5).astype(int)]
    return replace(night, signals=(Signal("resp", belt, 10), night.signal("beats")))


def _fill(folder: Path, flash_bytes: int, model: str, keep_signals: bool) -> str:
    night, settings = _as_the_sensors_give_it(), folder / "settings.toml"
    if not keep_signals:  # a gap's rows are as long as any, and quicker to send
        night = replace(night, signals=(Signal("resp", np.arange(9), 10),))
    settings.write_text(_SENSORS[model])
    with simulated_board(folder / "board", micropython=True, flash_bytes=flash_bytes) as board:
        flash_device(board.port, model, settings=settings)
        with suppress(SleepwarpError):
            while True:
                replay_night(night, board.port, keep_signals)
        nights = collect_nights(board.port, folder / "nights")
    contents = [(one.folder / "night.log").read_bytes() for one in nights if one.epochs == 960]
    with_signals = sum(decode_log(one).samples_until_s == 8 * 3600 for one in contents)
    first_kb = len(contents[0]) // 1000
    return f"{len(contents)} nights, {with_signals} with all signals; the first {first_kb} kB"


def main() -> None:
    for board, flash_bytes in FLASH_BYTES.items():
        for model in _SENSORS:
            for keep_signals in (False, True):
                with tempfile.TemporaryDirectory(prefix="sleepwarp-") as folder:
                    os.environ["SLEEPWARP_HOME"] = folder
                    found = _fill(Path(folder), flash_bytes, model, keep_signals)
                print(f"{board}, {model}, keep_signals {keep_signals}: {found}", flush=True)


if __name__ == "__main__":
    main()
