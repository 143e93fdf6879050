"""The C programs in the manual of 0.1.0 still build and run, in each way that it gave."""

import os
import re
import shlex
import shutil
import subprocess
import sysconfig
import time
from contextlib import contextmanager

import pytest

from released.surface.bits import seeded_signals
from released.surface.pins import HOME, read_pins
from sleepwarp import Night, Signal, run_hil, score
from sleepwarp_hil.sources import ROOT

MANUAL = HOME / "0.1.0" / "manual"
CORE_INCLUDES = '-I"$SOURCES/csrc/include" -I"$SOURCES/csrc/src"'
CORE = f'{CORE_INCLUDES} "$SOURCES"/csrc/src/*/*.c'
UNUSED = ("BEATS", "HEART_RATE", "SPO2", "ACTIVITY", "ECG", "ACCEL")
# The manual had users copy these six names into their own builds.
PORT = (
    '-I"$SOURCES/edge/port" -I"$SOURCES/edge/baremetal" "$SOURCES"/edge/port/{port,absent}.c '
    '"$SOURCES"/edge/baremetal/{board_defaults,message,replay,server}.c'
)
PROJECT = (
    "cmake_minimum_required(VERSION 3.16)\nproject(firmware C)\nadd_executable(firmware main.c)\n"
)
UART = """
#include <stdint.h>
#include <unistd.h>
static void my_uart_open(void) {}
static uint8_t my_uart_read(void) { uint8_t c; if (read(0, &c, 1) != 1) _exit(0); return c; }
static void my_uart_write(uint8_t c) { if (write(1, &c, 1) != 1) _exit(0); }
"""
CMAKE = pytest.mark.needs("cmake")


def follow(folder, *lines):
    """After the manual's first step, which exports the model and sets SOURCES."""
    path = f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}"
    script = (MANUAL / "export.sh").read_text() + "\n".join(lines)
    subprocess.run(["bash", "-ec", script], cwd=folder, env=os.environ | {"PATH": path}, check=True)


@contextmanager
def running(command, folder, **streams):
    with subprocess.Popen(command, cwd=folder, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def breathing(minutes):
    return Night(
        (Signal("resp", seeded_signals()["resp"].values[: 1500 * minutes].astype(int), 25),)
    )


def assert_passes_hil(port):
    result = run_hil(breathing(6), port, "breathing")
    assert (result.scored_epochs, result.mismatches) == (12, 0)


@pytest.mark.parametrize(
    "build",
    [
        pytest.param(f"cc -std=c99 {CORE} main.c -o firmware", id="cc"),
        pytest.param(
            f"cc -std=c99 {' '.join(f'-DSLW_NO_{one}' for one in (*UNUSED, 'DSP'))} {CORE} main.c "
            "-ffunction-sections -fdata-sections -Wl,--gc-sections -o firmware",
            id="inputs left out",
        ),
        pytest.param(
            'cmake . -DSOURCES="$SOURCES" -DSLEEPWARP_WITHOUT="ECG;ACCEL"; cmake --build .',
            id="cmake",
            marks=CMAKE,
        ),
    ],
)
def test_the_program_that_scores_gives_the_hosts_stages(build, tmp_path):
    shutil.copy(MANUAL / "devices.c.txt", tmp_path / "main.c")
    linking = "add_subdirectory(${SOURCES}/csrc csrc)\ntarget_link_libraries(firmware sleepwarp)\n"
    (tmp_path / "CMakeLists.txt").write_text(PROJECT + linking)
    follow(tmp_path, build)
    night = breathing(24)
    samples = "\n".join(map(str, night.signal("resp").values))
    numbers = subprocess.check_output([tmp_path / "firmware"], input=samples, text=True).split()
    stages = [{"1": "wake", "2": "sleep"}[number] for number in numbers]
    assert stages == score(night, "breathing").stages.tolist()
    assert set(stages) == {"wake", "sleep"}


@pytest.mark.parametrize(
    "build",
    [
        pytest.param(f"cc {CORE} {PORT} main.c -o firmware", id="cc"),
        pytest.param('cmake . -DSOURCES="$SOURCES"; cmake --build .', id="cmake", marks=CMAKE),
    ],
)
def test_the_port_in_a_users_firmware_passes_hil(build, tmp_path):
    (tmp_path / "main.c").write_text(UART + (MANUAL / "porting.c.txt").read_text())
    (tmp_path / "CMakeLists.txt").write_text(PROJECT + (MANUAL / "porting.cmake").read_text())
    follow(tmp_path, build)
    near, far = os.openpty()
    with running(["./firmware"], tmp_path, stdin=near, stdout=near):
        assert_passes_hil(os.ttyname(far))
    os.close(near)
    os.close(far)


@CMAKE
@pytest.mark.parametrize("place", ["host", pytest.param("m3", marks=pytest.mark.needs("qemu"))])
def test_the_porting_example_passes_hil(place, tmp_path):
    *build, start, _ = (MANUAL / f"example-on-{place}.sh").read_text().splitlines()
    follow(tmp_path, *build)
    command, said = shlex.split(start.removesuffix("&")), tmp_path / "said"
    with (
        said.open("wb") as file,
        running(command, tmp_path, stdin=subprocess.DEVNULL, stdout=file, stderr=file) as process,
    ):
        deadline = time.monotonic() + 60
        while not (port := re.search(r"(/dev/\S+)\s", said.read_text())):
            assert process.poll() is None, said.read_text()
            assert time.monotonic() < deadline, said.read_text()
            time.sleep(0.01)
        assert_passes_hil(port[1])


@CMAKE
def test_the_library_defines_every_released_function(tmp_path):
    follow(tmp_path, 'cmake "$SOURCES/csrc" -DSLEEPWARP_KERNELS=ON', "cmake --build .")
    listing = subprocess.check_output(["nm", "-P", tmp_path / "libsleepwarp.a"], text=True)
    declared = set(re.findall(r"function (slw_\w+)", "\n".join(read_pins("0.1.0", "headers"))))
    assert "slw_night_open" in declared
    assert declared - set(re.findall(r"^_?(\w+) T", listing, re.M)) == set()


@pytest.mark.needs("qemu")
def test_the_firmware_builds_by_the_manuals_command(tmp_path):
    follow(tmp_path, "python -m sleepwarp_hil microbit --out firmware.elf")
    assert (tmp_path / "firmware.elf").read_bytes().startswith(b"\x7fELF")


def test_root_holds_the_sources():
    assert (ROOT / "csrc/include/sleepwarp.h").is_file()
    assert (ROOT / "edge/port/sleepwarp_port.h").is_file()
