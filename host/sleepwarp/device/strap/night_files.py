"""A strap's night: two tables that only grow, and that ``read_night`` reads at any moment."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path

from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.atomic import sync_folders
from sleepwarp.io.locks import file_lock

BEATS_FILE = "beats.csv"
RATES_FILE = "heart_rate.csv"

_VERSION = 1
_HEADERS = {BEATS_FILE: "beat_time,rr_ms", RATES_FILE: "time,heart_rate_bpm"}
_TITLE = re.compile(rf"# sleepwarp-strap {_VERSION} (\S+) (\S+)")
_ELSEWHERE = "record into another folder with --out"


@dataclass(frozen=True)
class Origin:
    address: str
    start: datetime  # its offset from UTC holds all night, so summer time moves nothing

    @property
    def zone(self) -> tzinfo | None:
        return self.start.tzinfo


class GrowingTable:
    """One thread may add rows while another saves. A file appears with its first row."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.origin: Origin | None = None
        self.rows = 0
        self.last_s = -math.inf
        self._text = bytearray()
        self._saved_bytes = 0
        if path.exists():
            with about(path):
                self._read_earlier()

    def add(self, origin: Origin, time_s: float, value: str) -> None:
        if not self._text:
            title = f"# sleepwarp-strap {_VERSION} {origin.address} {origin.start.isoformat()}"
            self._text += f"{title}\n{_HEADERS[self.path.name]}\n".encode()
        # With no zone, as in EDF, so that a laboratory's files of the same night can be joined.
        local = datetime.fromtimestamp(time_s, origin.zone).replace(tzinfo=None)
        self._text += f"{local.isoformat(timespec='microseconds')},{value}\n".encode()
        self.rows += 1
        self.last_s = time_s

    def save(self) -> None:
        """May be repeated after a failure or an interrupt: it writes to the same place again."""
        if not (unsaved := self._text[self._saved_bytes :]):
            return
        with about(self.path):
            self.path.touch(0o600)  # health data
            with self.path.open("r+b") as file:
                file.seek(self._saved_bytes)
                file.write(unsaved)
                file.truncate()  # what a power cut left of a row
                file.flush()
                os.fsync(file.fileno())
            if self._saved_bytes == 0:
                sync_folders(self.path.parent)
        self._saved_bytes += len(unsaved)

    def _read_earlier(self) -> None:
        content = self.path.read_bytes()
        if not content.strip(b"\0"):
            return
        whole = content[: content.rfind(b"\n") + 1]
        try:
            title, header, *rows = whole.decode().splitlines()
            if not (match := _TITLE.fullmatch(title)) or header != _HEADERS[self.path.name]:
                raise ValueError(title)
            self.origin = Origin(match[1], datetime.fromisoformat(match[2]))
            for row in rows[-1:]:
                local = datetime.fromisoformat(row.partition(",")[0])
                self.last_s = local.replace(tzinfo=self.origin.zone).timestamp()
        except ValueError:
            raise SleepwarpError(
                f"this is not a recording that can be continued; {_ELSEWHERE}"
            ) from None
        self._text, self._saved_bytes, self.rows = bytearray(whole), len(whole), len(rows)


class StrapNight:
    def __init__(self, folder: Path) -> None:
        self.beats = GrowingTable(folder / BEATS_FILE)
        self.rates = GrowingTable(folder / RATES_FILE)
        self.earlier = self.beats.origin or self.rates.origin

    @property
    def last_s(self) -> float:
        return max(self.beats.last_s, self.rates.last_s)

    def save(self) -> None:
        self.beats.save()
        self.rates.save()


@contextmanager
def open_strap_night(folder: Path) -> Iterator[StrapNight]:
    """Keeps other recorders out of the folder, which stays only if it gets or had content."""
    is_new, lock = not folder.exists(), folder / ".recording"
    with ExitStack() as holding:
        with about(folder):
            folder.mkdir(parents=True, exist_ok=True)
            if not holding.enter_context(file_lock(lock)):
                raise SleepwarpError(f"another recording is being made here; {_ELSEWHERE}")
        try:
            yield StrapNight(folder)
        finally:
            holding.close()  # Windows removes no file that is open
            lock.unlink(missing_ok=True)
            if is_new and folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()
