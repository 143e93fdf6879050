"""Commands over bad serial and BLE links: each does its work whole, or fails with a message."""

import os
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from unittest.mock import patch

from hil.mocks.bluez import bluez
from hil.mocks.radio import BoardOnAir
from sleepwarp import (
    SleepwarpError,
    collect_nights,
    device_status,
    flash_device,
    replay_night,
    run_hil,
    simulate_night,
)
from sleepwarp.core.night_log import decode_log
from sleepwarp.device.link.download import download
from sleepwarp.device.link.wearable import open_wearable
from sleepwarp.emulation.simulated_board import SimulatedBoard

from .bad_line import SPOILS, Weather, bad_air, bad_serial
from .running import Counts, at, copy_of, expect, expect_rows_of, flash_of, run
from .unresponsive_devices import HABITS, seconds_to_give_up

WEATHERS = {
    "10 % spoilt": Weather(),
    "disorder and noise": Weather(
        (*SPOILS, "delayed", "repeated later", "after noise"), 0.2, resets_on_open=True
    ),
    "disconnects": Weather(breaks="disconnect"),
    "resets": Weather(breaks="reset"),
}
COMMANDS = ("collect", "replay", "flash", "hil")

_NIGHT = simulate_night(hours=0.1, seed=2)
_UART_BYTES_A_SECOND = 11_520

Carrier = Callable[[Weather, random.Random, Counts], AbstractContextManager[str]]


def bad_links(template: Path, runs: int, timed_kb: int, seed: int) -> Counts:
    """Runs go through each carrier, weather and command in turn: 32 make one round."""
    counts = unresponsive_devices()
    with link_rig(template) as rig:
        cases = list(product(rig.carriers, WEATHERS, COMMANDS))
        for number in range(runs):
            counts.update(rig.run(*cases[number % len(cases)], seed=f"{seed}-{number}"))
        if timed_kb:
            counts.update(rig.throughput(timed_kb, seed))
    return counts


def unresponsive_devices() -> Counts:
    counts = Counts()
    for habit, name in product(HABITS, COMMANDS):
        with at(f"{name} from a device that {habit}"):
            if (habit, name) != ("has rows for ever", "replay"):  # which asks for none
                waited_s = round(seconds_to_give_up(habit, partial(_command, name)))
                counts["commands that gave up on an unresponsive device"] += 1
                counts["longest wait in seconds"] = max(counts["longest wait in seconds"], waited_s)
    return counts


def _command(name: str, address: str, folder: str) -> None:
    if name == "collect":
        collect_nights(address, folder)
    elif name == "replay":
        replay_night(_NIGHT, address)
    elif name == "flash":
        flash_device(address, "breathing-activity", only="model")
    else:
        result = run_hil(_NIGHT, address)
        expect(result.mismatches == 0, f"the link is taken for a mismatch: {result.first_mismatch}")


class LinkRig:
    """A board with one finished night."""

    def __init__(self, board: SimulatedBoard, air: BoardOnAir) -> None:
        self._board, self._air = board, air
        self.carriers: dict[str, Carrier] = {
            "serial": partial(bad_serial, board),
            "BLE": partial(bad_air, board, air),
        }
        replay_night(_NIGHT, board.port)
        self._flash = flash_of(board)

    def run(self, carrier: str, weather: str, command: str, seed: str) -> Counts:
        counts, failure = Counts(), None
        self._restore()
        with (
            at(f"run {seed}, {command} over {carrier} with {weather}"),
            tempfile.TemporaryDirectory() as folder,
        ):
            with self.carriers[carrier](WEATHERS[weather], random.Random(seed), counts) as address:
                try:
                    _command(command, address, folder)
                except SleepwarpError as error:
                    failure = str(error)
            if failure:
                has_broken = counts["disconnects"] or counts["resets"]
                is_clear = any(word in failure for word in ("reset", "connection broke"))
                expect(has_broken and is_clear, f"it fails with: {failure}")
            self._expect_whole(command, not failure, Path(folder))
        counts[f"{command} over {carrier}, {'failed clearly' if failure else 'whole'}"] += 1
        return counts

    def throughput(self, size_kb: int, seed: int) -> Counts:
        self._restore()
        number = replay_night(simulate_night(hours=size_kb / 80), self._board.port)
        lines = {"a UART": _UART_BYTES_A_SECOND, "a pseudo-terminal": float("inf"), "BLE": 0}
        counts = Counts()
        for name, rate in lines.items():
            for share in (0, 10):
                weather = Weather(("lost",), share / 100, bytes_a_second=rate)
                carrier = self.carriers["serial" if rate else "BLE"]
                with (
                    carrier(weather, random.Random(seed), Counts()) as address,
                    open_wearable(address) as wearable,
                ):
                    size, began = wearable.nights()[number], time.monotonic()
                    fetched = sum(map(len, download(wearable.link, number, 0, size)))
                    speed = round(fetched / (time.monotonic() - began))
                counts[f"bytes a second over {name}, {share} % lost"] = speed
        return counts

    def _restore(self) -> None:
        self._board.reset(flash=self._flash)
        self._air.await_advertising()

    def _expect_whole(self, command: str, has_succeeded: bool, folder: Path) -> None:
        """By what a good link then finds."""
        status = device_status(self._board.port)
        if command == "flash":
            models = ["breathing-activity"] + ["breathing"] * (not has_succeeded)
            expect(status.model in models, f"its model is {status.model}")
        if has_succeeded and command == "collect":
            expect(status.finished_nights == 0, "it left the night on the device")
        collect_nights(self._board.port, folder, stop=True)
        logs = [decode_log(path.read_bytes()) for path in sorted(folder.glob("*/*/night.log"))]
        numbers = [1, 2] if command == "replay" and has_succeeded else [1]
        is_begun = command == "replay" and [log.number for log in logs] == [1, 2]
        expect(is_begun or [log.number for log in logs] == numbers, f"{len(logs)} nights came")
        for log in logs[: len(numbers)]:
            expect_rows_of(_NIGHT, log)


@contextmanager
def link_rig(template: Path) -> Iterator[LinkRig]:
    with (
        bluez() as radio,
        patch.dict(os.environ, DBUS_SYSTEM_BUS_ADDRESS=radio.address),
        copy_of(template) as board,
    ):
        yield LinkRig(board, BoardOnAir(board, radio))


if __name__ == "__main__":
    run(bad_links, runs=96, timed_kb=100)
