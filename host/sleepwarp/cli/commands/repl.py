from argparse import Namespace

from sleepwarp.cli.console import show
from sleepwarp.device.control import visiting
from sleepwarp.device.discovery import only_device


def run(arguments: Namespace) -> None:
    with visiting(arguments.device or only_device(by_cable=True)) as wearable:
        wearable.quit()
    show("The board is going to its REPL. The app starts again at its next reset.")
