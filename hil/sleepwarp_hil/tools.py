"""Finds and runs outside programs."""

import shutil
import subprocess
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from sleepwarp.errors import SleepwarpError

_MICROPYTHON_EXTRA = "install sleepwarp with its micropython extra: pip install '.[micropython]'"
REMEDIES = {
    "gcc": "sudo apt install gcc",
    "arm-none-eabi-gcc": "sudo apt install gcc-arm-none-eabi",
    "qemu-system-arm": "sudo apt install qemu-system-arm",
    "micropython": _MICROPYTHON_EXTRA,
}
_PATIENCE_S = 600


def find_tool(name: str) -> str | None:
    """Beside this Python first, so that a virtual environment need not be active."""
    return shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name)


def need_tool(name: str) -> str:
    if (path := find_tool(name)) is None:
        raise SleepwarpError(f"{name} is not installed; {REMEDIES[name]}")
    return path


def run_tool(command: Sequence[str | Path], what: str, folder: Path) -> str:
    """Runs in the folder and returns the output. ``what`` names the job in an error."""
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_S,
        )
    except subprocess.TimeoutExpired as error:
        raise SleepwarpError(f"{what} took over {_PATIENCE_S} s and was stopped") from error
    if done.returncode != 0:
        said = " ".join((done.stdout + done.stderr).split())[-600:]
        raise SleepwarpError(f"{what} failed: {said or f'exit status {done.returncode}'}")
    return done.stdout
