"""Runs a simulated Pico W on a pseudo-terminal: on MicroPython's unix port, or on this Python."""

import json
import os
import queue
import secrets
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from sleepwarp.data.night import Night
from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware.sources import BOARD_SOURCES
from sleepwarp.firmware.tools import need_tool

FLASH_BYTES = {"Pico W": 848 << 10, "Pico 2 W": 2560 << 10}

_POWER_ON, _WATCHDOG = 1, 3
_TIMEOUT_S = 300


class SimulatedBoard:
    """``port`` is its serial port. Each reset starts a new process on the same flash."""

    def __init__(self, command: list[str], plan: dict[str, Any], log: Path) -> None:
        import tty

        self.plan, self._command, self._log = plan, command, log
        self.listeners: list[Callable[..., object]] = []  # get each report, on another thread
        self.outputs: dict[int | str, int] = {}
        self.resets = self.power_cuts = self.formats = 0
        self._console, self._port_fd = os.openpty()
        tty.setraw(self._port_fd)
        self.port = os.ttyname(self._port_fd)
        self._answers: queue.Queue[Any] = queue.Queue()
        self._booted = threading.Event()
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None

    def order(self, *items: object) -> None:
        with self._lock, suppress(BrokenPipeError):  # it is being reset
            if self._process:
                os.write(self._orders, json.dumps(items).encode() + b"\n")

    def ask(self, *items: object) -> Any:
        """None if the board was reset meanwhile."""
        self.await_boot()
        self._answers = queue.Queue()
        self.order(*items)
        try:
            return self._answers.get(timeout=_TIMEOUT_S)
        except queue.Empty:
            raise SleepwarpError(f"the simulated board did not answer {items[0]!r}") from None

    def hurry(self, seconds: float, stride_s: float = 0.0) -> None:
        """Lets so much of the app's time pass, as fast as it can, or less if it resets.

        Each pause of the app lasts at least the stride, which saves turns of its loop.
        """
        self.ask("hurry", seconds, stride_s)

    def hold_button(self, seconds: float = 1.5) -> None:
        for level, lasts_s in ((1, 0.1), (0, seconds), (1, 0.1)):
            self.order("level", 15, level)
            self.hurry(lasts_s)

    def reset(self, keeps_power: bool = False, flash: bytes | None = None) -> None:
        """On MicroPython, it can wake with other contents in its flash."""
        with self._lock:
            self._stop()
            if flash is not None:
                Path(self.plan["flash"]).write_bytes(flash)
            self._start(_WATCHDOG if keeps_power else _POWER_ON)

    def await_boot(self) -> None:
        if not self._booted.wait(_TIMEOUT_S) or self._process is None:
            said = " ".join(self._log.read_text(errors="replace").split())[-600:]
            raise SleepwarpError(f"the simulated board has stopped: {said or 'it said nothing'}")

    def close(self) -> None:
        with self._lock:
            self._stop()
            os.close(self._console)
            os.close(self._port_fd)

    def _start(self, cause: int) -> None:
        import termios

        termios.tcflush(self._console, termios.TCIFLUSH)  # a booting board hears nothing
        (orders, self._orders), (reports, reported) = os.pipe(), os.pipe()
        plan = self.plan | {"cause": cause, "pipes": [orders, reported]}
        with self._log.open("ab") as log:
            self._process = subprocess.Popen(
                self._command,
                env=os.environ | {"BOARD_PLAN": json.dumps(plan)},  # too long for an argument
                stdin=self._console,
                stdout=self._console,
                stderr=log,
                pass_fds=(orders, reported),
                start_new_session=True,  # Ctrl-C is for the rig
            )
        os.close(orders)
        os.close(reported)
        threading.Thread(target=self._listen, args=(self._process, reports), daemon=True).start()

    def _stop(self) -> None:
        self._booted.clear()
        process, self._process = self._process, None
        if process:
            process.kill()
            process.wait()
            os.close(self._orders)
            self._hear("off")

    def _listen(self, process: subprocess.Popen[bytes], reports: int) -> None:
        with os.fdopen(reports, "rb") as lines:
            for line in lines:
                if process is self._process and line.endswith(b"\n"):
                    self._hear(*json.loads(line))
        with self._lock:
            if process is self._process:  # it has crashed
                self._stop()
                self._booted.set()
                self._answers.put(None)

    def _hear(self, name: str, *items: Any) -> None:
        for listener in self.listeners:
            listener(name, *items)
        if name == "booted":
            self._booted.set()
        elif name == "answer":
            self._answers.put(*items)
        elif name == "output":
            self.outputs[items[0]] = items[1]
        elif name == "formatted":
            self.formats += 1
        elif name in ("reset", "power cut"):
            with self._lock:
                if self._process:
                    self.resets += name == "reset"
                    self.power_cuts += name == "power cut"
                    answers = self._answers
                    self.reset(keeps_power=name == "reset")
                    answers.put(None)


@contextmanager
def simulated_board(
    folder: Path,
    *,
    micropython: bool = False,
    wearer: Night | None = None,
    speed: float = 1.0,
    flash_bytes: int = FLASH_BYTES["Pico 2 W"],
    heap_bytes: int = 1 << 20,
    **plan: Any,
) -> Iterator[SimulatedBoard]:
    """The folder holds its flash, so a later one there is the same board.

    The wearer's breathing and ECG are in a 12-bit ADC's counts, about 0.
    """
    if not hasattr(os, "openpty"):
        raise SleepwarpError("a virtual board needs a pseudo-terminal; on Windows, use WSL")
    folder = folder.resolve()
    folder.mkdir(0o700, parents=True, exist_ok=True)
    flash, identity = folder / "flash", folder / "id"
    if not identity.exists():
        identity.write_text(secrets.token_hex(8))
    if micropython:
        command = [need_tool("micropython"), "-X", f"heapsize={heap_bytes}"]
        command.append(str(BOARD_SOURCES / "power_on.py"))
        if not flash.exists():
            flash.write_bytes(b"\xff" * flash_bytes)
    else:
        command = [sys.executable, "-P", "-m", "sleepwarp.emulation.cpython"]
        flash.mkdir(exist_ok=True)
    default = {"radio": False, "ticks_start_us": 0, "clock_error": 0.0, "speed": speed}
    own = {"id": identity.read_text(), "flash": str(flash), "flash_bytes": flash_bytes}
    board = SimulatedBoard(
        command, default | own | {"body": _body(wearer, folder)} | plan, folder / "log"
    )
    try:
        board.reset()
        board.await_boot()
        yield board
    finally:
        board.close()


def _body(wearer: Night | None, folder: Path) -> dict[str, tuple[str, int]]:
    body = {}
    for signal in wearer.signals if wearer else ():
        values = signal.values * (1000 if signal.kind == "accel" else 1)
        path = folder / f"{signal.kind}.int16"
        np.rint(values).astype("<i2").tofile(path)
        body[signal.kind] = str(path), round(signal.rate_hz)
    return body
