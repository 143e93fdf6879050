"""Runs the nRF52840's firmware under Renode, with its UART on a loopback socket."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware.tools import need_tool

TICKS_PER_INSTRUCTION = 1.0  # as nrf52840.repl sets the processor's speed

_BOARD_FILES = Path(__file__).with_name("renode_board")
_TIMEOUT_S = 180
_ERROR = re.compile(r"There was an error|Errors during compilation|Fatal error|No such command")


class Renode:
    """A running emulator. Its monitor is on a pipe, and finds files in ``folder``."""

    def __init__(self, process: subprocess.Popen[bytes], folder: Path) -> None:
        self.folder, self._process, self._marks = folder, process, 0

    @property
    def port(self) -> str:
        """The UART's pyserial URL."""
        return f"socket://127.0.0.1:{(self.folder / 'port').read_text()}"

    def run(self, *commands: str) -> str:
        """Give commands to the monitor, wait until they are done, and return what it said."""
        assert self._process.stdin is not None
        log = self.folder / "renode.log"
        start = log.stat().st_size if self._marks else 0  # at first, also why it did not start
        self._marks += 1
        mark = f"# done {self._marks}."  # the monitor echoes a line only when its turn comes
        with suppress(BrokenPipeError):  # the log says why
            self._process.stdin.write("\n".join([*commands, mark, ""]).encode())
        deadline = time.monotonic() + _TIMEOUT_S
        while True:
            has_ended = self._process.poll() is not None or time.monotonic() > deadline
            said = log.read_bytes()[start:].decode(errors="replace")
            is_done, error = mark in said, _ERROR.search(said)
            if is_done and not error:
                return said
            if is_done or has_ended:
                cause = said[error.start() :][:600] if error else said[-600:]
                raise SleepwarpError(f"Renode failed: {' '.join(cause.split()) or 'no answer'}")
            time.sleep(0.05)


@contextmanager
def emulate_nrf52840(firmware: Path) -> Iterator[Renode]:
    """Run an ELF or HEX file, and stop the emulator afterwards."""
    if os.name != "posix":
        raise SleepwarpError("sleepwarp runs Renode only on Linux and macOS; use WSL")
    program = Path(need_tool("renode")).resolve()
    is_hex = firmware.suffix.lower() == ".hex"
    with tempfile.TemporaryDirectory(prefix="sleepwarp-") as name:
        # The monitor then meets no path of the user's, which it could read as commands.
        folder = Path(shutil.copytree(_BOARD_FILES, Path(name, "board")))
        shutil.copyfile(firmware, folder / "firmware")
        with (folder / "renode.log").open("wb") as log:
            process = subprocess.Popen(
                [program, "--console", "--disable-gui", "--plain"],
                bufsize=0,
                cwd=folder,
                env=_environment(program, folder),
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,  # its launcher may be a script that does not exec
            )
        with process:
            try:
                renode = Renode(process, folder)
                renode.run(
                    "logLevel 3",
                    "include @Chips.cs",
                    "include @UartSocket.cs",
                    "mach create",
                    "machine LoadPlatformDescription @nrf52840.repl",
                    f"sysbus {'LoadHEX' if is_hex else 'LoadELF'} @firmware",
                    'macro reset "cpu VectorTableOffset 0"',
                    "runMacro $reset",
                    'emulation SetGlobalQuantum "0.001"',
                    "start",
                )
                yield renode
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


def _environment(program: Path, folder: Path) -> dict[str, str]:
    """Keep Renode's files in the folder. conda-forge's build then needs no activation."""
    own = {"XDG_CONFIG_HOME": str(folder), "TMPDIR": str(folder), "DOTNET_EnableDiagnostics": "0"}
    own |= {"DOTNET_CLI_TELEMETRY_OPTOUT": "1", "DOTNET_LTTNG": "0"}
    prefix = program.parents[1]
    if (prefix / "libexec" / "renode-cli").is_dir():
        own |= {"CONDA_PREFIX": str(prefix), "DOTNET_ROOT": str(prefix / "lib" / "dotnet")}
        own |= {"LD_LIBRARY_PATH": str(prefix / "lib")}
    return {**os.environ, **own}
