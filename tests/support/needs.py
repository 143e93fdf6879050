"""What a suite may need of the machine, and the line that provides it."""

import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest

from benchmarks.recordings import STUDY
from sleepwarp.firmware.tools import find_tool


def _builds(compiler, source, *flags):
    if not find_tool(compiler):
        return False
    with tempfile.TemporaryDirectory() as folder:
        command = [compiler, *flags, "-x", "c", "-", "-o", Path(folder, "probe")]
        return subprocess.run(command, input=source.encode(), capture_output=True).returncode == 0


def find_chromium():
    names = "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(find_tool, names)), None)


_MAIN = "#include <string.h>\nint main(void) { return 0; }"
_MATRIX_TOOLS = ("clang", "riscv64-unknown-elf-gcc", "powerpc-linux-gnu-gcc", "qemu-ppc")
_NEEDS = {
    "recordings": (STUDY.exists, "put them in ../shared, or set SLEEPWARP_SHARED"),
    "sanitizers": (
        lambda: _builds("cc", _MAIN, "-fsanitize=address,undefined"),
        "sudo apt install gcc",
    ),
    "qemu": (
        lambda: find_tool("qemu-system-arm") and find_tool("arm-none-eabi-gcc"),
        "sudo apt install qemu-system-arm gcc-arm-none-eabi",
    ),
    "renode": (
        lambda: find_tool("renode") and find_tool("arm-none-eabi-gcc"),
        "micromamba create -p ./.venv/renode -c conda-forge renode-cli; "
        "ln -s ../renode/bin/renode .venv/bin; sudo apt install gcc-arm-none-eabi",
    ),
    "arm-headers": (
        lambda: _builds("arm-none-eabi-gcc", _MAIN, "-c"),
        "sudo apt install gcc-arm-none-eabi libnewlib-dev",
    ),
    "aarch64": (
        lambda: find_tool("qemu-aarch64") and _builds("aarch64-linux-gnu-gcc", _MAIN, "-static"),
        "sudo apt install qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross",
    ),
    "micropython": (
        lambda: find_tool("micropython"),
        "pip install '.[micropython]', on x86-64 Linux",
    ),
    "dbus": (
        lambda: sys.platform == "linux" and find_tool("dbus-daemon"),
        "sudo apt install dbus, on Linux",
    ),
    "matrix": (
        lambda: all(map(find_tool, _MATRIX_TOOLS)),
        "sudo apt install clang gcc-riscv64-unknown-elf gcc-powerpc-linux-gnu qemu-user",
    ),
    "newlib": (
        lambda: _builds("arm-none-eabi-gcc", _MAIN, "--specs=rdimon.specs"),
        "sudo apt install gcc-arm-none-eabi libnewlib-arm-none-eabi",
    ),
    "xtensa": (
        lambda: find_tool("xtensa-lx106-elf-gcc") and find_tool("qemu-xtensa"),
        "sudo apt install gcc-xtensa-lx106 qemu-user",
    ),
    "chromium": (find_chromium, "sudo apt install chromium"),
    "cmake": (lambda: find_tool("cmake") and find_tool("c++"), "sudo apt install cmake g++"),
}


@cache
def _has(name):
    return bool(_NEEDS[name][0]())


def require(name):
    """Where SLEEPWARP_MAY_SKIP is set, as in CI, lacking anything that it does not list fails."""
    if not _has(name):
        message = f"needs {name}: {_NEEDS[name][1]}"
        if name not in os.environ.get("SLEEPWARP_MAY_SKIP", name).split():
            pytest.fail(message)
        pytest.skip(message)
