"""Results go to stdout; progress, warnings and errors to stderr."""

import logging
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from sleepwarp.errors import DoubtWarning, SleepwarpWarning

# A label in a file must not be able to steer the terminal. Surrogates come from odd file names.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def _printable(text: str, encoding: str | None) -> str:
    escaped = _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)
    return escaped.encode(encoding or "utf-8", "backslashreplace").decode(encoding or "utf-8")


def show(*lines: str) -> None:
    for line in lines:
        print(_printable(line, sys.stdout.encoding), flush=True)


def tell(message: str) -> None:
    """The work goes on if nobody reads its messages any more, so that its files are written."""
    try:
        print(_printable(message, sys.stderr.encoding), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Send a closed stream nowhere, or Python would fail again, noisily, at exit."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def _tell_warning(message: Warning | str, *_: object) -> None:
    tell(f"sleepwarp: warning: {message}")


@contextmanager
def messages_to_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("sleepwarp"), _Teller()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings(action="always", category=SleepwarpWarning):
            warnings.simplefilter("ignore", DoubtWarning)  # they are among the results
            warnings.showwarning = _tell_warning  # type: ignore[assignment]
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
