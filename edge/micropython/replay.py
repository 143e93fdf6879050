"""Runs a recorded night through the native module, from files in the current folder to files.

In: model.bin, and samples.bin, which is little-endian int32: a count and so many rates in
millihertz, then pieces. A piece is a signal, and then a count and so many samples, or a negative
count of lost ones.
Out: rows.bin, results.bin, a line of JSON, and live.bin and verdict.bin for the arguments "live"
and "verdict".
"""

import json
import struct
import sys
from array import array

import sleepwarp_core as core

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

STEP_BUDGET = 2000
record = bytearray(core.RECORD_BYTES)


def store_rows(night: core.Night, rows: "BinaryIO") -> int:
    stored = 0
    while night.step(STEP_BUDGET) in (core.BUSY, core.READY):
        if size := night.take_row(record):
            rows.write(record[:size])
            stored += 1
    return stored


def extract(night: core.Night, samples: "BinaryIO", rows: "BinaryIO") -> int:
    epochs = 0
    while header := samples.read(8):
        signal, count = struct.unpack("<ii", header)
        piece = memoryview(array("i", samples.read(4 * max(count, 0))))
        done = 0
        while done < abs(count):
            if count < 0:
                done += night.skip(signal, -count - done)
            else:
                done += night.push(signal, piece[done:])
            epochs += store_rows(night, rows)
    night.finish()
    return epochs + store_rows(night, rows)


def score(scorer: core.Scorer, epochs: int, rows: "BinaryIO", results: "BinaryIO") -> None:
    row_bytes = rows.seek(0, 2) // epochs
    for _ in range(epochs):
        while not (size := scorer.take_result(record)):
            rows.seek(scorer.wanted() * row_bytes)
            scorer.feed(rows.read(row_bytes))
        results.write(record[:size])


def score_live(live: core.Live, epochs: int, rows: "BinaryIO", results: "BinaryIO") -> None:
    row_bytes = rows.seek(0, 2) // epochs
    rows.seek(0)
    for _ in range(epochs + 1):
        live.feed(rows.read(row_bytes) or None)
        while size := live.take_result(record):
            results.write(record[:size])


def assess(assessor: core.Assessor, epochs: int, rows: "BinaryIO", verdict: "BinaryIO") -> None:
    row_bytes = rows.seek(0, 2) // epochs
    rows.seek(0)
    for _ in range(epochs):
        assessor.feed(rows.read(row_bytes))
    size = assessor.verdict(record)
    verdict.write(record[:size])


def main() -> None:
    with open("model.bin", "rb") as file:
        blob = file.read()
    with open("samples.bin", "rb") as samples, open("rows.bin", "wb") as rows:
        rates_mhz = array("i", samples.read(4 * struct.unpack("<i", samples.read(4))[0]))
        night = core.Night(blob, *rates_mhz, evidence="verdict" in sys.argv)
        epochs = extract(night, samples, rows)
    scorer = core.Scorer(blob, epochs)
    with open("rows.bin", "rb") as stored, open("results.bin", "wb") as results:
        score(scorer, epochs, stored, results)
    with open("rows.bin", "rb") as stored, open("live.bin", "wb") as results:
        if "live" in sys.argv:
            score_live(core.Live(blob), epochs, stored, results)
    if "verdict" in sys.argv:
        with open("rows.bin", "rb") as stored, open("verdict.bin", "wb") as verdict:
            assess(core.Assessor(blob), epochs, stored, verdict)
    saturations = [night.saturations(kind) for kind in range(3)] + [scorer.saturations()]
    print(json.dumps({"epochs": epochs, "saturations": saturations, "arena": night.arena_bytes()}))


if __name__ == "__main__":
    main()
