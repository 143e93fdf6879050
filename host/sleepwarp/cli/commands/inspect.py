from argparse import Namespace

from sleepwarp.cli.console import show
from sleepwarp.io.night import nights_in
from sleepwarp.io.survey import survey
from sleepwarp.io.writing import to_json
from sleepwarp.reports.text.inventory import (
    inventory,
    inventory_lines,
    nights_document,
    nights_lines,
)


def run(arguments: Namespace) -> None:
    found = survey(arguments.files)
    nights = nights_in(found)
    if arguments.json:
        print(to_json(inventory(found) | {"nights": nights_document(nights)}), end="")
    else:
        show(*inventory_lines(found), *nights_lines(nights))
