import time
from argparse import Namespace
from contextlib import suppress

from sleepwarp.cli.console import show, tell
from sleepwarp.emulation.virtual_board import virtual_board


def run(arguments: Namespace) -> None:
    with suppress(KeyboardInterrupt), virtual_board(arguments.speed) as (port, board):
        show(str(port))
        tell("a virtual board with simulated sensors runs on that port; Ctrl-C cuts its power")
        tell("in another terminal, try sleepwarp flash, start, monitor, stop and collect")
        while True:
            board.await_boot()
            time.sleep(0.5)
