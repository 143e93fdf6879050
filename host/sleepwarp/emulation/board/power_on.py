"""Boots a simulated Pico W whose console is stdin and stdout. BOARD_PLAN holds JSON."""

import gc
import json
import os
import select
import sys

import board_body
import board_repl
import board_rig
import board_time
import machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LOOP_US = 1000  # that the work between two feeds of the watchdog takes
_LEAST_WAIT_US = 1000


class Throttle:
    """Keeps the board's time at so many times the real one, unless the rig hurries it."""

    def __init__(self, speed: float, orders: "Any") -> None:
        self._speed, self._owed_us, self._hurry_until_us = speed, 0.0, 0
        self._stride_us = 0
        self._poller = select.poll()
        for source in (sys.stdin, orders):
            self._poller.register(source, select.POLLIN)

    def hurry(self, seconds: float, stride_s: float) -> None:
        self._hurry_until_us = board_time.now_us() + int(1e6 * seconds)
        self._stride_us = int(1e6 * stride_s)

    def sleep(self, us: int) -> None:
        if self._hurry_until_us:
            us = max(us, min(self._stride_us, self._hurry_until_us - board_time.now_us()))
        elif board_time.now_us():  # a pause at power-up holds up no rig, however slow the speed
            self._owed_us += us / self._speed
            if self._owed_us >= _LEAST_WAIT_US:
                self._poller.poll(int(self._owed_us) // 1000)
                self._owed_us %= 1000
        board_time.advance(us)
        board_rig.obey()
        if 0 < self._hurry_until_us <= board_time.now_us():
            self._hurry_until_us = 0
            board_rig.report("answer", None)

    def read_console(self) -> bytes:
        while not any(event[0] in (0, sys.stdin) for event in self._poller.poll()):
            board_rig.obey()
        if not (byte := sys.stdin.buffer.read(1)):
            raise board_rig.RigGone
        return byte


def _mount(path: str, journal: "str | None") -> None:
    import vfs  # type: ignore[import-not-found]
    from board_flash import Flash

    flash = Flash(path, journal)
    board_rig.orders["cut after"] = flash.cut_after
    board_rig.orders["changes"] = lambda: board_rig.report("answer", flash.changes)
    vfs.umount("/")
    try:
        vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/")
    except OSError:
        board_rig.report("formatted")
        vfs.VfsLfs2.mkfs(flash, progsize=256)
        vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/")


def _tell_heap() -> None:
    gc.collect()
    board_rig.report("answer", [gc.mem_alloc(), gc.mem_free()])  # type: ignore[attr-defined]


def build(plan: "dict[str, Any]") -> Throttle:
    throttle = Throttle(plan["speed"], board_rig.connect(*plan["pipes"]))
    board_rig.orders.update({"hurry": throttle.hurry, "level": _set_level, "heap": _tell_heap})
    board_rig.orders["time"] = lambda: board_rig.report("answer", board_time.now_us() / 1e6)
    board_time.ticks_start_us, board_time.on_sleep = plan["ticks_start_us"], throttle.sleep
    machine.identity, machine.cause = bytes.fromhex(plan["id"]), plan["cause"]
    machine.on_reset = lambda cause: board_rig.halt("reset")
    machine.on_feed = lambda: board_time.advance(_LOOP_US)
    machine.on_output = lambda pin, level: board_rig.report("output", pin, level)
    board_body.wear(plan["body"], plan["clock_error"])
    sys.modules["time"] = board_time
    if plan["radio"]:
        sys.modules["bluetooth"] = __import__("board_bluetooth")
    return throttle


def _set_level(pin: int, level: int) -> None:
    machine.levels[pin] = level


def boot(throttle: Throttle) -> None:
    sys.path[:] = [""]
    try:
        with open("main.py", "rb") as file:
            program = file.read()
    except OSError:
        program = b""
    sys.stdout.buffer.write(b"\r\nsimulated board: \x00\xff\x03 booting\r\n")
    board_rig.report("booted")
    try:
        board_repl.run(program, {"__name__": "__main__"})
        board_repl.serve(throttle.read_console, machine.reset)
    except board_rig.RigGone:
        pass


if __name__ == "__main__":
    _plan = json.loads(os.getenv("BOARD_PLAN", ""))
    _throttle = build(_plan)
    _mount(_plan["flash"], _plan.get("journal"))
    boot(_throttle)
