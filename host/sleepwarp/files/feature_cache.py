"""Feature rows on disk, under a digest of all that they were computed from."""

import io
import json
import os
import sys
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from sleepwarp.data.results import FeatureRows, feature_rows
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.files.atomic import write_files

_FOLDER = "features-1"  # the number is the format's version


def default_cache() -> Path | None:
    """SLEEPWARP_CACHE names another folder, and turns the cache off if it is empty."""
    if (chosen := os.environ.get("SLEEPWARP_CACHE")) is not None:
        return Path(chosen) if chosen else None
    usual = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(usual or Path.home() / ".cache", "sleepwarp")


class FeatureCache:
    """A damaged entry is computed again. A folder that cannot be written costs only time."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder and folder / _FOLDER
        self.misses = 0

    def rows(self, digest: str, compute: Callable[[], FeatureRows]) -> FeatureRows:
        path = self._folder and self._folder / f"{digest}.npz"
        if path and (rows := _read(path)):
            return rows
        self.misses += 1
        rows = compute()
        if path:
            try:
                path.parent.mkdir(0o700, parents=True, exist_ok=True)  # features are health data
                write_files({path: _packed(rows)})
            except (OSError, SleepwarpError) as error:
                warn(
                    f"features will not be cached ({error}); set SLEEPWARP_CACHE to another folder"
                )
                self._folder = None
        return rows


def _packed(rows: FeatureRows) -> bytes:
    file = io.BytesIO()
    about = json.dumps([rows.names, list(rows.qualities), rows.saturations])
    np.savez_compressed(file, about=about, raw=rows.raw, qualities=list(rows.qualities.values()))
    return file.getvalue()


def _read(path: Path) -> FeatureRows | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            names, signals, saturations = json.loads(str(stored["about"]))
            columns = dict(zip(names, stored["raw"].T, strict=True))
            qualities = dict(zip(signals, stored["qualities"], strict=True))
    except (OSError, EOFError, ValueError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
    return feature_rows(columns, qualities, saturations)
