import json
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace

from sleepwarp.cli.console import show, tell
from sleepwarp.device.control import watch_device
from sleepwarp.reports.text.devices import status_document, status_line

_INTERVAL_S = 0.5


def run(arguments: Namespace) -> None:
    shown = None
    with suppress(KeyboardInterrupt):  # the usual way to end
        for status in watch_device(arguments.device, _INTERVAL_S):
            if shown is None and not arguments.json:
                tell(f"{status.name}, with the model {status.model or 'missing'}")
            if shown != (shown := replace(status, clock=None, lost_samples=0)):
                when = f"{status.clock:%H:%M:%S}  " if status.clock else ""
                show(
                    json.dumps(status_document(status))
                    if arguments.json
                    else when + status_line(status)
                )
            if arguments.once:
                return
