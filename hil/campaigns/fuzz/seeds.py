"""Each target's first inputs, from the shipped models and simulated nights."""

import struct
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from random import Random
from types import SimpleNamespace
from typing import Any

from hil.campaigns.fuzz import parts as tags
from hil.campaigns.fuzz.made_up_blobs import checksummed, made_up_sections
from hil.campaigns.fuzz.parts import Part, split
from sleepwarp import Night, Signal, load_model, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.frames import encode_frame, pack_samples, unpack_samples
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.native import lib
from sleepwarp.core.readings import model_feed
from sleepwarp.core.records import encode_rows
from sleepwarp.core.scorer import live_records
from sleepwarp.core.stream import Feed, piece_length
from sleepwarp.data.arrays import Array
from sleepwarp.data.night_log import KEEPS_SIGNALS, REPLAYED
from sleepwarp.device.link.client import Request
from sleepwarp.device.link.replay import offer
from sleepwarp.model.catalogue import SHIPPED_MODELS

Inputs = Iterator[list[Part]]

_NOON = struct.pack("<Ih", 1_700_000_000, 60)
_LINK: Any = SimpleNamespace(room_bytes=lib.SLW_FRAME_MAX_PAYLOAD)


@cache
def feed_of(*kinds: str) -> Feed:
    return feed_for(simulate_night(hours=0.1, kinds=kinds), kinds)


@cache
def _rows(name: str) -> tuple[LoadedBlob, Array]:
    blob = LoadedBlob(load_model(name).blob)
    feed = feed_of(*blob.signals)
    return blob, FrontEnd(blob, feed.rates_mhz).run(feed.by_epoch())


def _blobs(chance: Random) -> Inputs:
    shipped = [list(split(load_model(name).blob[12:-4])) for name in SHIPPED_MODELS]
    for sections in shipped + [made_up_sections(chance) for _ in range(40)]:
        signals = [
            chance.choice([32, 32, 40, chance.randrange(1, 32), chance.randrange(128, 256)])
            for _ in range(lib.SLW_MAX_SIGNALS)
        ]
        for absent in chance.choice([[5, 6, 7], [2, 5, 6, 7], [1, 2, 4, 7], [1, 2, 5, 6]]):
            signals[absent] = 0
        plan = bytes([chance.choice([7, 16, 34]), *signals, chance.choice([3, 24, 50])])
        yield [*sections, (tags.PLAN, plan), (tags.PATCH, struct.pack("<H", chance.randrange(99)))]


def _rows_of_models(chance: Random) -> Inputs:
    for name in SHIPPED_MODELS:
        rows = [(tags.BYTES, row) for row in encode_rows(*_rows(name))]
        yield [(tags.MODEL, load_model(name).blob), (tags.PLAN, bytes([30])), *rows]
    for _ in range(20):
        sections = made_up_sections(chance)
        rows = [(tags.BYTES, bytes(20) + chance.randbytes(len(sections[0][1]))) for _ in range(5)]
        yield [(tags.MODEL, checksummed(sections)), (tags.PLAN, bytes([40])), *rows]


def _baselines(chance: Random) -> Inputs:
    for name in SHIPPED_MODELS:
        blob, rows = _rows(name)
        rows = rows[[at % len(rows) for at in range(150)]]
        rows["epoch"] = range(len(rows))
        yield [
            (tags.MODEL, load_model(name).blob),
            (tags.BYTES, live_records(blob, rows).baseline[:-4]),
        ]


def _frames(chance: Random) -> Inputs:
    for size in (0, 1, 30, 239, 240):
        for payload in (bytes(size), chance.randbytes(size)):
            wire = encode_frame(5, 0, payload)
            yield [(tags.BYTES, b"boot\r\n" + wire), (5, payload), (tags.BYTES, wire[:-1])]


def _samples(chance: Random) -> Inputs:
    for limit in (1, 100, 100_000, lib.SLW_MAX_PACKED_SAMPLE):
        samples = [chance.choice([-limit, limit, chance.randint(0, limit)]) for _ in range(20)]
        yield [(tags.PLAN, b"\7"), (tags.BYTES, pack_samples(samples, 239)[0])]


def _pushes(feed: Feed, first: int, end: int) -> Iterator[Part]:
    for pieces in islice(feed.by_epoch(), first, end):
        for signal, piece in pieces:
            done = 0
            while done < piece_length(piece):
                request, payload = offer(_LINK, signal, piece, done)
                done += piece if isinstance(piece, int) else len(unpack_samples(payload[1:]))
                yield request, payload


def _sessions(chance: Random) -> Iterator[tuple[bytes, Feed, int]]:
    """Small models for every kind of signal, and how many epochs to give them."""
    yield load_model("activity").blob, feed_of("activity"), 4
    yield load_model("oximetry").blob, feed_of("heart_rate", "spo2"), 5
    pulse = Signal.of_readings("heart_rate", range(0, 300, 40), range(60, 68))
    oximetry = load_model("oximetry").blob
    yield oximetry, model_feed(Night((pulse,)), LoadedBlob(oximetry)), 9
    for kinds, ids, epochs in (
        (["resp"], [0x003, 0x009], 2),
        (["beats", "activity"], [0x101, 0x201, 0x401], 7),
        (["ecg"], [0x101], 1),
        (["ppg"], [0x101], 1),
        (["accel"], [0x401], 1),
    ):
        sections = dict(split(load_model("activity").blob[12:-4]))
        sections[2] = dict(split(load_model("breathing").blob[12:-4]))[2]
        spare = [one for one in range(ids[0] + 1, ids[0] + 3) if one not in ids]
        sections[1] = struct.pack("<3H", *(ids + spare + [0x402])[:3])
        night = simulate_night(hours=0.1, kinds=kinds)
        blob = checksummed(list(sections.items()))
        yield blob, feed_for(night, LoadedBlob(blob).signals), epochs


def _start(feed: Feed, flags: int) -> Part:
    return Request.START, struct.pack(
        f"<B{len(feed.rates_mhz)}I", flags | REPLAYED, *feed.rates_mhz
    )


def _requests(chance: Random) -> Inputs:
    one, cut = struct.pack("<I", 1), (tags.CUT, b"\5\0\1")
    for blob, feed, epochs in _sessions(chance):
        model, pushes = (tags.MODEL, blob), list(_pushes(feed, 0, epochs))
        skip = Request.SKIP, pushes[-1][1][:1] + struct.pack("<I", 40)
        yield [
            *(model, (Request.HELLO, b""), _start(feed, KEEPS_SIGNALS), *pushes, cut, skip),
            *((Request.STATUS, b""), (Request.STOP, b""), cut, (Request.CLOCK, _NOON)),
            *((Request.LIST, bytes(4)), (Request.READ, one + bytes(4) + b"\2\xd0")),
            *((Request.DIGEST, one), (Request.ERASE, 3 * one), (tags.COLLECT, b""), cut),
        ]
        rates = _start(feed, 0)[1][1:]
        row = bytes(20 + 2 * len(LoadedBlob(blob).features))
        yield [
            *(model, (tags.SEND_BLOB, b"\0"), (Request.BEGIN, rates), *pushes[:6], skip),
            *((Request.RUN, b""), (Request.FINISH, b""), *[(Request.RUN, b"")] * 3),
            *((Request.SCORE_BEGIN, one), (Request.SCORE_NEXT, b"")),
            *(*[(Request.SCORE_NEXT, row)] * 3, (Request.SCORE_NEXT, b"")),
            *((Request.LIVE_BEGIN, b""), (Request.LIVE_NEXT, row), (Request.LIVE_NEXT, b"")),
            *((Request.VERDICT, row), (Request.VERDICT, b""), (Request.FOOTPRINT, b"")),
        ]
        held, let_go = (tags.WAIT, b"\x32\0\0\2\1"), (tags.WAIT, b"\x32\0\0\2\0")
        yield [
            *(model, let_go, held, let_go, (tags.BOOT, b""), (Request.CLOCK, _NOON), let_go, held),
            *((tags.SEND_BLOB, b"\1"), (Request.COMMIT, b"\0"), cut, (Request.START, b"")),
            *((Request.PUT, bytes(9)), (tags.BYTES, b"noise"), (Request.CHALLENGE, bytes(16))),
        ]


def _damaged_flash(chance: Random) -> Inputs:
    """Each kind of damage starts out harmless, in a store with a finished night and an open one."""
    for blob, feed, epochs in _sessions(chance):
        pushes = list(_pushes(feed, 0, epochs))
        sample = pushes[-1][1][:1] + bytes(4) + b"\2"
        for kind, payload in (
            (lib.SLW_LOG_NIGHT, b"SLWN"),
            (lib.SLW_LOG_ROW, bytes(20 + 2 * len(LoadedBlob(blob).features))),
            (lib.SLW_LOG_SAMPLES, sample),
            (lib.SLW_LOG_MARK, bytes(4)),
            (chance.choice([4, 6, 9, 10, 11, 12]), bytes(10)),
        ):
            log = int(kind in (lib.SLW_LOG_SAMPLES, lib.SLW_LOG_MARK))
            damage = [
                (tags.ALTER, bytes([log, kind, 9, 18 * (kind == 1), 0, 0, 0, 0])),
                (tags.APPEND, bytes([log, kind]) + payload),
                (tags.FORGE, struct.pack("<BIHB", chance.randrange(16), 2, 0, 0)),
                (tags.PATCH, struct.pack("<HB", 1024 * chance.randrange(16) + 12, 0)),
            ]
            yield [
                *((tags.MODEL, blob), _start(feed, 0), (Request.STOP, b""), _start(feed, 0)),
                *(*pushes, *chance.sample(damage, 2), pushes[0], (Request.CLOCK, _NOON)),
            ]


SEEDS: dict[str, Callable[[Random], Inputs]] = {
    "blob": _blobs,
    "rows": _rows_of_models,
    "baseline": _baselines,
    "frames": _frames,
    "samples": _samples,
    "requests": _requests,
    "flash": _damaged_flash,
}
