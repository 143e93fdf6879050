"""Cuts the power under the MicroPython app, on littlefs, and checks what it wakes to."""

import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

from sleepwarp import simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import lib
from sleepwarp.core.night_log import decode_log
from sleepwarp.data.night_log import KEEPS_SIGNALS, NightLog
from sleepwarp.data.signals import FEATURE_SIGNALS
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.device.known_models import blob_crc
from sleepwarp.device.link.download import download
from sleepwarp.device.link.wearable import Wearable, open_wearable
from sleepwarp.emulation.simulated_board import SimulatedBoard

from .flash_journal import TEARS, after_cut
from .power_stories import STRIDE_S, Step, Story
from .running import Counts, at, copy_of, expect, expect_scored_as_on_host, run

_MOST_LOST_S = 60
_SWAP_CHANGES = 80  # an installation's last, in which the new app takes the place of the old


class Cut(NamedTuple):
    step: Step
    change: int
    tear: str

    def flash(self, seed: int) -> bytes:
        changes = self.step.changes[: self.change + 1]
        return after_cut(self.step.flash, changes, self.tear, [seed, self.change])


def app_power_cuts(template: Path, every: int, points: int, seed: int, only: str = "") -> Counts:
    """At every so-manyth change and tear of a short night and its recoveries, and at seeded points.

    From 100 points on, these also cover long nights and an installation. ``only`` is part of the
    names of the steps to cut in.
    """
    wearer = simulate_night(hours=2.2 if points >= 100 else 0.2, seed=3, kinds=["resp", "accel"])
    chance, counts = random.Random(seed), Counts()
    with (
        tempfile.NamedTemporaryFile() as journal,
        copy_of(template, wearer=wearer, journal=journal.name) as board,
    ):
        with at("without a cut"):
            short, others = _stories(board, points, seed)
        short, others = ([one for one in steps if only in one.name] for steps in (short, others))
        seeded = list(islice(_seeded_cuts(others, chance), points))
        cuts = list(_all_cuts(short))[chance.randrange(every) :: every]
        counts["writes and erases of the short night and its recoveries"] = sum(
            len(step.changes) for step in short
        )
        counts["cuts at those changes"], counts["cuts at seeded points"] = len(cuts), len(seeded)
        board.plan["journal"], board.resets = None, 0
        for cut in cuts + seeded:
            with at(f"{cut.step.name}, change {cut.change}, {cut.tear}"):
                lost_s = _wake(board, cut, seed)
            counts[f"cuts in {cut.step.name.partition(':')[0]}"] += 1
            counts["most seconds lost"] = max(counts["most seconds lost"], round(lost_s))
    return counts


def _stories(board: SimulatedBoard, points: int, seed: int) -> tuple[list[Step], list[Step]]:
    story = Story(board)
    story.short_night()
    _, logging, scoring = short = story.steps[:]
    if points:
        story.other_work(is_long=points >= 100)
    if points >= 100:
        story.installation()
    others = story.steps[len(short) :]
    tail = [step for step in others if step.name == "signals not kept: logging"]
    long = [step for step in others if step.name == "two hours: stop and scoring"]
    return (
        short + _recovery(board, logging, seed) + _recovery(board, scoring, seed),
        others + [one for step in tail + long for one in _recovery(board, step, seed)],
    )


def _recovery(board: SimulatedBoard, step: Step, seed: int) -> list[Step]:
    """The steps after a cut in this one's last change but two."""
    change = len(step.changes) - 3
    before, name = step.before, f"recovery from {step.name.replace(':', ',')}"
    story = Story(board, before.keeps_signals, before.highest_number)
    recorded_s = min(step.changes[change].time_s, step.stopped_s) - step.began_s
    with story.step(name, (Cut(step, change, "cut short").flash(seed), before)):
        pass
    # Until it has resumed, the first cut's loss is all that may be lost.
    story.steps[0] = replace(story.steps[0], began_s=-recorded_s, stopped_s=0)
    if story.steps[0].after.in_progress:
        with story.visit() as wearable:
            story.began_s = board.ask("time") - EPOCH_S * (wearable.status().epochs - 1)
        story.finish(name, 70)
    return story.steps


def _all_cuts(steps: list[Step]) -> Iterator[Cut]:
    for step in steps:
        for change in range(len(step.changes)):
            yield from (Cut(step, change, tear) for tear in TEARS)


def _seeded_cuts(steps: list[Step], chance: random.Random) -> Iterator[Cut]:
    """From each step in turn, and at none of its changes again until all have had a cut."""
    turns = []
    for step in steps:
        changes = list(range(len(step.changes)))
        is_split = step.name == "installation"
        for part in (changes[:-_SWAP_CHANGES], changes[-_SWAP_CHANGES:]) if is_split else [changes]:
            turns.append((step, cycle(chance.sample(part, len(part)))))
    return (Cut(step, next(order), chance.choice(TEARS)) for step, order in cycle(turns))


def _wake(board: SimulatedBoard, cut: Cut, seed: int) -> float:
    """Boots, records on, and starts another night. Returns the seconds that the cut took."""
    before, after = cut.step.before, cut.step.after
    board.reset(flash=cut.flash(seed))
    if cut.step.name == "installation":  # which has asked for the REPL at the next start
        board.ask("time")
        board.reset()
    with open_wearable(board.port) as wearable:
        woken = wearable.await_scoring()
        expect(woken.model in (before.model, after.model), f"its model is {woken.model}")
        expect(not woken.fault, f"it says {woken.fault}")
        if woken.night:
            board.hurry(32, STRIDE_S)
            wearable.stop()
        nights, lost_s = wearable.nights(), 0.0
        _expect_finished_nights(wearable, set(nights), cut.step)
        current = before.in_progress or after.in_progress
        if before.in_progress or current in nights:
            expect(current in nights, f"night {current}, which was in progress, is lost")
            lost_s = _lost_s(_fetch(wearable, current or 0), cut, bool(woken.night))
            expect(lost_s <= _MOST_LOST_S, f"{lost_s:.0f} s of night {current} are lost")
        number = wearable.start()
        expect(number > max(before.highest_number, *nights, 0), f"number {number} is used again")
        wearable.stop()
        log = _fetch(wearable, number)
        expect(f"{blob_crc(log.blob):08x}" == woken.model, "the next night has another model")
        keeps_signals = bool(log.flags & KEEPS_SIGNALS)
        expect(keeps_signals in (before.keeps_signals, after.keeps_signals), "settings are lost")
    expect(not (board.formats or board.resets), "it was formatted, or it reset itself")
    return lost_s


def _expect_finished_nights(wearable: Wearable, found: set[int], step: Step) -> None:
    before, after = step.before, step.after
    known = {*before.nights, before.in_progress, after.in_progress}
    expect(found <= known, f"nights {found - known} have appeared")
    for number, digest in before.nights.items():
        expect(number in found or number not in after.nights, f"night {number} is lost")
        if number in found:
            is_same = wearable.digest(number) in (digest, after.nights.get(number))
            expect(is_same, f"night {number} has changed")


def _fetch(wearable: Wearable, number: int) -> NightLog:
    log = decode_log(b"".join(download(wearable.link, number, 0, wearable.nights()[number])))
    expect_scored_as_on_host(log)
    return log


def _lost_s(log: NightLog, cut: Cut, has_resumed: bool) -> float:
    """What counts as kept is a row whose signals are all good, as the wearer's are."""
    step = cut.step
    recorded_s = min(step.changes[cut.change].time_s, step.stopped_s) - step.began_s
    used = [FEATURE_SIGNALS.index(signal) for signal in LoadedBlob(log.blob).signals]
    good = [all(row[4 + 2 * signal] == lib.SLW_QUALITY_GOOD for signal in used) for row in log.rows]
    if has_resumed:
        expect(log.resets and good[log.resets[-1].resumed_epoch], "it did not record on")
        good = good[: log.resets[-1].gap_epoch]
    return recorded_s - EPOCH_S * sum(good)


if __name__ == "__main__":
    run(app_power_cuts, every=1, points=1000, only="")
