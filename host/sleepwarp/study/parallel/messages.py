"""Holds back what a piece of work says, so that it can be said later, or elsewhere."""

import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from sleepwarp.errors import HELD_MESSAGES, Message, warn

log = logging.getLogger(__name__)


class _ReadersTap(logging.Handler):
    """Hears the readers even if nobody listens now: a cache or a cluster's client may later."""

    def __init__(self) -> None:
        super().__init__()
        self._readers = logging.getLogger("sleepwarp.io")
        self._users, self._users_lock = 0, threading.Lock()
        self._found = logging.NOTSET, True

    def emit(self, record: logging.LogRecord) -> None:
        say([Message(record.getMessage(), is_warning=False)])

    def add_users(self, change: int) -> None:
        with self._users_lock:
            if not self._users:
                self._found = self._readers.level, self._readers.propagate
            self._users += change
            level, self._readers.propagate = (logging.INFO, False) if self._users else self._found
            self._readers.setLevel(level)
            (self._readers.addHandler if self._users else self._readers.removeHandler)(self)


_TAP = _ReadersTap()


@contextmanager
def holding_messages() -> Iterator[list[Message]]:
    """Those of this thread alone."""
    token = HELD_MESSAGES.set(held := list[Message]())
    _TAP.add_users(1)
    try:
        yield held
    finally:
        _TAP.add_users(-1)
        HELD_MESSAGES.reset(token)


def say(messages: Iterable[Message]) -> None:
    for message in messages:
        if (held := HELD_MESSAGES.get()) is not None:
            held.append(message)
        elif message.is_warning:
            warn(message.text)
        else:
            log.info("%s", message.text)
