"""Cuts the power under the bare-metal firmware's store, on the simulated flash."""

import argparse
import sys
import tempfile
from collections import Counter
from functools import cache
from itertools import count, islice
from pathlib import Path
from random import Random

from hil.campaigns.firmware_on_host import Board, build_board
from hil.campaigns.flash_story import Story, expect_rescores
from hil.campaigns.running import Counts, Violation, at, expect
from sleepwarp import load_model, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.records import encode_rows
from sleepwarp.data.night_log import KEEPS_SIGNALS, NightLog
from sleepwarp.device.link.wearable import MODEL

_JOBS_A_STORY = 60


def rows_before_reset(log: NightLog) -> list[bytes]:
    return log.rows[: log.resets[0].gap_epoch] if log.resets else log.rows


def cut_everywhere(program: Path, flags: int, epochs: int) -> Counts:
    """In each write and erasure of a night, whole or torn. Its model's rows lag behind."""
    content, kinds = load_model("oximetry").blob, ["heart_rate", "spo2"]
    blob, feed = LoadedBlob(content), feed_for(simulate_night(hours=0.4, kinds=kinds), kinds)
    unbroken = [
        encode_rows(
            blob,
            FrontEnd(blob, feed.rates_mhz, keeps_evidence=True).run(
                islice(feed.by_epoch(), length)
            ),
        )
        for length in range(epochs + 1)
    ]
    counts: Counts = Counter()
    with Board(program, pages=170) as board:
        board.wearable.replace(MODEL, content)
        model = board.wearable.status().model
        earlier = board.wearable.digest(board.replay(feed, epochs=range(2)))
        board.tell("note")
        board.wearable.start_replay(feed.rates_mhz, flags)
        begun_by, fed_by = len(board.operations()), []
        for epoch in range(epochs):
            board.wearable.feed(feed, range(epoch, epoch + 1))
            fed_by.append(len(board.operations()))
        expect(0 < board.wearable.status().epochs < epochs - 1, "no rows are in RAM alone")
        board.wearable.stop()
        expect(bool(board.log(2).samples) == bool(flags), "it keeps other signals than asked")
        operations, lengths = board.operations(), set()

        @cache
        def rows_of(digest: tuple[int, ...]) -> list[bytes]:
            expect_rescores(log := board.log(2))
            expect(len(log.resets) <= 1, "it tells of more resets than there were")
            return rows_before_reset(log)

        for cut in board.cuts():
            counts[f"cuts in {'an erasure' if operations[cut] == 'e' else 'a write'}"] += 1
            with at(f"operation {cut} of the night with flags {flags}"):
                board.wearable.stop()
                expect(board.wearable.status().model == model, "the model is lost")
                expect(board.wearable.digest(1) == earlier, "the earlier night has changed")
                board.expect_no_page_leaked()
                if 2 not in board.wearable.nights():
                    expect(cut < begun_by, "the night is lost")
                    continue
                rows = rows_of(board.wearable.digest(2))
                expect(len(rows) >= sum(cut >= done for done in fed_by), "a whole epoch is lost")
                expected = unbroken[len(rows)]
                lengths.add(len(rows))
                if cut not in fed_by and cut < fed_by[-1]:
                    # One signal's last record may be there without the other's.
                    rows, expected = ([row[:20] for row in one[:-1]] for one in (rows, expected))
                expect(rows == expected, "the rows are not those of the samples")
    expect(lengths == set(range(epochs + 1)), "the cuts missed an epoch")
    return counts


def cut_stories(program: Path, cuts: int, seed: int) -> Counts:
    """At seeded points of mixed jobs, in stores from roomy to cramped."""
    counts: Counts = Counter()
    for number in count():
        chance = Random(f"{seed} {number}")
        pages, fill = chance.choice([30, 48, 186]), chance.choice([0, 0xFF, -1])
        with Board(program, pages, fill=fill) as board:
            story = Story(board, chance, counts)
            for job in range(_JOBS_A_STORY):
                with at(f"job {job} of story {number}"):
                    if not (cuts := cuts - story.go_on(most_cuts=cuts)):
                        break
            with at(f"the end of story {number}"):
                story.end()
        if not cuts:
            break
    return counts


def _print(title: str, counts: Counts) -> None:
    print(title, *(f"{counts[what]:>9,}  {what}" for what in sorted(counts)), sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cuts", type=int, default=1000, help="at seeded points")
    parser.add_argument("--epochs", type=int, default=20, choices=range(6, 49), metavar="6..48")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="flash-cuts-") as name:
        program = build_board(Path(name))
        try:
            _print("at seeded points", cut_stories(program, options.cuts, options.seed))
            for flags, kind in ((KEEPS_SIGNALS, "with"), (0, "without")):
                counts = cut_everywhere(program, flags, options.epochs)
                _print(f"everywhere in {options.epochs} epochs {kind} signals", counts)
        except Violation as violation:
            sys.exit(f"violation with seed {options.seed}, {violation}")
    print("no violation")


if __name__ == "__main__":
    main()
