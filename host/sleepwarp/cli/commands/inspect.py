from argparse import Namespace

from sleepwarp.cli.console import show
from sleepwarp.files.night import survey
from sleepwarp.reports.inventory import inventory, inventory_lines
from sleepwarp.reports.tables import to_json


def run(arguments: Namespace) -> None:
    found = survey(arguments.files)
    if arguments.json:
        print(to_json(inventory(found)), end="")
    else:
        show(*inventory_lines(found))
