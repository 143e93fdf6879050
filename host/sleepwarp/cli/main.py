"""Runs a command, and turns any failure into one message and an exit status.

Nearly all imports wait until Ctrl-C is handled.
"""

import os
import signal
import sys
from collections.abc import Sequence

_STOPS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")]


def main(argv: Sequence[str] | None = None) -> int:
    stopped_by: list[int] = []

    def stop(number: int, _: object) -> None:
        """Unwinding removes half-written files and stops emulators."""
        stopped_by.append(number)
        raise KeyboardInterrupt

    heeded = [number for number in _STOPS if signal.getsignal(number) != signal.SIG_IGN]
    earlier_handlers = {number: signal.getsignal(number) for number in heeded}
    try:
        for number in heeded:
            signal.signal(number, stop)
        return _run(argv, stopped_by)
    except (KeyboardInterrupt, Exception) as error:
        if not (stopped_by or isinstance(error, KeyboardInterrupt)):
            raise
        try:  # noqa: SIM105
            print("sleepwarp: interrupted", file=sys.stderr, flush=True)
        except OSError:
            pass
        return 128 + (stopped_by[0] if stopped_by else signal.SIGINT)
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)


def _run(argv: Sequence[str] | None, stopped_by: list[int]) -> int:
    from importlib import import_module

    from sleepwarp.cli.console import discard, messages_to_stderr, tell
    from sleepwarp.cli.parser import build_parser
    from sleepwarp.errors import explain

    arguments = build_parser().parse_args(argv)
    try:
        with messages_to_stderr():
            import_module(f"sleepwarp.cli.commands.{arguments.command}").run(arguments)
            sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has had enough
        discard(sys.stdout)
        return 141
    except Exception as error:
        # A library may have turned an interrupt into an error of its own.
        if stopped_by or os.environ.get("SLEEPWARP_DEBUG"):
            raise
        tell(f"sleepwarp: error: {explain(error)}")
        try:
            sys.stdout.flush()
        except OSError:
            discard(sys.stdout)
        return 1
    return 0
