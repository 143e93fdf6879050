"""A MicroPython program that makes every call of the native module, and prints what it gets."""

from array import array
from binascii import hexlify

import sleepwarp_core as core

from model import BLOB

record = bytearray(core.RECORD_BYTES)


def show(name, value):
    print("sleepwarp_core." + name + ":", repr(value))


def digest_of(parts):
    digest = bytearray(4)
    for part in parts:
        core.add_to_digest(digest, part)
    return len(parts), hexlify(digest)


def taken(take):
    found = []
    while size := take(record):
        found.append(bytes(record[:size]))
    return found


def work(night):
    rows = []
    while night.step(2000) in (core.BUSY, core.READY):
        rows += taken(night.take_row)
    return rows


def extract():
    night, heard, rows = core.Night(BLOB, 0, 0, 1000, 0, 0, 0, 10000), [], []
    night.listen(lambda *event: heard.append(event))
    show("Night.uses", (night.uses(core.HEART_RATE), night.uses(core.RESP)))
    for second in range(900):
        night.push(core.HEART_RATE, array("i", [6000 + second**3 % 97 * 10]))
        shaking = array("i", [(second + at) ** 3 % 397 * (second % 200 < 40) for at in range(30)])
        counts = night.skip(core.ACCEL, 30) if second == 500 else night.push(core.ACCEL, shaking)
        assert counts == 30
        rows += work(night)
    night.finish()
    rows += work(night)
    show("Night.listen", heard[:2])
    show("Night.take_row", digest_of(rows))
    show("Night.saturations", [night.saturations(kind) for kind in range(3)])
    show("Night.arena_bytes", night.arena_bytes() > 0)
    return rows


def score(rows):
    scorer, results = core.Scorer(BLOB, len(rows)), []
    while len(results := results + taken(scorer.take_result)) < len(rows):
        scorer.feed(rows[scorer.wanted()])
    show("Scorer.take_result", digest_of(results))
    show("Scorer.saturations", scorer.saturations())


def score_live(name, live, rows):
    results, baseline = [], bytearray(core.BASELINE_BYTES)
    for row in rows + [None]:  # noqa: RUF005
        live.feed(row)
        results += taken(live.take_result)
    show(name, digest_of(results))
    return bytes(baseline[: live.baseline(baseline)])


for constant in "RESP BEATS HEART_RATE SPO2 ACTIVITY ECG ACCEL BUSY NEED_INPUT READY DONE".split():  # noqa: SIM905
    show(constant, getattr(core, constant))
frame = core.encode_frame(1, 2, b"abc")
show("encode_frame", hexlify(frame))
show("read_frames", core.read_frames(bytearray(core.READER_BYTES), frame))
packed, count = core.pack_samples(array("i", [100, 99, -200]), 10)
unpacked = array("i", [0] * 3)
show("pack_samples", (hexlify(packed), count))
show("unpack_samples", (core.unpack_samples(packed, unpacked), list(unpacked)))
show("model_status", (core.model_status(BLOB), core.model_status(BLOB[:99])))
show("model_signals", core.model_signals(BLOB))
classes, gap_row, final_bytes, live_bytes = core.model_facts(BLOB)
show("model_facts", (list(classes), hexlify(gap_row), final_bytes > 0, live_bytes > 0))
try:
    core.Scorer(b"no model", 1)
except ValueError:
    show("Scorer of no model", "ValueError")
stored = extract()
score(stored)
last_night = score_live("Live.take_result", core.Live(BLOB), stored)
score_live("Live with a baseline", core.Live(BLOB, last_night), stored)
