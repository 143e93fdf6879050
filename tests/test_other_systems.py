"""What Linux can tell of macOS and Windows. docs/install.md says what it cannot."""

import subprocess
import sys

import pytest

from sleepwarp.firmware.sources import ROOT, core_includes, core_sources
from support.compiling import STRICT

GNU = ["-std=c99", "-ffreestanding", "-fsyntax-only", *STRICT]
# Microsoft's compiler has neither arrays of variable length nor GNU's extensions.
MICROSOFT = [
    "--driver-mode=cl",
    "/clang:-ffreestanding",
    "/Zs",
    "/W4",
    "/WX",
    "-Wvla",
    "-Wpedantic",
]
DIALECTS = {
    "x86_64-apple-macos11": GNU,
    "arm64-apple-macos11": GNU,
    "x86_64-pc-windows-msvc": MICROSOFT,
    "aarch64-pc-windows-msvc": MICROSOFT,
}


def complaints(target, first, *others):
    """The others go straight to the compiler proper, which is then started only once."""
    command = ["clang", *DIALECTS[target], f"--target={target}", f"-I{ROOT}/csrc", *core_includes()]
    command += [word for source in others for word in ("-Xclang", source)]
    done = subprocess.run([*command, "--", first], capture_output=True, text=True)
    return done.returncode, done.stderr


@pytest.mark.needs("matrix")
@pytest.mark.parametrize("target", DIALECTS)
def test_all_that_the_package_builds_compiles_for(target):
    assert complaints(target, *sorted(ROOT.glob("csrc/**/*.c"))) == (0, "")


@pytest.mark.needs("matrix")
def test_what_microsofts_compiler_lacks_is_caught(tmp_path):
    (tmp_path / "vla.c").write_text("int f(int n) { int a[n]; return a[0] = n; }\n")
    status, said = complaints("x86_64-pc-windows-msvc", core_sources()[0], tmp_path / "vla.c")
    assert status != 0
    assert "variable length array" in said


def test_the_commands_need_nothing_that_only_unix_has(recording, tmp_path):
    lines = ["score night.edf --out out", "export breathing --format c --out model.h"]
    command = [sys.executable, "-P", ROOT / "tests/support/without_unix.py", *lines]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert (tmp_path / "out" / "report.html").exists()
    assert (tmp_path / "model.h").exists()
