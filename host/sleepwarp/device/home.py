"""The folder in which this computer keeps its devices' keys and models."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_scratch = ContextVar("scratch_home", default="")


def home_folder() -> Path:
    """SLEEPWARP_HOME names another."""
    from platformdirs import user_data_path

    chosen = _scratch.get() or os.environ.get("SLEEPWARP_HOME")
    return Path(chosen or user_data_path("sleepwarp", False))


@contextmanager
def scratch_home() -> Iterator[Path]:
    """So that the key of a passing simulator does not join the user's."""
    with tempfile.TemporaryDirectory(prefix="sleepwarp-") as name:
        token = _scratch.set(name)
        try:
            yield Path(name)
        finally:
            _scratch.reset(token)


def virtual_port() -> Path:
    """A link to the virtual board's port, while that runs."""
    return home_folder() / "virtual" / "port"


def flashed_model_path(blob_crc: int) -> Path:
    return home_folder() / "models" / f"{blob_crc:08x}.json"
