"""Runs the app through its work once, and notes what it had promised around each step."""

import json
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from sleepwarp import collect_nights, load_model
from sleepwarp.device.install import micropython
from sleepwarp.device.link.client import open_link
from sleepwarp.device.link.wearable import MODEL, SETTINGS, Wearable
from sleepwarp.emulation.simulated_board import SimulatedBoard

from .flash_journal import Change, read_journal
from .running import STILL, configure, flash_of

STRIDE_S = 0.8  # within the accelerometer's FIFO

_SENSORS: dict[str, object] = {"belt": {}, "accelerometer": {}}


@dataclass(frozen=True)
class State:
    model: str | None
    keeps_signals: bool
    nights: dict[int, tuple[int, ...]]  # the size and digest of each finished one
    in_progress: int | None
    highest_number: int


@dataclass(frozen=True)
class Step:
    """By the board's time ``t``, its night had recorded ``min(t, stopped_s) - began_s``."""

    name: str
    flash: bytes  # before it
    changes: list[Change]
    before: State
    after: State
    began_s: float
    stopped_s: float


@dataclass
class Story:
    board: SimulatedBoard
    keeps_signals: bool = True
    highest_number: int = 0
    began_s: float = 0.0
    steps: list[Step] = field(default_factory=list)

    @contextmanager
    def visit(self) -> Iterator[Wearable]:
        """Without setting the clock."""
        with open_link(self.board.port) as link:
            yield Wearable(link)

    def ask(self, request: Callable[[Wearable], object]) -> None:
        with self.visit() as wearable:
            request(wearable)

    def state(self) -> State:
        with self.visit() as wearable:
            status = wearable.await_scoring()
            nights = {number: wearable.digest(number) for number in wearable.nights()}
        self.highest_number = max(self.highest_number, status.night or 0, *nights)
        return State(status.model, self.keeps_signals, nights, status.night, self.highest_number)

    @contextmanager
    def step(self, name: str, start: tuple[bytes, State] | None = None) -> Iterator[None]:
        """With a start, the board first wakes with that flash."""
        journal = Path(self.board.plan["journal"])
        before = start[1] if start else self.state()
        flash, now_s = start[0] if start else flash_of(self.board), self.board.ask("time")
        journal.write_bytes(b"")
        if start:
            self.board.reset(flash=flash)
        yield
        after = self.state()
        stopped_s = float("inf") if after.in_progress else 0 if start else now_s
        changes = read_journal(journal)
        self.steps.append(Step(name, flash, changes, before, after, self.began_s, stopped_s))

    def night(self, name: str, seconds: float, unseen_s: float = 0) -> None:
        """No step covers the first, unseen seconds."""
        with self.step(f"{name}: start"):
            self.ask(Wearable.start)
            self.began_s = self.board.ask("time")
        if unseen_s:
            self.board.hurry(unseen_s, STRIDE_S)
        self.finish(name, seconds)

    def finish(self, name: str, seconds: float) -> None:
        with self.step(f"{name}: logging"):
            self.board.hurry(seconds, STRIDE_S)
        with self.step(f"{name}: stop and scoring"):
            self.ask(Wearable.stop)

    def short_night(self) -> None:
        """After another, which must come to no harm."""
        with self.visit() as wearable:
            configure(wearable, "breathing-activity", **_SENSORS)
            wearable.start()
            self.board.hurry(40, STRIDE_S)
            wearable.stop()
        self.night("short night", 370)

    def other_work(self, is_long: bool) -> None:
        """A long one also outlasts the samples that are not kept, and leaves a baseline."""
        with self.step("settings update"):
            settings = json.dumps(_SENSORS | {"keep_signals": False}).encode()
            self.ask(lambda wearable: wearable.replace(SETTINGS, settings))
            self.keeps_signals = False
        self.night("signals not kept", 1600 if is_long else 100)
        with self.step("model update"):
            self.ask(lambda wearable: wearable.replace(MODEL, load_model("breathing").blob))
        if is_long:
            self.ask(lambda wearable: configure(wearable, "breathing"))
            self.keeps_signals = True
            self.night("two hours", 100, unseen_s=7200)
        with self.step("dating"):
            self.ask(Wearable.set_clock)
        with self.step("collection and erasure"), tempfile.TemporaryDirectory() as folder:
            collect_nights(self.board.port, folder)
        self.night("after erasure", 400 if is_long else 40)

    def installation(self) -> None:
        self.board.plan["speed"] = 1.0  # the app pauses before it restarts
        self.board.reset()
        with self.step("installation"):
            found = micropython.survey(iter(lambda: self.board.port, None))
            micropython.install(self.board.port, found, micropython.app_files(found))
            self.board.plan["speed"] = STILL
            self.board.reset()
