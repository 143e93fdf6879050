"""Tells the reader of an export that holds years which of its nights is wanted."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date


@dataclass
class WantedNight:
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
