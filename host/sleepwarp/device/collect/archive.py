"""The folder of collected nights. A night is in it once its night.log is, which comes last."""

import csv
import errno
import io
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path

from sleepwarp.core.frames import log_digest
from sleepwarp.core.night_log import decode_log
from sleepwarp.data.device import CollectedNight, device_name
from sleepwarp.device.collect.unpack import EDF_FILE, unpack
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.atomic import sync_folders, write_files
from sleepwarp.io.locks import locked

LOG_FILE = "night.log"
_STUDY_HEADER = b"subject,night,file"
_NO_ROOM = errno.ENOSPC, errno.EDQUOT, errno.EFBIG
_DRAFTS = ".sleepwarp-*"  # of write_files


def append_whole(file: io.FileIO, content: bytes) -> None:
    """A disk that fills takes a part, and says why only at the next write."""
    while content:
        content = content[file.write(content) :]


class Archive:
    def __init__(self, root: Path) -> None:
        self.root = root

    def device_folder(self, device: str) -> Path:
        folder = self.root / device
        with about(folder):
            folder.mkdir(0o700, parents=True, exist_ok=True)  # nights are health data
        return folder

    @contextmanager
    def locked(self, device: str) -> Iterator[None]:
        """Also clears away the drafts of a run that was killed."""
        folder = self.device_folder(device)
        with ExitStack() as stack:
            with about(folder):
                stack.enter_context(locked(folder, "another sleepwarp is collecting into it"))
                for draft in list(folder.glob(f"night-*/{_DRAFTS}")):
                    draft.unlink()
            yield

    def part(self, device: str, number: int) -> Path:
        """Where a log grows while it is fetched."""
        return self.device_folder(device) / f".night-{number}.part"

    def drop_parts(self, device: str, kept: Iterable[int]) -> None:
        """The other nights have been collected elsewhere."""
        parts = set(self.device_folder(device).glob(".night-*.part"))
        for path in parts - {self.part(device, number) for number in kept}:
            path.unlink()

    def find(self, device: str, number: int, size: int, digest: int) -> Path | None:
        """The log with that content. A wiped device uses its numbers again."""
        for path in self._logs(device, number):
            if path.stat().st_size == size and log_digest(path.read_bytes()) == digest:
                return path
        return None

    def store(self, content: bytes) -> CollectedNight:
        """Writes whatever of the night's files is not there yet, durably."""
        log = decode_log(content)
        device = device_name(log.device_id)
        # A device may add the date to a log that was collected without it.
        earlier = [p for p in self._logs(device, log.number) if content.startswith(p.read_bytes())]
        date = f"-{log.clocks[0]:%Y-%m-%d}" if 0 in log.clocks else ""
        folder = earlier[0].parent if earlier else self._new_folder(device, log.number, date)
        is_whole = bool(earlier) and earlier[0].stat().st_size == len(content)
        files, mismatches = unpack(log, folder)
        write_files({path: one for path, one in files.items() if not (is_whole and path.exists())})
        if log.samples and log.rows and not earlier:
            self._add_to_study(device, folder)
        if not is_whole:
            write_files({folder / LOG_FILE: content})
        with about(folder):
            sync_folders(folder)
        return CollectedNight(device, log.number, folder, len(log.rows), mismatches, not earlier)

    def store_unreadable(self, device: str, number: int, content: bytes) -> Path:
        path = self.find(device, number, len(content), log_digest(content))
        path = path or self._new_folder(device, number, "-unreadable") / LOG_FILE
        write_files({path: content})
        sync_folders(path.parent)
        return path

    def _logs(self, device: str, number: int) -> Iterator[Path]:
        for suffix in ("", "-*"):
            yield from sorted((self.root / device).glob(f"night-{number:04}{suffix}/{LOG_FILE}"))

    def _new_folder(self, device: str, number: int, suffix: str) -> Path:
        name = f"night-{number:04}{suffix}"
        folders = (self.device_folder(device) / (name + f"-{n}" * (n > 1)) for n in count(1))
        return next(folder for folder in folders if not (folder / LOG_FILE).exists())

    def _add_to_study(self, device: str, folder: Path) -> None:
        """Keeps all that the user, or a run for another device, writes there."""
        study, row = self.root / "study.csv", io.StringIO()
        file = (folder / EDF_FILE).relative_to(self.root).as_posix()
        csv.writer(row, lineterminator="\n").writerow([device, folder.name, file])
        try:
            text = study.read_bytes() if study.exists() else b""
            if text and text.removeprefix(b"\xef\xbb\xbf").splitlines()[:1] != [_STUDY_HEADER]:
                raise SleepwarpError("its columns are no longer subject,night,file")
            if file.encode() not in text:
                lead = b"\n" * (not text.endswith(b"\n")) if text else _STUDY_HEADER + b"\n"
                _append_durably(study, lead + row.getvalue().encode())
        except (SleepwarpError, OSError) as error:
            if getattr(error, "errno", None) in _NO_ROOM:  # the next run will add it
                with about(study):
                    raise
            warn(f"{study}: {error}; add {file} to it yourself")


def _append_durably(path: Path, content: bytes) -> None:
    """All of it, or none."""
    with path.open("ab", buffering=0) as file:
        size = file.tell()
        try:
            append_whole(file, content)
            os.fsync(file.fileno())
        except OSError:
            file.truncate(size)
            raise
