"""What the user said about a night's files, for whichever reader needs it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import tzinfo
from typing import NamedTuple


class ReadingOptions(NamedTuple):
    zone: tzinfo | None = None  # in which the night was recorded
    stage_label: str | None = None  # of the column that holds the reference stages


_OPTIONS: ContextVar[ReadingOptions | None] = ContextVar("reading_options", default=None)


def reading_options() -> ReadingOptions:
    return _OPTIONS.get() or ReadingOptions()


@contextmanager
def reading_with(options: ReadingOptions) -> Iterator[None]:
    token = _OPTIONS.set(options)
    try:
        yield
    finally:
        _OPTIONS.reset(token)
