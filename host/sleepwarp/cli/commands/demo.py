from argparse import Namespace
from pathlib import Path

from sleepwarp.cli.commands.score import score_and_report
from sleepwarp.cli.console import tell
from sleepwarp.files.atomic import write_files
from sleepwarp.files.edf import simulated_edf
from sleepwarp.workflows.catalogue import load_model
from sleepwarp.workflows.simulation import simulate_night


def run(arguments: Namespace) -> None:
    folder = arguments.out or Path("sleepwarp-demo")
    night, recording = simulate_night(), folder / "simulated.edf"
    score_and_report(night, load_model(), folder)
    write_files({recording: simulated_edf(night)})
    tell(f"wrote {recording}, to try the other commands on")
