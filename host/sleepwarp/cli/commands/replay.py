from argparse import Namespace

from sleepwarp.cli.console import show, tell
from sleepwarp.cli.reading import night_and_model, night_of
from sleepwarp.device.control import replay_night
from sleepwarp.device.install.flash import flash_device
from sleepwarp.scoring.features import without_unfit_signals


def run(arguments: Namespace) -> None:
    if arguments.model is None:
        night = without_unfit_signals(night_of(arguments))
    else:
        night, model = night_and_model(arguments)
        for line in flash_device(arguments.device, model, only="model"):
            tell(line)
    show(f"Night {replay_night(night, arguments.device)} is ready to collect.")
