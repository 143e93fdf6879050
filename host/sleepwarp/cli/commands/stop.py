from argparse import Namespace

from sleepwarp.cli.console import show
from sleepwarp.device.control import stop_night


def run(arguments: Namespace) -> None:
    number = stop_night(arguments.device)
    show("No night was in progress." if number is None else f"Night {number} is ready to collect.")
