"""What runs jobs: a build of the runner on each of its kernels, or a MicroPython module."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sleepwarp.data.hil import Outputs
from sleepwarp.firmware.native_module import MODULE_FILE, native_module
from sleepwarp.firmware.sources import ROOT
from sleepwarp.firmware.tools import run_tool

from .builds import Build, build_runner
from .jobs import Job
from .modules import run_in_module
from .runner import run_jobs

Run = Callable[[Sequence[Job]], Iterator[Outputs]]


@dataclass(frozen=True)
class Target:
    """``prepare`` builds in an empty folder, and gives a way to run for each kernel."""

    name: str
    tools: Sequence[str]
    prepare: Callable[[Path], dict[str, Run]]
    has_kernels: bool = False


def runner_target(build: Build, root: Path = ROOT) -> Target:
    def prepare(folder: Path) -> dict[str, Run]:
        command = build_runner(build, folder, root)
        if not build.processor.has_kernels:
            return {"scalar": partial(run_jobs, command, folder=folder)}
        kernels = run_tool(command, "listing its kernels", folder).split()
        return {kernel: partial(run_jobs, [*command, kernel], folder=folder) for kernel in kernels}

    return Target(str(build), build.tools, prepare, build.processor.has_kernels)


def module_target(architecture: str) -> Target:
    def prepare(folder: Path) -> dict[str, Run]:
        shutil.copyfile(native_module(architecture), folder / MODULE_FILE)
        return {"scalar": partial(run_in_module, architecture, folder=folder)}

    is_native = architecture == "x64"
    tools = ("gcc", "micropython") if is_native else ("arm-none-eabi-gcc", "qemu-system-arm")
    return Target(f"MicroPython {architecture}", tools, prepare)
