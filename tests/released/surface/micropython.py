"""The MicroPython module, as its stub declares it and as it runs."""

import os
import shutil
import subprocess
import sys
import sysconfig
from types import FunctionType

import sleepwarp
from released.surface.python_api import parameters

STUB = "edge/micropython/sleepwarp_core.pyi"


def describe_stub(text):
    names = {"__name__": "sleepwarp_core"}
    exec(f"from __future__ import annotations\n{text}", names)
    for name in names.get("__annotations__", ()):
        yield f"sleepwarp_core.{name}: constant"
    for name, thing in names.items():
        if getattr(thing, "__module__", None) != "sleepwarp_core":
            continue
        path = f"sleepwarp_core.{name}"
        yield from _describe_call(path, thing)
        for method, function in vars(thing).items():
            if isinstance(function, FunctionType) and not method.startswith("_"):
                yield from _describe_call(f"{path}.{method}", function)


def _describe_call(path, function):
    yield f"{path}: callable"
    yield from parameters(path, function)
    if isinstance(function, FunctionType):
        yield f"{path}: returns {function.__annotations__['return']}"


def describe_module(program, folder):
    """Build the module as the manual says, and run a program that prints facts about it."""
    build = [sys.executable, "-m", "sleepwarp_hil", "x64", "--out", "sleepwarp_core.mpy"]
    subprocess.run(build, cwd=folder, check=True)
    sleepwarp.export_model("wrist", folder / "model.py", "micropython")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    command = [shutil.which("micropython", path=path), shutil.copy(program, folder)]
    return subprocess.check_output(command, cwd=folder, text=True).splitlines()
