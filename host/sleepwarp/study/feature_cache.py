"""Feature rows on disk under a digest of all that they were computed from, and notes on nights."""

import io
import json
import os
import sys
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sleepwarp.data.core_rows import CoreRows
from sleepwarp.errors import Message, SleepwarpError
from sleepwarp.io.atomic import write_files

_ROWS, _NOTES = "features-2", "nights-2"  # the numbers are the formats' versions


def default_cache() -> Path | None:
    """SLEEPWARP_CACHE names another folder, and turns the cache off if it is empty."""
    if (chosen := os.environ.get("SLEEPWARP_CACHE")) is not None:
        return Path(chosen) if chosen else None
    default = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(default or Path.home() / ".cache", "sleepwarp")


class NightNote(NamedTuple):
    """All else that reading a night gave, so that it need not be read again."""

    digests: list[str]  # of its rows
    truth: list[int]
    signals: list[str]
    messages: list[Message]
    simulated: bool
    reading_interval_s: float | None
    thinnings: list[tuple[int, str, int]]  # whose rows come last


class FeatureCache:
    """One night's use of it. A damaged entry is computed again; an unwritable folder costs time."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self.digests: list[str] = []  # of the rows asked for
        self._at_hand: dict[str, CoreRows | None] = {}  # a live feed is often the final one
        self.misses = 0
        self.fault = ""

    def rows(self, digest: str, compute: Callable[[], CoreRows]) -> CoreRows:
        self.digests.append(digest)
        if (rows := self._stored(digest)) is None:
            self.misses += 1
            rows = self._at_hand[digest] = compute()
            if self._folder:
                self._write(self._folder / _ROWS / f"{digest}.npz", _packed(rows))
        return rows

    def recall(self, key: str) -> tuple[NightNote, list[CoreRows]] | None:
        if not self._folder:
            return None
        try:
            stored = zlib.decompress((self._folder / _NOTES / key).read_bytes())
        except (OSError, zlib.error):
            return None
        digests, truth, signals, messages, *rest = json.loads(stored)
        extracts = list(filter(None, map(self._stored, digests)))
        note = NightNote(digests, truth, signals, [Message(*one) for one in messages], *rest)
        return (note, extracts) if len(extracts) == len(digests) else None

    def loader(self, digest: str) -> Callable[[], CoreRows]:
        """Return what gives these rows later: from disk, so that they take no memory until then."""
        if self._folder:
            return partial(_read_again, self._folder / _ROWS / f"{digest}.npz")
        rows = self._at_hand[digest]
        assert rows is not None
        return partial(replace, rows)

    def remember(self, key: str, note: NightNote) -> None:
        if self._folder:  # compressed mostly for the checksum
            self._write(self._folder / _NOTES / key, zlib.compress(json.dumps(note).encode()))

    def _stored(self, digest: str) -> CoreRows | None:
        if digest not in self._at_hand and self._folder:
            self._at_hand[digest] = _read(self._folder / _ROWS / f"{digest}.npz")
        return self._at_hand.get(digest)

    def _write(self, path: Path, content: bytes) -> None:
        try:
            path.parent.mkdir(0o700, parents=True, exist_ok=True)  # features are health data
            write_files({path: content})
        except (OSError, SleepwarpError) as error:
            self.fault, self._folder = str(error), None


def _packed(rows: CoreRows) -> bytes:
    file = io.BytesIO()
    about = json.dumps([rows.names, rows.saturations])
    np.savez_compressed(
        file, about=about, values=rows.values, quality=rows.quality, level=rows.level
    )
    return file.getvalue()


def _read_again(path: Path) -> CoreRows:
    if (rows := _read(path)) is None:
        raise SleepwarpError(f"{path} has gone from the feature cache; run the command again")
    return rows


def _read(path: Path) -> CoreRows | None:
    try:
        file = io.BytesIO(path.read_bytes())
        with zipfile.ZipFile(file) as archive:
            if archive.testzip():  # NumPy may stop reading short of the checksum
                return None
        file.seek(0)
        with np.load(file, allow_pickle=False) as stored:
            names, saturations = json.loads(str(stored["about"]))
            arrays = stored["values"], stored["quality"], stored["level"]
    except (OSError, EOFError, ValueError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
    return CoreRows(tuple(names), *arrays, saturations)
