"""Lets a function take a night, or the paths of its files."""

from sleepwarp.arguments import Paths
from sleepwarp.data.night import Night

NightSource = Night | Paths


def night_from(source: NightSource) -> Night:
    """Return the night itself, or what ``read_night`` makes of its files."""
    if isinstance(source, Night):
        return source
    from sleepwarp.io.night import read_night  # the readers are slow to import

    return read_night(source)
