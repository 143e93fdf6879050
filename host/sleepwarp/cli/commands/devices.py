from argparse import Namespace

from sleepwarp.cli.console import show, tell
from sleepwarp.device.discovery import find_devices
from sleepwarp.io.writing import to_json
from sleepwarp.reports.text.devices import device_lines, devices_document


def run(arguments: Namespace) -> None:
    found = find_devices(arguments.scan)
    if arguments.json:
        print(to_json(devices_document(found)), end="")
    elif found:
        show(*device_lines(found))
    else:
        tell("no device was found; to try without one, run sleepwarp virtual")
