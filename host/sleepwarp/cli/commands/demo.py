from argparse import Namespace
from pathlib import Path

from sleepwarp.cli.commands.score import report
from sleepwarp.cli.console import tell
from sleepwarp.files.atomic import write_files
from sleepwarp.files.edf import simulated_edf
from sleepwarp.workflows.catalogue import load_model
from sleepwarp.workflows.scoring import score
from sleepwarp.workflows.simulation import simulate_night


def run(arguments: Namespace) -> None:
    folder = arguments.out or Path("sleepwarp-demo")
    night, recording = simulate_night(), folder / "simulated.edf"
    model = load_model()
    report(night, model, score(night, model), folder)
    write_files({recording: simulated_edf(night)})
    tell(f"wrote {recording}, to try the other commands on")
