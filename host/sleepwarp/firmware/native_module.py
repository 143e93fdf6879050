"""Builds the core as the MicroPython native module sleepwarp_core."""

import logging
import sys
from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware import sources
from sleepwarp.firmware.build_cache import cached_build
from sleepwarp.firmware.micropython_source import micropython_inputs, micropython_source
from sleepwarp.firmware.sources import (
    FREESTANDING,
    RELEASED_PARTS,
    ROOT,
    core_includes,
    core_sources,
    only,
    public_includes,
)
from sleepwarp.firmware.tools import REMEDIES, arm_compiler, compile_each, need_tool, run_tool

log = logging.getLogger(__name__)

MODULE_FILE = "sleepwarp_core.mpy"

# The flags, and the kind of float, that MicroPython expects of each architecture. A board loads
# the whole module into its heap, so there it is compiled for size.
ARCHITECTURES = {
    "x64": ("-O2", "DOUBLE"),
    "armv6m": ("-Os -mthumb -mcpu=cortex-m0", "NONE"),
    "armv7emsp": ("-Os -mthumb -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard", "FLOAT"),
}


def native_module(architecture: str, newer_parts: Sequence[str] | None = None) -> Path:
    """Builds the module or reuses it, which needs no compiler and no network.

    The file belongs to the user's cache: copy it, under the name ``MODULE_FILE``. Of the parts
    that are newer than the first release, it has all, or the tracker and ``newer_parts``.
    """
    _check_known(architecture)
    kept = () if newer_parts is None else ("FILES", *newer_parts)
    flags = only([*RELEASED_PARTS, *kept]) if kept else []
    build = partial(build_native_module, architecture, flags=flags)
    return cached_build("-".join(["module", architecture, *kept]).lower(), ".mpy", _inputs, build)


def build_native_module(architecture: str, folder: Path, flags: Sequence[str] = ()) -> Path:
    _check_known(architecture)
    machine, floats = ARCHITECTURES[architecture]
    gcc = [need_tool("gcc") if architecture == "x64" else arm_compiler(folder), *machine.split()]
    if find_spec("elftools") is None:
        raise SleepwarpError(f"pyelftools is not installed; {REMEDIES['micropython']}")
    micropython = micropython_source()
    log.info("building the native module for %s", architecture)
    linker = [sys.executable, str(micropython / "tools" / "mpy_ld.py"), "--arch", architecture]
    bindings = sorted(ROOT.glob("edge/micropython/*.c"))
    run_tool([*linker, "--preprocess", "-o", "config.h", *bindings], "listing names", folder)
    compiler = [*gcc, *FREESTANDING, "-fpic", "-fno-common", "-U_FORTIFY_SOURCE"]
    compiler += ["-ffunction-sections", "-I.", "-isystem", str(micropython)]
    compiler += ["-DMP_CONFIGFILE=<config.h>", "-DNDEBUG", "-DNO_QSTR"]
    compiler += ["-DMICROPY_ENABLE_DYNRUNTIME", f"-DMICROPY_FLOAT_IMPL=MICROPY_FLOAT_IMPL_{floats}"]
    compiler += ["-DSLW_NO_BLOCKS", *flags]
    what = "compiling the module"
    objects = compile_each([*compiler, *public_includes()], bindings, what, folder)
    objects += compile_each([*compiler, *core_includes()], core_sources(), what, folder)
    # MicroPython's linker keeps every function, so gcc's first drops those that are never called.
    pruning = ["-nostdlib", "-r", "-Wl,--gc-sections,--entry=mpy_init", "-o", "module.o"]
    run_tool([*gcc, *pruning, *objects], "linking", folder)
    run_tool([*linker, "--qstrs", "config.h", "-o", MODULE_FILE, "module.o"], "linking", folder)
    return folder / MODULE_FILE


def _check_known(architecture: str) -> None:
    if architecture not in ARCHITECTURES:
        raise SleepwarpError(
            f"the native module cannot be built for {architecture}; "
            f"use a board that is one of {', '.join(ARCHITECTURES)}"
        )


def _inputs() -> list[Path]:
    patterns = ("csrc/include/**/*.h", "csrc/src/**/*.[ch]", "edge/micropython/*.[ch]")
    files = [file for pattern in patterns for file in sorted(ROOT.glob(pattern))]
    return [*files, Path(__file__), Path(sources.__file__), *micropython_inputs()]
