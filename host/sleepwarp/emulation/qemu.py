"""Runs the firmware under QEMU, with its UART on a loopback socket."""

import re
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware.baremetal import BOARDS, Board
from sleepwarp.firmware.tools import need_tool

# Each instruction then takes 2^6 ns of the emulated clock, so a timer counts instructions.
_ICOUNT_SHIFT = 6
_START_TIMEOUT_S = 30


def ticks_per_instruction(board: Board) -> float:
    return board.stopwatch_hz * (1 << _ICOUNT_SHIFT) / 1e9


@contextmanager
def emulate(board: Board, firmware: Path, options: Sequence[str] = ()) -> Iterator[str]:
    """Yields the UART's pyserial URL, and stops the emulator afterwards.

    The firmware is an ELF file, Intel HEX, or an image of the flash. QEMU writes it into the flash
    again at every reset. The options are QEMU's.
    """
    command = [need_tool("qemu-system-arm"), "-M", board.name]
    if firmware.suffix.lower() == ".hex":
        command += ["-device", f"loader,file={firmware.name.replace(',', ',,')}"]
    else:
        command += ["-kernel", firmware.name]
    command += ["-display", "none", "-monitor", "none", "-icount", f"shift={_ICOUNT_SHIFT}"]
    # The multiplexer's buffer spares the guest a wait for each byte. No byte is its escape, 256.
    command += ["-nic", "none", "-serial", "chardev:uart", "-echr", "256", "-chardev"]
    command += ["socket,id=uart,host=127.0.0.1,port=0,server=on,wait=on,nodelay=on,mux=on"]
    if board.ram_bytes != BOARDS[board.name].ram_bytes:
        command += ["-global", f"nrf51-soc.sram-size={board.ram_bytes}"]
    with tempfile.TemporaryDirectory(prefix="sleepwarp-") as folder:
        log = Path(folder, "qemu.log")
        with log.open("wb") as file:
            process = subprocess.Popen(
                [*command, *options],
                cwd=firmware.parent,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )
        try:
            yield f"socket://127.0.0.1:{_announced_port(process, log)}"
        finally:
            process.kill()
            process.wait()


def _announced_port(process: subprocess.Popen[bytes], log: Path) -> int:
    """QEMU picks a free port itself, so no other program can take it in between."""
    deadline = time.monotonic() + _START_TIMEOUT_S
    while process.poll() is None and time.monotonic() < deadline:
        if match := re.search(rb"127\.0\.0\.1:([1-9]\d*),server", log.read_bytes()):
            return int(match[1])
        time.sleep(0.01)
    said = " ".join(log.read_text(errors="replace").split())
    raise SleepwarpError(f"QEMU did not start: {said or 'it said nothing'}")
