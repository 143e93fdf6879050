"""Runs a command, and turns any failure into one message and an exit status."""

import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from sleepwarp.cli.console import messages_to_stderr, tell
from sleepwarp.cli.parser import build_parser
from sleepwarp.errors import SleepwarpError


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    # Unwinding removes half-written files and stops emulators.
    earlier_handler = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with messages_to_stderr():
            import_module(f"sleepwarp.cli.commands.{arguments.command}").run(arguments)
            sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has had enough
        _discard_output()
        return 141
    except KeyboardInterrupt:
        tell("sleepwarp: interrupted")
        return 130
    except Exception as error:
        if os.environ.get("SLEEPWARP_DEBUG"):
            raise
        tell(f"sleepwarp: error: {_explain(error)}")
        try:
            sys.stdout.flush()
        except OSError:
            _discard_output()
        return 1
    finally:
        signal.signal(signal.SIGTERM, earlier_handler)
    return 0


def _explain(error: Exception) -> str:
    if isinstance(error, SleepwarpError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; split the recording, or close other programs"
    return f"a fault in sleepwarp ({error!r}); please report it, with SLEEPWARP_DEBUG=1 set"


def _discard_output() -> None:
    """Or Python would fail again, noisily, when it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
