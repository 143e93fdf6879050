"""The single file holds only what is needed, compiles cleanly and gives the host's bits."""

import subprocess
from pathlib import Path

import pytest

from sleepwarp import compare_log, export_model
from sleepwarp.firmware.packages.parts import _NEEDED_BY
from sleepwarp.firmware.packages.single_file import single_header, single_source
from sleepwarp.firmware.sources import all_parts, core_sources
from support.compiling import STRICT
from support.networks import network_model
from support.packages import C99, compile_library, run_band

# Each part is left out of one of these beside the parts that lie nearest to it.
BUILDS = [
    "RESP",
    "PPG ACCEL NETWORK VERDICT REST BLOCKS",
    "ECG ACTIVITY READINGS TRANSITIONS FILES",
    "SPO2 READINGS VERDICT",
    "HEART_RATE ACCEL READINGS",
    "BEATS ACTIVITY REST",
]
PROCESSORS = {
    "cortex-m4": ("arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -O2", "qemu-arm"),
    "cortex-m0": ("arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -Os", "qemu-arm"),
    "rv32imc": ("riscv64-unknown-elf-gcc -march=rv32im -mabi=ilp32 -mno-relax -Os", "qemu-riscv32"),
    "xtensa": ("xtensa-lx106-elf-gcc -mlongcalls -Os", "qemu-xtensa -cpu lx106 -xtensa-abi-call0"),
}


@pytest.mark.parametrize("build", BUILDS)
def test_no_live_code_calls_a_file_that_is_left_out(build, tmp_path):
    (tmp_path / "sleepwarp.h").write_text(single_header(build.split()))
    for stubs, flags in ((False, ("-w", "-O1")), (True, ("-O0", *C99))):
        (tmp_path / "sleepwarp.c").write_text(single_source(build.split(), stubs))
        subprocess.run(["cc", *flags, "-c", "sleepwarp.c"], cwd=tmp_path, check=True)
        assert "slw_" not in subprocess.check_output(
            ["nm", "-u", tmp_path / "sleepwarp.o"], text=True
        )


def test_the_table_of_files_names_real_files_and_parts():
    for pattern, parts in _NEEDED_BY.items():
        assert any(source.match(pattern) for source in core_sources())
        assert set(parts) <= set(all_parts())
    assert set(all_parts()) == set(" ".join(BUILDS).split())


def test_a_product_gets_no_code_for_what_it_lacks(tmp_path):
    export_model("wrist", tmp_path, "single", sensors=["ppg", "accel"], without=["files"])
    source = (tmp_path / "sleepwarp.c").read_text()
    for file in ("ppg/pulse.c", "activity/counts.c", "store/block_store.c"):
        assert f"// ---- {file}" in source
    for file in ("resp/front_end.c", "ecg/qrs.c", "score/network.c", "store/file_store.c"):
        assert f"// ---- {file}" not in source
    assert "TRACKER_BYTES_ACCEL_PPG" in (header := (tmp_path / "model.h").read_text())
    assert "ECG" not in header


@pytest.fixture(scope="module")
def band(tmp_path_factory):
    folder = tmp_path_factory.mktemp("band")
    export_model(network_model(), folder, "single", sensors=["ppg", "accel"], vector_minutes=6)
    return folder


@pytest.mark.needs("matrix", "qemu", "xtensa")
@pytest.mark.parametrize("processor", PROCESSORS)
def test_it_compiles_without_a_warning_and_gives_the_hosts_bits(processor, band, tmp_path):
    compiler, emulator = (words.split() for words in PROCESSORS[processor])
    compiler += ["-ffreestanding", f"-I{band}", f"-I{band}/example"]
    sources = [band / "sleepwarp.c", band / "example/sleepwarp_test.c", band / "example/band.c"]
    subprocess.run([*compiler, *C99, "-c", *sources], cwd=tmp_path, check=True)
    objects = [source.with_suffix(".o").name for source in sources]
    main = Path(__file__).with_name("linux_band.c")
    linking = ["-nostdlib", "-static", "-Wl,-e,start,-Ttext=0x400000", "-lgcc", "-o", "band"]
    subprocess.run([*compiler, main, *objects, *linking], cwd=tmp_path, check=True)
    printed = subprocess.check_output([*emulator, tmp_path / "band"])
    assert printed.startswith(b"self-test passed: 12 epochs")
    (tmp_path / "capture.txt").write_bytes(printed)
    result = compare_log(band / "example/vectors.bin", tmp_path / "capture.txt")
    assert (result.mismatches, result.scored_epochs) == (0, 12)


@pytest.mark.needs("cmake")
def test_the_headers_and_the_example_are_also_cpp(band):
    command = ["c++", "-std=c++11", "-pedantic", *STRICT, "-fsyntax-only", "-x", "c++", "-I."]
    subprocess.run([*command, "example/band.c", "example/desktop.c"], cwd=band, check=True)


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        (
            "sleepwarp.c",
            "PER_BIN = 75",
            "PER_BIN = 76",
            "the row differs from the host's in epoch 0",
        ),
        ("sleepwarp.c", "(at) * 64;", "(at) * 64 + 1;", "result differs from the host's in epoch"),
    ],
)
def test_the_self_test_finds_a_broken_build(file, old, new, said, tmp_path):
    export_model("breathing", tmp_path, "single", vector_minutes=5)
    text = (tmp_path / file).read_text()
    assert old in text
    (tmp_path / file).write_text(text.replace(old, new))
    compile_library(tmp_path)
    printed = run_band(tmp_path, tmp_path).read_text()
    assert printed.startswith("self-test FAILED: ")
    assert said in printed
