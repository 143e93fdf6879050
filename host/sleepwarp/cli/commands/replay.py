from argparse import Namespace

from sleepwarp.cli.console import show
from sleepwarp.cli.reading import night_of
from sleepwarp.device.control import replay_night
from sleepwarp.scoring.features import without_unfit_signals


def run(arguments: Namespace) -> None:
    night = without_unfit_signals(night_of(arguments))
    show(f"Night {replay_night(night, arguments.device)} is ready to collect.")
