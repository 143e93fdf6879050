"""The core links with nothing beside it, wherever it must."""

import shutil
import subprocess
import sys

import pytest

from sleepwarp import SleepwarpError, export_model
from sleepwarp.emulation.micropython_qemu import run_on_qemu
from sleepwarp.firmware import native_module as builder
from sleepwarp.firmware.native_module import build_native_module, native_module
from sleepwarp.firmware.sources import FREESTANDING, ROOT, core_includes, core_sources
from sleepwarp.firmware.tools import need_tool
from support.compiling import STRICT

MISUSE = """
from array import array
import gc, model, sleepwarp_core as core

night, scorer = core.Night(model.BLOB, 25000), core.Scorer(model.BLOB, 5)
gc.collect()
for call in (
    lambda: core.Night(model.BLOB[:-1], 25000),
    lambda: core.Night(model.BLOB, -1),
    lambda: night.push(core.RESP, b"abcd"),
    lambda: night.push(256, array("i", [1])),
    lambda: night.take_row(bytearray(3)),
    lambda: scorer.feed(b"row"),
    lambda: core.Night.finish(scorer),
    lambda: [core.Night(model.BLOB, 25000) for _ in range(1000)],
):
    try:
        call()
    except Exception as error:
        print(type(error).__name__[:-5])
"""
RAISED = ["Value", "Value", "Type", "Value", "Value", "Value", "Type", "Memory"]


@pytest.mark.needs("qemu")
@pytest.mark.parametrize("level", ["-O0", "-O2", "-Os"])
@pytest.mark.parametrize("cpu", ["cortex-m0", "cortex-m4"])
def test_the_core_needs_no_library_and_has_no_mutable_global(cpu, level, tmp_path):
    command = ["arm-none-eabi-gcc", f"-mcpu={cpu}", "-mthumb", level, *FREESTANDING, *STRICT]
    command += ["-pedantic", "-nostdlib", "-r", *core_includes(), *core_sources(), "-o", "core.o"]
    subprocess.run(command, cwd=tmp_path, check=True)
    listing = subprocess.check_output(["arm-none-eabi-nm", "-P", tmp_path / "core.o"], text=True)
    symbols = [line.split()[:2] for line in listing.splitlines()]
    assert ["slw_night_step", "T"] in symbols
    assert [name for name, kind in symbols if kind not in "TtRr"] == []
    assert [name for name, kind in symbols if kind.isupper() and not name.startswith("slw_")] == []


@pytest.mark.needs("micropython", "arm-headers")
@pytest.mark.parametrize(("architecture", "number"), [("armv6m", 4), ("armv7emsp", 7)])
def test_the_native_module_is_marked_with_its_architecture(architecture, number, tmp_path):
    command = [sys.executable, "-m", "sleepwarp_hil", architecture, "--out", tmp_path / "m.mpy"]
    subprocess.run(command, check=True)
    assert (tmp_path / "m.mpy").read_bytes()[:3] == bytes([ord("M"), 6, number << 2 | 3])


@pytest.mark.needs("micropython")
def test_misusing_the_native_module_raises(tmp_path):
    # MicroPython dictates the parameters of the module's entry point.
    build_native_module("x64", tmp_path, flags=[*STRICT, "-Wno-unused-parameter"])
    export_model("breathing", tmp_path / "model.py", "micropython")
    command = [need_tool("micropython"), "-c", MISUSE]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == RAISED


@pytest.mark.needs("micropython", "qemu", "arm-headers")
@pytest.mark.parametrize("architecture", ["armv6m", "armv7emsp"])
def test_misusing_the_native_module_raises_on_arm(architecture, tmp_path):
    export_model("breathing", tmp_path / "model.py", "micropython")
    assert run_on_qemu(architecture, MISUSE, tmp_path).split() == RAISED


@pytest.mark.needs("micropython")
@pytest.mark.parametrize(
    "file",
    [
        "csrc/include/sleepwarp/night.h",
        "csrc/src/base/fixed.h",
        "csrc/src/base/fixed.c",
        "edge/micropython/module.c",
    ],
)
def test_the_native_module_needs_no_tool_until_a_source_changes(file, tmp_path, monkeypatch):
    built = native_module("x64")
    for name in ("csrc", "edge"):
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.setattr(builder, "ROOT", tmp_path)
    monkeypatch.setenv("PATH", "")
    assert native_module("x64") == built
    (tmp_path / file).write_text("// changed")
    with pytest.raises(
        SleepwarpError, match=r"gcc is not installed; (sudo apt install|.*Debian calls it) gcc"
    ):
        native_module("x64")


@pytest.mark.needs("qemu")
def test_missing_newlib_headers_are_named(tmp_path, monkeypatch):
    bare = tmp_path / "arm-none-eabi-gcc"
    bare.write_text(f'#!/bin/sh\nexec "{need_tool(bare.name)}" -nostdinc "$@"\n')
    bare.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SleepwarpError, match=r"(sudo apt install|.*Debian calls it) libnewlib-dev"):
        build_native_module("armv6m", tmp_path)


def test_an_unknown_architecture_is_refused():
    with pytest.raises(SleepwarpError, match=r"cannot be built for xtensawin; .* armv6m"):
        native_module("xtensawin")
