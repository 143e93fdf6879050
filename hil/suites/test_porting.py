"""docs/porting.md, by its own commands, and csrc/ as a library of its own."""

import os
import re
import shlex
import subprocess
import sysconfig
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from sleepwarp import SleepwarpError, load_model, run_hil
from sleepwarp.device.link.client import Request, open_link
from sleepwarp.firmware.sources import ROOT
from sleepwarp.io.edf.simulated import simulated_edf
from support.compiling import STRICT

pytestmark = pytest.mark.needs("cmake")

GUIDE = (ROOT / "docs" / "porting.md").read_text()
EXPORT, ON_HOST, ON_QEMU = (
    block.splitlines() for block in re.findall(r"```sh\n(.*?)```", GUIDE, re.S)
)
(OWN_MAIN,) = re.findall(r"```c\n(.*?)```", GUIDE, re.S)
OWN_UART = """
#include <stdint.h>
#include <unistd.h>
static void my_uart_open() {}
static uint8_t my_uart_read() { uint8_t byte; if (read(0, &byte, 1) != 1) _exit(0); return byte; }
static void my_uart_write(uint8_t byte) { if (write(1, &byte, 1) != 1) _exit(0); }
"""
HEADERS = sorted((ROOT / "csrc" / "include").rglob("*.h"))


def follow(lines, folder):
    path = f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}"
    # CMake adds these to what the toolchain file sets.
    settings = os.environ | {"PATH": path, "CFLAGS": " ".join(STRICT)}
    subprocess.run(["sh", "-ec", "\n".join(lines)], cwd=folder, env=settings, check=True)


@contextmanager
def running(command, folder, **streams):
    process = subprocess.Popen(command, cwd=folder, **streams)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def in_background(line, folder):
    """Yields the port that it prints."""
    command = shlex.split(line.removesuffix("&"))
    with (
        (folder / "said").open("wb") as file,
        running(command, folder, stdin=subprocess.DEVNULL, stdout=file, stderr=file) as process,
    ):
        deadline = time.monotonic() + 60
        while not (port := re.search(r"(/dev/\S+)\s", said := (folder / "said").read_text())):
            assert process.poll() is None, said
            assert time.monotonic() < deadline, said
            time.sleep(0.01)
        yield port[1]


@contextmanager
def own_firmware(source, built, folder):
    """Compiled as C++, and serving on its standard streams."""
    (folder / "main.cpp").write_text(OWN_UART + source)
    libraries = ["libsleepwarp_port.a", "sleepwarp/libsleepwarp.a"]
    command = ["c++", *STRICT, f"-I{built}", f"-I{ROOT}/edge/port", "main.cpp"]
    command += [built / "host" / "sleepwarp_port" / name for name in libraries]
    subprocess.run(command, cwd=folder, check=True)
    near, far = os.openpty()
    with running(["./a.out"], folder, stdin=near, stdout=near):
        yield os.ttyname(far)
    os.close(near)
    os.close(far)


def passes(cli, line, port, night):
    Path("night.edf").write_bytes(simulated_edf(night))
    done = cli(*shlex.split(line.replace("PORT", port))[1:])
    assert done.status == 0, done.err
    assert "12, of which 12 are scored" in done.out
    values = int(re.search(r" 0 in ([\d,]+) values", done.out)[1].replace(",", ""))
    assert values >= 12 * (17 + 13 + 6 + 7) + 4  # row, final and live result, and then the verdict


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("porting")
    follow([*EXPORT, *ON_HOST[:-2]], folder)
    return folder


def test_the_example_passes_on_the_host_and_only_with_its_own_model(cli, built, short_night):
    model = load_model("breathing")
    with in_background(ON_HOST[-2], built) as port:
        with pytest.raises(SleepwarpError, match="another model is compiled into it"):
            run_hil(short_night, port, "breathing-activity")
        with pytest.raises(SleepwarpError, match="another model is compiled into it"):
            run_hil(short_night, port, replace(model, blob=model.blob + b"\0"))
        with open_link(port) as link:
            link.ask(Request.MODEL, bytes(4) + model.blob[:100]).checked()
            assert link.ask(Request.BEGIN, (25000).to_bytes(4, "little")).status != 0
        passes(cli, ON_HOST[-1], port, short_night)


@pytest.mark.needs("qemu")
def test_the_example_passes_on_a_cortex_m3(cli, built, short_night):
    follow([EXPORT[-1], *ON_QEMU[:-2]], built)
    with in_background(ON_QEMU[-2], built) as port:
        passes(cli, ON_QEMU[-1], port, short_night)


def test_the_guides_own_main_passes_as_cpp(cli, built, short_night, tmp_path):
    with own_firmware(OWN_MAIN, built, tmp_path) as port:
        passes(cli, ON_HOST[-1], port, short_night)


def test_one_wrong_bit_in_the_compiled_in_model_is_refused(built, short_night, tmp_path):
    header = (built / "model.h").read_text()
    byte = list(re.finditer(r"0x\w\w", header))[-100]
    flipped = f"{header[: byte.start()]}{int(byte[0], 16) ^ 1}{header[byte.end() :]}"
    (tmp_path / "model.h").write_text(flipped)
    refused = pytest.raises(SleepwarpError, match="another model is compiled into it")
    with own_firmware(OWN_MAIN, built, tmp_path) as port, refused:
        run_hil(short_night, port, "breathing")


def test_a_small_arena_is_told_a_size_that_is_enough(built, short_night, tmp_path):
    with (
        own_firmware(OWN_MAIN.replace("36 * 1024", "999"), built, tmp_path) as port,
        pytest.raises(SleepwarpError, match=r"needs \d+ bytes of RAM .* has 999 free") as told,
    ):
        run_hil(short_night, port, "breathing")
    needed = re.search(r"needs (\d+)", str(told.value))[1]
    with own_firmware(OWN_MAIN.replace("36 * 1024", needed), built, tmp_path) as port:
        assert run_hil(short_night, port, "breathing").mismatches == 0


def test_each_header_stands_alone_in_c_and_cpp_and_names_c_functions(tmp_path):
    assert "log.h" in [header.name for header in HEADERS]
    for number, header in enumerate(HEADERS):
        names = re.findall(r"^\w[\w *]*?\b(slw_\w+)\(", header.read_text(), re.M)
        uses = "".join(f"auto *uses_{name} = &{name};\n" for name in names)
        (tmp_path / f"{number}.cpp").write_text(f'#include "{header}"\n{uses}')
    flags = [*STRICT, "-pedantic", f"-I{ROOT}/csrc/include"]
    subprocess.run(["cc", "-std=c99", *flags, "-fsyntax-only", "-x", "c", *HEADERS], check=True)
    sources = sorted(tmp_path.glob("*.cpp"))
    subprocess.run(["c++", "-std=c++11", *flags, "-c", *sources], cwd=tmp_path, check=True)
    listing = subprocess.check_output(["nm", "-uP", *tmp_path.glob("*.o")], text=True)
    wanted = re.findall(r"^(\S+) U", listing, re.M)
    assert {"slw_log_digest", "slw_kernel_at", "slw_night_open"} <= set(wanted)
    assert [name for name in wanted if not name.startswith("slw_")] == []
