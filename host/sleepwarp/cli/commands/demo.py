import os
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from sleepwarp.cli.commands.score import report
from sleepwarp.cli.console import show, tell
from sleepwarp.data.night import Night
from sleepwarp.device.collect.fetch import collect_nights
from sleepwarp.device.control import replay_night
from sleepwarp.device.home import scratch_home
from sleepwarp.device.install.flash import flash_device
from sleepwarp.emulation.simulated_board import simulated_board
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.atomic import check_outputs, write_files
from sleepwarp.io.edf.simulated import simulated_edf
from sleepwarp.model.catalogue import AUTO
from sleepwarp.reports.night_files import result_paths
from sleepwarp.reports.text.devices import collected_line
from sleepwarp.scoring.choice import with_model
from sleepwarp.scoring.staging import score
from sleepwarp.simulation.night import simulate_night


def run(arguments: Namespace) -> None:
    folder = arguments.out or Path("sleepwarp-demo")
    night, recording = simulate_night(), folder / "simulated.edf"
    check_outputs([recording, *result_paths(folder, live=False)], [])
    if hasattr(os, "openpty"):
        _wear(night, folder)
    else:
        tell("this system cannot run the virtual board, so the host scores the night")
        night, model = with_model(night, AUTO)
        report(night, model, score(night, model), folder)
    write_files({recording: simulated_edf(night)})
    tell(f"wrote {recording}, to try the other commands on")


def _wear(night: Night, folder: Path) -> None:
    with scratch_home() as scratch, simulated_board(scratch / "board") as board:
        show("1. Flashing a virtual board")
        show(*[line for line in flash_device(board.port, AUTO) if str(scratch) not in line])
        show("2. Playing it a simulated night")
        replay_night(night, board.port)
        show("3. Collecting the night")
        (collected,) = collect_nights(board.port, scratch / "nights")
        write_files({folder / path.name: path.read_bytes() for path in collected.folder.iterdir()})
    show(collected_line(replace(collected, folder=folder)))
    if collected.mismatches:
        raise SleepwarpError("the virtual board differs from the host; please report it")
    show(f"Open {folder / 'report.html'}. To try each command yourself, run sleepwarp virtual.")
