import time
from argparse import Namespace
from contextlib import suppress
from functools import partial
from typing import Any

from sleepwarp.cli.console import show, tell
from sleepwarp.emulation.virtual_board import virtual_board


def run(arguments: Namespace) -> None:
    with suppress(KeyboardInterrupt), virtual_board(arguments.speed) as (port, board):
        board.listeners.append(partial(_show_hook, {}))
        show(str(port))
        tell("a virtual board with simulated sensors runs on that port; Ctrl-C cuts its power")
        tell("in another terminal, try sleepwarp flash, start, monitor, stop and collect")
        while True:
            board.await_boot()
            time.sleep(0.5)


def _show_hook(levels: dict[int, int], report: str, *items: Any) -> None:
    """Show what the hook prints, and each change of an output pin but the LED."""
    if report == "printed":
        tell(f"hook: {items[0]}")
    elif report == "output":
        pin, level = items
        if pin != "LED" and levels.get(pin) != level:
            levels[pin] = level
            tell(f"GP{pin} is {'high' if level else 'low'}")
