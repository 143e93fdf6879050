"""The warnings that all our C must pass, and a user's program built with them."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

from sleepwarp.firmware.sources import core_includes, core_sources

STRICT = ("-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror")
_COMPILER = ("cc", "-std=c99", *STRICT, *core_includes())


@cache
def _compiled_core():
    with tempfile.TemporaryDirectory() as folder:
        command = [*_COMPILER, "-nostdlib", "-r", *core_sources(), "-o", "core.o"]
        subprocess.run(command, cwd=folder, check=True)
        return Path(folder, "core.o").read_bytes()


def compiled_core(folder):
    (folder / "core.o").write_bytes(_compiled_core())
    return folder / "core.o"


def build_with_core(source, folder):
    (folder / "main.c").write_text(source)
    command = [*_COMPILER, "main.c", compiled_core(folder)]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "a.out"
