from argparse import Namespace

from sleepwarp.cli.console import tell
from sleepwarp.study.from_folder import make_study


def run(arguments: Namespace) -> None:
    options = {"coding": arguments.coding, "force": arguments.force}
    tell(f"wrote {make_study(arguments.folder, arguments.out, **options)}")
