"""Finds and runs compilers and other outside programs."""

import os
import shutil
import subprocess
import sysconfig
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sleepwarp.errors import SleepwarpError

_MICROPYTHON_EXTRA = "install sleepwarp with its micropython extra: pip install '.[micropython]'"
_DEBIAN_MARKER = Path("/etc/debian_version")  # Ubuntu and Raspberry Pi OS have it too


def install_advice(package: str) -> str:
    """Say how to get what Debian has in this package."""
    if _DEBIAN_MARKER.exists():
        return f"sudo apt install {package}"
    return f"install it with your system's package manager (Debian calls it {package})"


REMEDIES = {
    "gcc": install_advice("gcc"),
    "arm-none-eabi-gcc": install_advice("gcc-arm-none-eabi"),
    "qemu-system-arm": install_advice("qemu-system-arm"),
    "renode": "micromamba install -c conda-forge renode-cli",
    "micropython": _MICROPYTHON_EXTRA,
}
_TIMEOUT_S = 600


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
            timeout=_TIMEOUT_S,
        )
    except subprocess.TimeoutExpired as error:
        raise SleepwarpError(f"{what} took over {_TIMEOUT_S} s and was stopped") from error
    if done.returncode != 0:
        said = " ".join((done.stdout + done.stderr).split())[-600:]
        raise SleepwarpError(f"{what} failed: {said or f'exit status {done.returncode}'}")
    return done.stdout


def arm_compiler(folder: Path) -> str:
    """One that has the C library's headers, which MicroPython's own headers include."""
    compiler = need_tool("arm-none-eabi-gcc")
    (folder / "probe.c").write_text("#include <string.h>\n")
    try:
        run_tool([compiler, "-E", "probe.c"], "arm-none-eabi-gcc", folder)
    except SleepwarpError as error:
        if "string.h" not in str(error):
            raise
        raise SleepwarpError(
            "newlib's headers for arm-none-eabi-gcc are not installed; "
            + install_advice("libnewlib-dev")
        ) from error
    return compiler


def compile_each(
    compiler: Sequence[str], sources: Sequence[Path], what: str, folder: Path
) -> list[str]:
    """Returns the names of the objects, in the order of the sources."""

    def compile_one(source: Path) -> str:
        name = f"{source.parent.name}_{source.stem}.o"
        run_tool([*compiler, "-c", source, "-o", name], what, folder)
        return name

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(compile_one, sources))
