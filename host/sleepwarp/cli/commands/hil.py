from argparse import Namespace

from sleepwarp.cli.commands.score import night_and_model
from sleepwarp.cli.console import show
from sleepwarp.errors import SleepwarpError
from sleepwarp.reports.hil import hil_document, hil_lines
from sleepwarp.reports.tables import to_json
from sleepwarp.workflows.hil import run_hil


def run(arguments: Namespace) -> None:
    night, model = night_and_model(arguments)
    result = run_hil(night, arguments.target, model)
    if arguments.json:
        print(to_json(hil_document(result)), end="")
    else:
        show(*hil_lines(result))
    if result.first_mismatch:
        raise SleepwarpError(f"{result.target} differs from the host: {result.first_mismatch}")
