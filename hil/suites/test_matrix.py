"""The quick cut of python -m hil.campaigns.same_bits, and that it can fail."""

import re
import shutil
from dataclasses import replace
from functools import partial

import pytest

from hil.campaigns.same_bits.__main__ import report
from hil.campaigns.same_bits.builds import COMPILERS, LEVELS, PROCESSORS, Build
from hil.campaigns.same_bits.matrix import run_plan
from hil.campaigns.same_bits.nights import extreme_jobs
from hil.campaigns.same_bits.plans import Plan, quick_plan
from hil.campaigns.same_bits.runner import run_jobs
from hil.campaigns.same_bits.targets import Target, module_target, runner_target
from sleepwarp.core.native import lib
from sleepwarp.core.rest import STEP
from sleepwarp.firmware.sources import ROOT
from sleepwarp.model.catalogue import SHIPPED_MODELS

NATIVE = next((one for one in PROCESSORS.values() if not one.emulator), None)
NEEDS = {
    "x86-64": ["micropython"],  # which runs only there
    "aarch64": ["aarch64"],
    "cortex-m4": ["qemu"],
    "cortex-m0": ["qemu"],
    "rv32imc": ["matrix"],
    "powerpc": ["matrix"],
    "MicroPython": ["micropython"],
}


@pytest.fixture(scope="module")
def plan():
    return quick_plan()


@pytest.fixture(scope="module")
def job():
    return next(job for job in extreme_jobs() if job.model.name == "breathing")


def test_the_quick_cut_touches_every_processor_compiler_level_and_model(plan):
    words = {word for target, _ in plan.work for word in target.name.split()}
    assert words == {*PROCESSORS, *COMPILERS, *LEVELS, "MicroPython", "x64"}
    assert {job.model.name for _, jobs in plan.work for job in jobs} == set(SHIPPED_MODELS)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.needs(*NEEDS[name])) for name in NEEDS]
)
def test_the_quick_cut_gives_the_hosts_bits(plan, name):
    work = [(target, jobs) for target, jobs in plan.work if target.name.startswith(name)]
    tally = run_plan(replace(plan, work=work))
    assert (tally.builds, tally.mismatches, tally.failures) == (1, 0, [])
    assert tally.runs == len(work[0][1]) * len(tally.kernels)
    assert tally.scored_epochs > tally.epochs / 2 > 50
    assert name != "aarch64" or tally.kernels == {"neon", "scalar"}


def test_the_day_has_a_nap_and_a_night_that_a_device_finds_by_itself(plan):
    day = plan.work[0][1][-1].host
    steps = [STEP.unpack(step) for step in day.rest]
    assert {state for state, *_ in steps} == set(range(lib.SLW_REST_NOT_WORN + 1))
    lengths = [end - first for *_, first, end in steps if end]
    assert (len(lengths), sum(lengths)) == (2, len(day.rest_results))


def test_the_full_scale_night_is_scored_and_saturates(job):
    assert job.scored_epochs >= 10
    assert job.host.saturations[lib.SLW_SATURATED_INPUT] > 0


@pytest.mark.skipif(not lib.slw_kernel_at(0), reason="this processor has no vector kernel")
def test_an_altered_kernel_is_caught_and_named(job, tmp_path, capsys):
    shutil.copytree(ROOT / "csrc", tmp_path / "csrc")
    source, original = tmp_path / "csrc" / "kernels" / "sweep.c", "ages[lane], batch->costs[lane]"
    source.write_text(source.read_text().replace(original, f"{original} / 2"))
    tally = run_plan(Plan([(runner_target(Build(NATIVE, "gcc", "-O0"), tmp_path), [job])], "", []))
    assert (report(tally), tally.runs) == (1, 2)
    assert re.fullmatch(
        r"failed: \S+ gcc -O0 \((avx2|neon)\), model breathing, night full-scale raw signals: "
        r"in epoch \d+, resp_d[tf]w\w* is -?\d+ there and -?\d+ on the host\n",
        capsys.readouterr().err,
    )


def test_a_runner_that_stops_fails_its_job(job):
    def prepare(folder):
        return {"scalar": partial(run_jobs, ["sh", "-c", "echo ouch >&2; exit 3"], folder=folder)}

    tally = run_plan(Plan([(Target("broken", [], prepare), [job])], "", []))
    assert tally.failures == [f"broken, {job}: it stopped with status 3: ouch"]


@pytest.mark.needs("micropython")
def test_a_job_that_the_module_refuses_is_the_one_named(job):
    bad = replace(job, night="cut short")
    vars(bad).update(host=job.host, packed_pieces=b"\xff")
    tally = run_plan(Plan([(module_target("x64"), [job, bad, job])], "", []))
    assert tally.runs == 1
    assert "night cut short: the replay in MicroPython failed" in tally.failures[0]


def test_a_missing_tool_is_named_and_comparing_nothing_fails(job, capsys):
    target = runner_target(Build(replace(PROCESSORS["powerpc"], gcc="absent-gcc"), "gcc", "-O2"))
    assert report(run_plan(Plan([(target, [job])], "", []))) == 1
    assert "skipped: powerpc gcc -O2, for lack of absent-gcc" in capsys.readouterr().out
