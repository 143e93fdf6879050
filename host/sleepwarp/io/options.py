"""What the user said about a night's files, for whichever reader needs it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, tzinfo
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


@dataclass
class WantedNight:
    """Which night to take from an export that holds years."""

    # A number, an evening's date, "all", or None if the user chose none. The first export that
    # counts its nights puts the date in place of a number, so that all files give the same night.
    which: int | date | str | None


_WANTED: ContextVar[WantedNight | None] = ContextVar("wanted_night", default=None)


@contextmanager
def wanting_night(which: int | date | str | None) -> Iterator[None]:
    token = _WANTED.set(WantedNight(which))
    try:
        yield
    finally:
        _WANTED.reset(token)


def wanted_night() -> WantedNight | None:
    """None while files are only being looked at."""
    return _WANTED.get()
