import sys
from argparse import Namespace
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from sleepwarp.cli.commands.score import report
from sleepwarp.cli.console import tell
from sleepwarp.cli.reading import named_model, or_auto
from sleepwarp.data.features import signals_of
from sleepwarp.data.model import Model
from sleepwarp.data.signals import choose_inputs, in_words
from sleepwarp.device.ble.port import Advertisement
from sleepwarp.device.strap.record import record_strap
from sleepwarp.device.strap.search import describe
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.atomic import check_outputs
from sleepwarp.io.night import read_night
from sleepwarp.reports.night_files import result_paths
from sleepwarp.scoring.staging import score


def run(arguments: Namespace) -> None:
    folder = arguments.out or Path(f"strap-{datetime.now():%Y-%m-%d-%H%M}")
    check_outputs(result_paths(folder, live=False), [arguments.model or ""])
    if model := named_model(arguments):
        _check_suits_a_strap(model)
    choose = _ask if sys.stdin is not None and sys.stdin.isatty() else None
    tell(f"saving to {folder}; keep this computer awake")
    try:
        path = record_strap(folder, arguments.strap, arguments.hours, choose=choose)
        tell(f"recorded {path}")
        night, model = or_auto(read_night(path), model, arguments.stages)
        report(night, model, score(night, model, stages=arguments.stages), folder)
    except SleepwarpError as error:  # after Ctrl-C, main would only say "interrupted"
        tell(f"sleepwarp: error: {error}")
        raise SystemExit(1) from error


def _check_suits_a_strap(model: Model) -> None:
    """Fails in the evening, not in the morning."""
    if not choose_inputs(signals := signals_of(model.features), ["beats"]):
        raise SleepwarpError(
            f"{model.name} needs {in_words(signals, 'or')}, which a strap does not give; "
            "leave out --model"
        )


def _ask(straps: Sequence[Advertisement]) -> Advertisement:
    numbered = {str(number): strap for number, strap in enumerate(straps, start=1)}
    for number, strap in numbered.items():
        tell(f"{number}: {describe(strap)}")
    tell("which strap is yours? Type its number")
    if (answer := sys.stdin.readline().strip()) not in numbered:
        raise SleepwarpError(f"{answer!r} is none of these; give a number from 1 to {len(straps)}")
    return numbered[answer]
