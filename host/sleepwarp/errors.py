"""How sleepwarp complains."""

import difflib
import threading
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple


class SleepwarpError(ValueError):
    """Raised for bad input or a missing tool. The message names the cause and any remedy.

    It is a ``ValueError``. For an argument of the wrong type, it is a ``TypeError`` too.

    Examples
    --------
    >>> try:
    ...     sleepwarp.score("missing.edf")
    ... except sleepwarp.SleepwarpError as error:
    ...     print(error)
    missing.edf: no such file...
    """


class WrongTypeError(SleepwarpError, TypeError):
    """An argument has the wrong type."""


class SleepwarpWarning(UserWarning):
    """Warns that part of the input was invalid or left out, and that the rest was used.

    Examples
    --------
    To stop at the first such warning:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=sleepwarp.SleepwarpWarning):
    ...     night = sleepwarp.read_night("night.edf")
    """


class DoubtWarning(SleepwarpWarning):
    """Warns of a reason not to trust a night's stages. `Staging.doubts` holds the same.

    Examples
    --------
    A program that reads the verdict for itself can do without them:

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=sleepwarp.DoubtWarning):
    ...     sleepwarp.score("night.edf", "breathing").verdict
    'doubtful'
    """


class Message(NamedTuple):
    text: str
    is_warning: bool


# Set while work runs whose messages must wait for their turn.
HELD_MESSAGES: ContextVar[list[Message] | None] = ContextVar("held_messages", default=None)


def warn(message: str, category: type[SleepwarpWarning] = SleepwarpWarning) -> None:
    if (held := HELD_MESSAGES.get()) is not None:
        held.append(Message(message, is_warning=True))
    else:
        warnings.warn(message, category, stacklevel=2)


_FILTERS_LOCK = threading.RLock()


@contextmanager
def silenced(category: type[Warning] = Warning) -> Iterator[None]:
    """Filters are the whole process's, so two threads at once would put back each other's."""
    with _FILTERS_LOCK, warnings.catch_warnings(action="ignore", category=category):
        yield


def explain(error: BaseException) -> str:
    if isinstance(error, SleepwarpError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; split the recording, or close other programs"
    return f"a fault in sleepwarp ({error!r}); please report it, with SLEEPWARP_DEBUG=1 set"


@contextmanager
def about(source: object) -> Iterator[None]:
    """Puts the name of the file or device in front of any failure inside."""
    try:
        yield
    except SleepwarpError as error:
        raise type(error)(f"{source}: {error}") from error
    except OSError as error:
        cause = error.strerror or str(error)
        raise SleepwarpError(f"{source}: {cause[:1].lower()}{cause[1:]}") from error


class LinkLostError(SleepwarpError):
    """The connection broke or went silent. A new one may work."""


def one_of(value: Any, options: Collection[str], what: str) -> str:
    if isinstance(value, str) and value in options:
        return value
    close = difflib.get_close_matches(str(value).casefold(), options, n=1)
    remedy = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(options)}"
    raise SleepwarpError(f"{what} {value!r} is unknown; {remedy}")
