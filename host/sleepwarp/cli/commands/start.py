from argparse import Namespace

from sleepwarp.cli.console import show
from sleepwarp.device.control import start_night


def run(arguments: Namespace) -> None:
    show(f"Night {start_night(arguments.device)} has started.")
