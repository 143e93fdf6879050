from argparse import Namespace
from pathlib import Path

from sleepwarp.cli.console import show, tell
from sleepwarp.device.collect.archive import Archive
from sleepwarp.device.collect.fetch import Collector
from sleepwarp.errors import SleepwarpError
from sleepwarp.reports.text.devices import collected_line


def run(arguments: Namespace) -> None:
    archive = Archive(arguments.out or Path("nights"))
    collector = Collector(archive, arguments.stop, arguments.keep, arguments.erase_unreadable)
    nights = []
    for night in collector.collect(arguments.devices):
        nights.append(night)
        show(collected_line(night))
    if not nights:
        tell("there is no new night")
    if any(night.mismatches for night in nights):
        raise SleepwarpError("a device's results differ from the host's; flash it again")
