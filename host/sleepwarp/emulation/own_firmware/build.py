"""Builds a user's source tree for a Cortex-M, with newlib and our start-up code."""

import os
import re
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.data.model import Model
from sleepwarp.emulation.own_firmware.source_tree import SourceTree
from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware.packages.layouts import TEMPLATES, harness_files
from sleepwarp.firmware.packages.parts import needed_parts, product_sensors
from sleepwarp.firmware.packages.single_file import single_header, single_source
from sleepwarp.firmware.packages.vectors import make_vectors
from sleepwarp.firmware.tools import install_advice, need_tool, run_tool
from sleepwarp.model.source_code import c_source

MEMORY_BYTES = 4 << 20  # of flash, and of RAM
_EMBEDDED_CPP = ("-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics")
_ERROR = re.compile(r"^.*(?:error:|undefined ref|multiple def|too large).*", re.MULTILINE)


def built_sensors(tree: SourceTree, model: Model) -> list[str]:
    sensors = product_sensors(LoadedBlob(model.blob), None)
    return [kind for kind in sensors if kind.upper() not in tree.left_out]


def build_program(tree: SourceTree, model: Model, cpu: str, folder: Path) -> Path:
    """Return the ELF file. Nothing is written outside the folder."""
    compiler = [need_tool("arm-none-eabi-gcc"), f"-mcpu={cpu}", "-mthumb"]

    def has_library(name: str) -> bool:
        path = run_tool([*compiler, f"-print-file-name={name}"], "arm-none-eabi-gcc", folder)
        return Path(path.strip()).is_absolute()

    if not has_library("librdimon.a"):
        raise SleepwarpError(
            f"newlib is not installed; {install_advice('libnewlib-arm-none-eabi')}"
        )
    supplied = _supplied(tree, model)
    for name, text in supplied.items():
        (folder / name).write_text(text, encoding="utf-8")
    sources = [*tree.sources, *(folder / name for name in supplied if name.endswith(".c"))]
    sources.append(TEMPLATES / "emulator/startup.c")
    flags = ["-Os", "-g", "-ffunction-sections", "-fdata-sections", "-DSLEEPWARP_HIL=1"]
    flags += [f"-idirafter{one}" for one in (*tree.include_folders, folder)]

    def compile_one(number: int) -> str:
        source = sources[number]
        command = [*compiler, *flags, *(() if source.suffix == ".c" else _EMBEDDED_CPP), "-c"]
        _compile([*command, str(source), "-o", f"{number}.o"], f"compiling {source.name}", folder)
        return f"{number}.o"

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        objects = list(pool.map(compile_one, range(len(sources))))
    sizes = ",".join(f"--defsym={what}_bytes={MEMORY_BYTES}" for what in ("flash", "ram"))
    linking = ["--specs=rdimon.specs", "-nostartfiles", f"-Wl,--gc-sections,{sizes}"]
    linking += ["-lstdc++"] * has_library("libstdc++.a") + ["-lm"]
    linking += ["-T", str(TEMPLATES / "emulator/layout.ld"), "-o", "program.elf"]
    _compile([*compiler, *objects, *linking], "linking", folder)
    return folder / "program.elf"


def _supplied(tree: SourceTree, model: Model) -> dict[str, str]:
    """Return the files of a package that the tree does not bring itself."""
    sensors = built_sensors(tree, model)
    parts = needed_parts(model.blob, sensors) - tree.left_out
    files: dict[str, str] = {}
    if not tree.has("sleepwarp.c") and not (tree.has("scorer.c") and tree.has("sleepwarp.h")):
        files |= {"sleepwarp.c": single_source(parts), "sleepwarp.h": single_header(parts)}
    if not tree.has("sleepwarp_test.c"):
        files |= harness_files(make_vectors(model.blob, sensors, None, 6, "READINGS" in parts))
    if not tree.has("model.h"):
        files["model.h"] = c_source(model, "model", True)
    return files


def _compile(command: Sequence[str], what: str, folder: Path) -> None:
    """Unlike run_tool, tell the first errors, which cause the others."""
    done = subprocess.run(
        command, cwd=folder, input="", capture_output=True, text=True, errors="replace"
    )
    if done.returncode != 0:
        errors = [one for one in _ERROR.findall(done.stderr) if "collect2" not in one]
        raise SleepwarpError(
            f"{what} failed: {'; '.join(errors[:3]) or done.stderr[-600:]}. Give as the source "
            "only files that need no hardware or SDK, or put the rest behind #ifndef SLEEPWARP_HIL"
        )
