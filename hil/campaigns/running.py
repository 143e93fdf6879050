"""What the campaigns share: a flashed simulated board, checks, and the way to run one."""

import argparse
import json
import os
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sleepwarp import SleepwarpError, flash_device, load_model
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.records import decode_rows, encode_live_results, encode_results
from sleepwarp.core.scorer import live_records, score_records
from sleepwarp.data.night import Night
from sleepwarp.data.night_log import NightLog
from sleepwarp.device.link.wearable import MODEL, SETTINGS, Wearable
from sleepwarp.emulation.simulated_board import FLASH_BYTES, SimulatedBoard, simulated_board

Counts = Counter[str]

# At this speed a board's time passes only when it is hurried or spoken to, so a run repeats.
STILL = 0.001


class Violation(Exception):
    """A guarantee does not hold."""


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Violation(otherwise)


@contextmanager
def at(point: str) -> Iterator[None]:
    """Names the point in any violation. A command that fails unasked is one."""
    try:
        yield
    except (Violation, SleepwarpError) as error:
        raise Violation(f"{point}: {error}") from error


def flash_template(folder: Path, store: str = "Pico W") -> Path:
    """A board as `sleepwarp flash --hook smart-alarm` leaves it."""
    with simulated_board(folder, micropython=True, flash_bytes=FLASH_BYTES[store]) as board:
        flash_device(board.port, hook="smart-alarm")
    return folder


@contextmanager
def copy_of(template: Path, speed: float = STILL, **plan: Any) -> Iterator[SimulatedBoard]:
    with tempfile.TemporaryDirectory(prefix="board-") as name:
        shutil.copytree(template, name, dirs_exist_ok=True)
        with simulated_board(Path(name), micropython=True, speed=speed, **plan) as board:
            yield board


def flash_of(board: SimulatedBoard) -> bytes:
    return Path(board.plan["flash"]).read_bytes()


def configure(wearable: Wearable, model: str, **settings: object) -> None:
    wearable.replace(SETTINGS, json.dumps(settings).encode())
    wearable.replace(MODEL, load_model(model).blob)


def expect_scored_as_on_host(log: NightLog) -> None:
    """Every row has its final and its live result, as the host gets them from the rows."""
    expect(log.missing_records == 0, f"night {log.number} lacks {log.missing_records} records")
    if log.rows:
        blob = LoadedBlob(log.blob)
        rows = decode_rows(blob, log.rows)
        final = encode_results(blob, score_records(blob, rows)[0])
        live = encode_live_results(blob, live_records(blob, rows, log.baseline or None)[0])
        expect(log.results == dict(enumerate(final)), f"night {log.number}'s final results differ")
        expect(log.live_results == dict(enumerate(live)), f"night {log.number}'s live ones differ")


def expect_rows_of(night: Night, log: NightLog) -> None:
    blob = LoadedBlob(log.blob)
    rows = replay_on_host(blob, feed_for(night, blob.signals), keeps_evidence=bool(log.verdict))[
        0
    ].rows
    expect(log.rows == rows, f"night {log.number}'s rows are not those of its samples")
    expect_scored_as_on_host(log)


def run(campaign: Callable[..., Counts], store: str = "Pico W", **sizes: float | str) -> None:
    """Each size becomes an option. The user's keys and radio stay out of reach."""
    parser = argparse.ArgumentParser(description=sys.modules[campaign.__module__].__doc__)
    for name, default in (sizes | {"seed": 0}).items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=type(default), default=default)
    options, began = vars(parser.parse_args()), time.monotonic()
    with tempfile.TemporaryDirectory(prefix="campaign-") as name:
        os.environ["SLEEPWARP_HOME"] = f"{name}/home"
        os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={name}/no-bus"
        try:
            counts = campaign(flash_template(Path(name, "template"), store), **options)
        except Violation as violation:
            sys.exit(f"violation with seed {options['seed']}, {violation}")
    for what, count in sorted(counts.items()):
        print(f"{count:>11,}  {what}")
    print(f"no violation, in {time.monotonic() - began:.0f} s")
