"""Builds the core as the MicroPython native module sleepwarp_core."""

import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp_hil.micropython_source import micropython_source
from sleepwarp_hil.sources import FREESTANDING, ROOT, core_includes, core_sources
from sleepwarp_hil.tools import REMEDIES, need_tool, run_tool

_ARM = "arm-none-eabi-gcc -mthumb"

# The compiler, and the kind of float, that MicroPython expects of each architecture.
ARCHITECTURES = {
    "x64": ("gcc", "DOUBLE"),
    "armv6m": (f"{_ARM} -mcpu=cortex-m0", "NONE"),
    "armv7emsp": (f"{_ARM} -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard", "FLOAT"),
}


def build_native_module(architecture: str, folder: Path, flags: Sequence[str] = ()) -> Path:
    command, floats = ARCHITECTURES[architecture]
    name, *machine = command.split()
    compiler = [need_tool(name), *machine, *FREESTANDING, "-O2", "-fpic", "-fno-common", "-c"]
    compiler += ["-U_FORTIFY_SOURCE", "-ffunction-sections", *core_includes(), *flags]
    if find_spec("elftools") is None:
        raise SleepwarpError(f"pyelftools is not installed; {REMEDIES['micropython']}")
    micropython = micropython_source()
    linker = [sys.executable, str(micropython / "tools" / "mpy_ld.py"), "--arch", architecture]
    module = ROOT / "edge" / "micropython" / "module.c"
    run_tool([*linker, "--preprocess", "-o", "config.h", module], "listing names", folder)
    settings = ["-I.", "-isystem", str(micropython), "-DMP_CONFIGFILE=<config.h>", "-DNDEBUG"]
    settings += ["-DNO_QSTR", "-DMICROPY_ENABLE_DYNRUNTIME"]
    settings += [f"-DMICROPY_FLOAT_IMPL=MICROPY_FLOAT_IMPL_{floats}"]
    objects = []
    for source in [module, *core_sources()]:
        objects.append(f"{source.parent.name}_{source.stem}.o")
        run_tool([*compiler, *settings, source, "-o", objects[-1]], "compiling the module", folder)
    out = folder / "sleepwarp_core.mpy"
    run_tool([*linker, "--qstrs", "config.h", "-o", out.name, *objects], "linking", folder)
    return out
