"""A device's life on the simulated flash, a job at a time, and what must outlast a cut."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from random import Random

from hil.campaigns.firmware_on_host import Board, tears
from hil.campaigns.running import Counts, expect
from sleepwarp import SleepwarpError, load_model, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.frames import FrameReader, log_digest
from sleepwarp.core.native import lib
from sleepwarp.core.night_log import decode_log
from sleepwarp.core.records import decode_rows, encode_live_results, encode_results
from sleepwarp.core.scorer import live_records, score_records
from sleepwarp.core.stream import Feed
from sleepwarp.data.night_log import KEEPS_SIGNALS, NightLog
from sleepwarp.data.signals import KINDS
from sleepwarp.device.known_models import blob_crc
from sleepwarp.device.link.wearable import MODEL

MODELS = ("activity", "oximetry", "breathing", "heart", "wrist")
_FEED_EPOCHS = 30

# With less room than this for the latest samples, a cut may also take the rows that were in RAM.
_CRAMPED_BYTES, _MOST_ROWS_IN_RAM = 12_000, 8

_TakeBack = Callable[[int], None]


@cache
def _model(name: str) -> tuple[bytes, Feed]:
    blob = load_model(name).blob
    signals = LoadedBlob(blob).signals
    return blob, feed_for(simulate_night(hours=_FEED_EPOCHS / 120, kinds=signals), signals)


def expect_rescores(log: NightLog) -> None:
    expect(log.missing_records == 0, f"night {log.number} lacks {log.missing_records} records")
    blob = LoadedBlob(log.blob)
    rows = decode_rows(blob, log.rows)
    final = encode_results(blob, score_records(blob, rows)[0])
    expect(log.results == dict(enumerate(final)), f"night {log.number}'s final results differ")
    if blob.scores_live:
        live = encode_live_results(blob, live_records(blob, rows)[0])
        expect(log.live_results == dict(enumerate(live)), f"night {log.number}'s live ones differ")


@dataclass
class _Night:
    number: int
    next_epoch: int = 0
    resumed_epoch: int = 0  # the feed starts again there
    whole: list[int] = field(default_factory=list)  # the epochs that were fed to their end
    at_risk: set[int] = field(default_factory=set)  # of those, the last before a cramped cut


class Story:
    """Each job returns what a cut in a given operation of it does to the expectations."""

    def __init__(self, board: Board, chance: Random, counts: Counts) -> None:
        self._board, self._wearable = board, board.wearable
        self._chance, self._counts = chance, counts
        self._models = [chance.choice(MODELS)]  # two, until a cut update has shown its outcome
        self._night: _Night | None = None
        self._finished: dict[int, bytes] = {}
        self._erasing = self._highest = 0
        self._wearable.replace(MODEL, _model(self._models[0])[0])

    def go_on(self, most_cuts: int) -> int:
        """Does one job, and may cut it and then each recovery. Returns the number of cuts."""
        name, job = self._choose()
        self._board.tell("note")
        take_back, cuts = job(), 0
        while cuts < most_cuts and (operations := self._board.operations()):
            if self._chance.random() < (0.65 if cuts else 0.35):
                break
            # Erasures and a job's first steps are few, and matter most.
            places = range(len(operations))
            erasures = [at for at in places if operations[at] == "e"] or places
            at = self._chance.choice(self._chance.choice([places, places, erasures, places[:40]]))
            self._board.tell("cut", at, self._chance.choice(tears(operations[at])))
            self._board.tell("note")
            self._board.boot()
            if take_back and not cuts:
                take_back(at)
            self._counts[f"cuts in {'recovery' if cuts else name}"] += 1
            cuts += 1
        self._check(was_cut=cuts > 0)
        return cuts

    def end(self) -> None:
        self._wearable.stop()
        self._check(was_cut=False)

    def _choose(self) -> tuple[str, Callable[[], _TakeBack | None]]:
        jobs: list[tuple[str, Callable[[], _TakeBack | None]]] = [("dating", self._date)]
        jobs += [("an erasure", self._collect)] * min(len(self._finished), 2)
        if self._night:
            jobs += [("stopping", self._wearable.stop)] * 2 + [("logging", self._feed)] * 5
        else:
            jobs += [("an update", self._update)]
            jobs += [("starting", self._start)] * 2 * (not self._wearable.status().is_full)
        return self._chance.choice(jobs)

    def _start(self) -> None:
        flags = self._chance.choice([0, KEEPS_SIGNALS])
        number = self._wearable.start_replay(_model(self._models[0])[1].rates_mhz, flags)
        expect(number > self._highest, f"night {number}'s number was given before")
        self._night = _Night(number)

    def _feed(self) -> _TakeBack:
        night, feed, done_by = self._night, _model(self._models[0])[1], []
        assert night
        earlier = len(night.whole)
        for _ in range(self._chance.choice([1, 1, 3, 3, 12, 12, 12, 100])):
            epoch = (night.next_epoch - night.resumed_epoch) % _FEED_EPOCHS
            try:
                self._wearable.feed(feed, range(epoch, epoch + 1))
            except SleepwarpError as error:
                expect("its store is full" in str(error), str(error))
                break
            done_by.append(len(self._board.operations()))
            night.whole.append(night.next_epoch)
            night.next_epoch += 1

        def take_back(operation: int) -> None:
            del night.whole[earlier + sum(operation >= done for done in done_by) :]

        return take_back

    def _update(self) -> _TakeBack:
        old, self._models = self._models[0], [self._chance.choice(MODELS)]
        self._wearable.replace(MODEL, _model(self._models[0])[0])
        return lambda _: self._models.append(old)

    def _date(self) -> None:
        self._board.set_clock(1_700_000_000)

    def _collect(self) -> None:
        self._erasing = self._chance.choice(list(self._finished))
        content = self._board.content(self._erasing)
        self._wearable.erase(self._erasing, len(content), log_digest(content))

    def _check(self, was_cut: bool) -> None:
        status, sizes = self._wearable.status(), self._wearable.nights()
        self._models = [m for m in self._models if f"{blob_crc(_model(m)[0]):08x}" == status.model]
        expect(self._models, "it has neither the old model nor the new")
        if self._erasing and self._erasing not in sizes:
            del self._finished[self._erasing]
        expect(was_cut or self._erasing not in sizes, "a night outlasts its erasure")
        self._erasing = 0
        for number, content in self._finished.items():
            expect(number in sizes, f"night {number} is lost")
            if self._wearable.digest(number) != (len(content), log_digest(content)):
                self._check_is_only_dated(number, content)
        if self._night and was_cut and status.free_bytes < _CRAMPED_BYTES:
            self._night.at_risk.update(self._night.whole[-_MOST_ROWS_IN_RAM:])
            self._counts["cut jobs with under 12 kB free"] += 1
        if self._night and status.night != self._night.number:
            self._check_ended(self._night, self._night.number in sizes)
        elif self._night and was_cut:
            self._night.next_epoch = self._night.resumed_epoch = status.epochs
        expect(sizes.keys() == self._finished.keys(), "it has a night that it should not")
        if self._night:
            self._highest = self._night.number
        else:
            expect(status.state == "idle", "it records a night that it should not")
            self._board.expect_no_page_leaked()

    def _check_is_only_dated(self, number: int, old: bytes) -> None:
        self._finished[number] = content = self._board.content(number)
        added = {kind for kind, _, _ in FrameReader().feed(content[len(old) :])}
        is_dated = content.startswith(old) and added <= {lib.SLW_LOG_CLOCK}
        expect(is_dated, f"night {number} has changed")

    def _check_ended(self, night: _Night, is_listed: bool) -> None:
        """Only the epoch under way at a cut may lack its row, or be a gap."""
        self._night = None
        expect(is_listed or night.number > self._highest, f"night {night.number} is lost")
        if not is_listed:
            return
        self._highest = night.number
        self._finished[night.number] = self._board.content(night.number)
        expect_rescores(log := decode_log(self._finished[night.number]))
        places = [4 + 2 * KINDS.index(signal) for signal in LoadedBlob(log.blob).signals]
        kept = {
            epoch
            for epoch, row in enumerate(log.rows)
            if all(row[place] != lib.SLW_QUALITY_GAP for place in places)
        }
        lost = set(night.whole) - kept
        expect(lost <= night.at_risk, f"night {night.number} has lost epochs {sorted(lost)}")
        self._counts["nights checked"] += 1
        self._counts["nights that filled the store"] += log.stop_cause == "full"
        self._counts["whole epochs fed"] += len(night.whole)
        self._counts["whole epochs lost, with under 12 kB free"] += len(lost)
