"""Fuzzes the host from a night log to its EDF and report, with the arguments of driver/main.c."""

import base64
import resource
import signal
import struct
import sys
import time
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from random import Random

from hil.campaigns.firmware_on_host import Board
from hil.campaigns.fuzz.made_up_blobs import checksummed
from hil.campaigns.fuzz.parts import Part, joined, split
from sleepwarp import SleepwarpError, SleepwarpWarning, load_model, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.frames import FrameReader, encode_frame
from sleepwarp.core.native import lib
from sleepwarp.core.night_log import decode_log
from sleepwarp.data.night_log import KEEPS_SIGNALS
from sleepwarp.device.collect.unpack import unpack
from sleepwarp.device.link.wearable import MODEL
from sleepwarp.firmware.sources import ROOT

_HANG_CPU_S, _MOST_RESIDENT_KB, _MOST_DATA_BYTES = 60, 1 << 20, 4 << 30
_LIMITS = [0, 1, 2, 5, 7, 127, 128, 255, 999, 1000, 1001, 1439, 20159, 32767, 65535, 86400]
_LIMITS += [1_000_000, 4_096_000, 2**31 - 1, 2**31, 2**32 - 1]


def seed_logs(program: Path) -> Iterator[list[Part]]:
    """Of both firmwares. The model's records are joined, so that it can be checksummed again."""
    released = (ROOT / "tests" / "released" / "night-1.log.zlib.b64").read_bytes()
    contents = [zlib.decompress(base64.decodebytes(released))]
    for name, kinds in (
        ("oximetry", ["heart_rate", "spo2"]),
        ("breathing-activity", ["resp", "accel"]),
        ("heart", ["beats"]),
    ):
        blob = load_model(name).blob
        feed = feed_for(simulate_night(hours=0.1, kinds=kinds), LoadedBlob(blob).signals)
        with Board(program, pages=400) as board:
            board.wearable.replace(MODEL, blob)
            board.set_clock(1_700_000_000)
            contents.append(board.content(board.replay(feed, KEEPS_SIGNALS)))
    for content in contents:
        records = [(kind, payload) for kind, _, payload in FrameReader().feed(content)]
        others = [record for record in records if record[0] != lib.SLW_LOG_MODEL]
        yield [(lib.SLW_LOG_MODEL, decode_log(content).blob[12:-4]), *others]


def as_log(records: list[Part]) -> bytes:
    frames = []
    for kind, payload in records:
        if kind == lib.SLW_LOG_MODEL:
            payload = checksummed([])[:8] + struct.pack("<I", len(payload) + 16) + payload
            payload += struct.pack("<I", zlib.crc32(payload))
        frames += [(kind, payload[at:][:240]) for at in range(0, len(payload) or 1, 240)]
    return b"".join(encode_frame(kind, at % 256, one) for at, (kind, one) in enumerate(frames))


def _mutate(records: list[Part], chance: Random) -> None:
    kind = chance.choice(sorted({kind for kind, _ in records}))
    places = [at for at, record in enumerate(records) if record[0] == kind]
    at, how = chance.choice(places), chance.randrange(12)
    payload = records[at][1]
    if how == 0:
        records[at : at + chance.choice([1, 3, 99])] = [(chance.randrange(14), payload)]
    elif how == 1:
        records[:] = [record for record in records if record[0] != kind] or records
    elif how == 2:
        records.insert(chance.randrange(len(records)), records[at])
    elif how == 3:
        records[at] = kind, payload[: chance.randrange(len(payload) + 1)]
    else:
        fields = [18 + 4 * n for n in range(7)] if kind == lib.SLW_LOG_NIGHT else [0, 1, 4, 8]
        offset = chance.choice([*fields, *chance.choices(range(len(payload) + 1), k=4)])
        value = chance.choice([*_LIMITS, chance.getrandbits(32)]).to_bytes(4, "little")
        field = value[: chance.choice([1, 2, 4, 4])]
        for place in places if how == 4 else [at]:
            old = records[place][1]
            records[place] = kind, (old[:offset] + field + old[offset + len(field) :])[: len(old)]


def _gives_files(records: list[Part], kept: Path) -> bool:
    content = joined(records)
    kept.write_bytes(struct.pack("<I", len(content)) + content)
    signal.setitimer(signal.ITIMER_PROF, _HANG_CPU_S)  # its signal ends the program
    try:
        files = unpack(decode_log(as_log(records)), kept.parent)[0]
    except SleepwarpError:
        files = {}
    status = Path("/proc/self/status").read_text()
    if (peak_kb := int(status.partition("VmHWM:")[2].split()[0])) > _MOST_RESIDENT_KB:
        raise MemoryError(f"it took {peak_kb} kB")
    return bool(files)


def main(_: str, seed: str, most_runs: str, seconds: str, kept: str, *inputs: str) -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_DATA_BYTES, _MOST_DATA_BYTES))
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("ignore", SleepwarpWarning)
    corpus = [list(split(Path(path).read_bytes())) for path in inputs]
    outcomes, chance = [_gives_files(records, Path(kept)) for records in corpus], Random(int(seed))
    while len(outcomes) < int(most_runs) and time.process_time() < float(seconds):
        records = list(chance.choice(corpus))
        for _count in range(chance.choice([1, 2, 4])):
            _mutate(records, chance)
        outcomes.append(_gives_files(records, Path(kept)))
    print(len(outcomes), sum(outcomes), 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
