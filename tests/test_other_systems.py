"""What Linux can tell of macOS and Windows. docs/install.md says what it cannot."""

import errno
import subprocess
import sys
from types import SimpleNamespace

import pytest

from sleepwarp.firmware.sources import ROOT, core_includes, core_sources
from sleepwarp.io import locks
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


def test_a_lock_is_held_until_its_block_ends(tmp_path):
    with locks.file_lock(tmp_path / "lock") as first, locks.file_lock(tmp_path / "lock") as second:
        assert (first, second) == (True, False)
    with locks.file_lock(tmp_path / "lock") as third:
        assert third


@pytest.mark.parametrize(("number", "is_locked"), [(errno.EACCES, True), (errno.EINVAL, False)])
def test_windows_tells_a_held_lock_from_a_drive_without_locks(
    tmp_path, monkeypatch, number, is_locked
):
    def refuse(descriptor, mode, size):
        raise OSError(number, "refused")

    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(LK_NBLCK=2, locking=refuse))
    monkeypatch.setattr(locks, "sys", SimpleNamespace(platform="win32"))
    assert locks.is_locked(tmp_path) == is_locked
