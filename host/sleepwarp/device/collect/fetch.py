"""Fetches finished nights. A device erases one only given the digest of the copy on our disk."""

import logging
import os
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sleepwarp.arguments import Paths, check_types
from sleepwarp.core.frames import log_digest
from sleepwarp.core.night_log import decode_log
from sleepwarp.data.device import CollectedNight, device_name
from sleepwarp.device.collect.archive import LOG_FILE, Archive, append_whole
from sleepwarp.device.discovery import same_board, your_wearables
from sleepwarp.device.link.download import LEAST_PROGRESS_BYTES, download
from sleepwarp.device.link.wearable import Wearable, open_wearable
from sleepwarp.errors import LinkLostError, SleepwarpError, about, warn
from sleepwarp.io.atomic import check_outputs

log = logging.getLogger(__name__)

_FRUITLESS_CONNECTIONS = 3
_RECONNECT_PAUSE_S = 1.0
_PROGRESS_S = 2.0
_LARGEST_LOG_BYTES = 1 << 28


@check_types
def collect_nights(
    devices: Paths | None = (),
    folder: str | os.PathLike[str] = "nights",
    *,
    stop: bool = False,
    keep: bool = False,
    erase_unreadable: bool = False,
) -> list[CollectedNight]:
    """Fetch finished nights, and store each as EDF+ with its report and its log.

    A device erases a night only once the copy on disk is verified, so it is safe to repeat.

    Parameters
    ----------
    devices : str, path or sequence of these, optional
        Serial ports, BLE addresses or log files; by default, all your wearables in reach.
    folder : path, optional
        Gets a folder for each device, and in it one for each night.
    stop : bool, optional
        First ends a night in progress.
    keep : bool, optional
        Erases nothing from the devices.
    erase_unreadable : bool, optional
        Also erases a log that cannot be read, once its copy is stored.

    Returns
    -------
    list of CollectedNight
        In the order of collection.

    Raises
    ------
    SleepwarpError
        If a device cannot be reached or a night cannot be stored, but only after all the others
        have been collected.

    Examples
    --------
    >>> number = sleepwarp.replay_night(sleepwarp.simulate_night(hours=0.1))
    >>> night = sleepwarp.collect_nights(folder="nights")[-1]
    >>> sleepwarp.read_night(night.folder / "night.edf").duration_s
    360.0
    """
    given = [devices] if isinstance(devices, str | os.PathLike) else devices or ()
    collector = Collector(Archive(Path(folder)), stop, keep, erase_unreadable)
    return list(collector.collect([os.fspath(one) for one in given]))


@dataclass
class Collector:
    archive: Archive
    stop: bool = False
    keep: bool = False
    erase_unreadable: bool = False

    def collect(self, devices: Sequence[str]) -> Iterator[CollectedNight]:
        check_outputs([self.archive.root / "study.csv"], [])
        failures: list[str] = []
        for address in dict.fromkeys(devices or your_wearables()):
            try:
                with about(address):
                    if Path(address).is_file():
                        yield self._from_file(Path(address))
                    else:
                        yield from _Visit(self).nights(address)
            except SleepwarpError as error:
                failures.append(str(error))
        if failures:
            raise SleepwarpError(". ".join(failures))

    def _from_file(self, path: Path) -> CollectedNight:
        if path.stat().st_size > _LARGEST_LOG_BYTES:
            raise SleepwarpError("it is far too large to be a night log")
        return self.archive.store(path.read_bytes())


class _Visit:
    """One device, over as many connections as it takes while each gets further."""

    def __init__(self, collector: Collector) -> None:
        self._options, self._archive = collector, collector.archive
        self._done: set[int] = set()
        self._stored: dict[int, CollectedNight] = {}
        self._failures: list[str] = []
        self._damaged: Counter[int] = Counter()  # transfers, by night
        self._connections_left = 1  # a device that was never reached is not waited for
        self._was_reached = False

    def nights(self, address: str) -> Iterator[CollectedNight]:
        for current in same_board(address):
            try:
                with open_wearable(current) as wearable:
                    if not self._was_reached:
                        self._was_reached = True
                        self._note_progress()
                    with self._archive.locked(wearable.name):
                        yield from self._on_connection(wearable)
                break
            except LinkLostError as error:
                self._connections_left -= 1
                if self._connections_left == 0:
                    raise
                log.info("%s: %s; reconnecting", current, str(error).partition(";")[0])
                time.sleep(_RECONNECT_PAUSE_S)
        if self._failures:
            raise SleepwarpError("; ".join(self._failures))

    def _note_progress(self) -> None:
        self._connections_left = _FRUITLESS_CONNECTIONS

    def _on_connection(self, wearable: Wearable) -> Iterator[CollectedNight]:
        if self._options.stop:
            wearable.stop()
        status = wearable.await_scoring()
        numbers = wearable.nights()
        self._archive.drop_parts(wearable.name, numbers)
        for number in sorted({*numbers, *self._stored} - self._done):
            try:
                yield self._night(wearable, number)
            except LinkLostError:
                raise
            except SleepwarpError as error:
                self._failures.append(f"night {number}: {error}")
            except (ValueError, ArithmeticError, LookupError) as error:  # must not block the rest
                self._failures.append(
                    f"night {number}: a fault in sleepwarp ({error!r}); please report it. "
                    "The device keeps the night"
                )
            self._done.add(number)
            self._note_progress()
        if status.night is not None:
            log.info("%s: night %d is in progress; --stop ends it", wearable.name, status.night)
        if status.fault:
            warn(f"{wearable.name}: {status.fault}")

    def _night(self, wearable: Wearable, number: int) -> CollectedNight:
        if number not in self._stored:
            self._stored[number] = self._store(wearable, number)
        if not self._options.keep:
            self._erase(wearable, number, self._stored[number].folder / LOG_FILE)
        return replace(self._stored[number], is_erased=not self._options.keep)

    def _store(self, wearable: Wearable, number: int) -> CollectedNight:
        size, digest = wearable.digest(number)
        part = self._archive.part(wearable.name, number)
        stored = self._archive.find(wearable.name, number, size, digest)
        content = (
            stored.read_bytes() if stored else self._fetch(wearable, number, size, digest, part)
        )
        try:
            if device_name(decode_log(content).device_id) != wearable.name:
                raise SleepwarpError("its log names another device")
        except SleepwarpError as error:
            copy = self._archive.store_unreadable(wearable.name, number, content)
            part.unlink(missing_ok=True)
            fate = "the device keeps it, unless you add --erase-unreadable"
            if self._options.erase_unreadable:
                self._erase(wearable, number, copy)
                fate = "the device's is erased"
            raise SleepwarpError(f"{error}; a copy is in {copy}, and {fate}") from error
        night = self._archive.store(content)
        part.unlink(missing_ok=True)
        return night

    def _fetch(self, wearable: Wearable, number: int, size: int, digest: int, part: Path) -> bytes:
        """Goes on from what an earlier run left. If that was not this log's, it starts anew."""
        if size > _LARGEST_LOG_BYTES:
            raise SleepwarpError("it is far too large to be a night log")
        while self._damaged[number] < 2:
            told_at = time.monotonic()
            with about(part):
                file = part.open("ab", buffering=0)
            with file:
                offset = first = file.tell()
                resuming = f", from {offset // 1000} kB" if offset else ""
                log.info(
                    "%s: fetching night %d, %d kB%s", wearable.name, number, size // 1000, resuming
                )
                for content in download(wearable.link, number, offset, size):
                    with about(part):
                        append_whole(file, content)
                    offset += len(content)
                    if offset >= first + LEAST_PROGRESS_BYTES:
                        self._note_progress()
                    if time.monotonic() > told_at + _PROGRESS_S:
                        told_at = time.monotonic()
                        log.info("%s: night %d, %d %%", wearable.name, number, 100 * offset // size)
            content = part.read_bytes()
            if (len(content), log_digest(content)) == (size, digest):
                return content
            part.unlink()
            self._damaged[number] += 1
        raise SleepwarpError("it arrived damaged twice; the device keeps it")

    @staticmethod
    def _erase(wearable: Wearable, number: int, copy: Path) -> None:
        with about(copy):
            content = copy.read_bytes()
        wearable.erase(number, len(content), log_digest(content))
