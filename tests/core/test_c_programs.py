"""Builds tests/c with the core, and runs it under the sanitizers and on an emulated AArch64."""

import subprocess
from functools import cache

import pytest

from sleepwarp import export_model
from sleepwarp.firmware.sources import ROOT, core_includes, core_sources
from support.compiling import STRICT
from support.sharing import built_once

SANITIZED = ["cc", "-O1", "-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
M4_DSP = ["-D__ARM_FEATURE_SIMD32", f"-I{ROOT}/tests/c/dsp"]
COMMANDS = {
    "plain": ["cc", "-O2"],
    "sanitized": SANITIZED,
    "devices": [*SANITIZED, "-DSLW_SOFT_ARITHMETIC", *M4_DSP],
    "aarch64": ["aarch64-linux-gnu-gcc", "-O2", "-static"],
}
BUILDS = [
    pytest.param("sanitized", marks=pytest.mark.needs("sanitizers")),
    pytest.param("devices", marks=pytest.mark.needs("sanitizers")),
    pytest.param("aarch64", marks=pytest.mark.needs("aarch64")),
]


@pytest.fixture(scope="module")
def run(tmp_path_factory, run_folder):
    folder = tmp_path_factory.mktemp("c")
    sources = [*core_sources(), *ROOT.glob("csrc/kernels/*.c"), *ROOT.glob("tests/c/*.c")]

    def build(name):
        command = [*COMMANDS[name], "-std=c99", *STRICT, *core_includes(), *sources, "-lm"]
        built = built_once(
            run_folder / f"c-{name}", lambda draft: subprocess.run(command, cwd=draft, check=True)
        )
        return ["qemu-aarch64"] * (name == "aarch64") + [built / "a.out"]

    @cache
    def run(name, suite, model=None):
        command = [*build(name), suite]
        if model:
            export_model(model, folder / "model.bin")
            command.append(folder / "model.bin")
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    return run


@pytest.mark.parametrize("suite", ["arithmetic", "search", "frames"])
@pytest.mark.parametrize("build", ["plain", *BUILDS])
def test_suite(run, build, suite):
    assert run(build, suite)[-1] == "passed"


@pytest.mark.needs("aarch64")
def test_the_neon_kernel_was_among_those_compared(run):
    assert "kernel neon" in run("aarch64", "search")


# hil/suites/test_matrix.py has the shipped profiles on an M0 and on AArch64.
@pytest.mark.parametrize(
    ("build", "profile"),
    [
        pytest.param(*build.values, profile, marks=build.marks)
        for build in BUILDS
        for profile in ("paper", "everything", "wearable", "tiny", "wrist")
        if profile in ("paper", "everything") or build.values == ("sanitized",)
    ],
)
def test_every_build_gives_the_same_nights_however_they_are_sliced(run, models, build, profile):
    assert run(build, "nights", models[profile]) == run("plain", "nights", models[profile])
