"""Which jobs each target gets."""

from dataclasses import dataclass
from itertools import product

from sleepwarp.firmware.native_module import ARCHITECTURES

from .builds import COMPILERS, LEVELS, PROCESSORS, Build
from .jobs import Job
from .nights import (
    EXTREME_EPOCHS,
    RECORDINGS,
    day_job,
    extreme_jobs,
    has_recording,
    long_jobs,
    real_jobs,
    shortened,
)
from .targets import Target, module_target, runner_target

_SHORT_EPOCHS = 12
_SHORT_LENGTHS = (
    f"{_SHORT_EPOCHS} epochs of each real night and {EXTREME_EPOCHS} of each extreme one"
)

_QUICK_BUILDS = (
    ("x86-64", "gcc", "-O0"),
    ("aarch64", "gcc", "-O0"),
    ("cortex-m4", "gcc", "-O2"),
    ("cortex-m0", "gcc", "-Os"),
    ("rv32imc", "clang", "-O0"),
    ("powerpc", "gcc", "-O0"),
)
# An emulator takes up to half a minute over a long night with a full search of its breathing.
_NOT_EMULATED_FOR_16_HOURS = ("breathing", "breathing-activity")
_EMULATED_WHOLE_WITH = {
    "slpdb-breathing": "breathing",
    "slpdb-beats": "heart",
    "slp60-continuous": "microbit",
    "wrist": "wrist",
    "ucddb-oximetry": "oximetry",
    "mitdb": "heart",
    "bidmc": "breathing",
}


@dataclass(frozen=True)
class Plan:
    work: list[tuple[Target, list[Job]]]
    lengths: str  # what is cut short
    skipped: list[str]


def full_plan() -> Plan:
    real, skipped = _real_jobs()
    short, long = _short_jobs(real), [*long_jobs(), day_job()]
    native = [*short, *real, *long]
    emulated = [
        *short,
        *(job for job in real if job.model.name == _EMULATED_WHOLE_WITH[job.night]),
        *(job for job in long if job.model.name not in _NOT_EMULATED_FOR_16_HOURS),
    ]
    work = [(module_target(name), native if name == "x64" else emulated) for name in ARCHITECTURES]
    for processor, compiler, level in product(PROCESSORS.values(), COMPILERS, LEVELS):
        if level == "-O2" and not processor.emulator:
            jobs = native
        else:
            jobs = emulated if (compiler, level) == ("gcc", "-O2") else short
        work.append((runner_target(Build(processor, compiler, level)), jobs))
    lengths = (
        f"Every build runs every model on {_SHORT_LENGTHS}.\n"
        "This machine's processor, at -O2 and in MicroPython, also runs all nights whole.\n"
        "Each emulated one, with gcc -O2 and in MicroPython, runs each real night whole with one "
        f"model, and the 16 hours with all but {' and '.join(_NOT_EMULATED_FOR_16_HOURS)}."
    )
    return Plan(work, lengths, skipped)


def quick_plan() -> Plan:
    real, skipped = _real_jobs()
    jobs = _short_jobs(real)
    builds = [Build(PROCESSORS[name], compiler, level) for name, compiler, level in _QUICK_BUILDS]
    targets = [*map(runner_target, builds), module_target("x64")]
    day = day_job()
    work = [(target, [*jobs[turn % 3 :: 3], day]) for turn, target in enumerate(targets)]
    return Plan(work, f"Each build runs every third job, on {_SHORT_LENGTHS}, and a day.", skipped)


def _real_jobs() -> tuple[list[Job], list[str]]:
    present = list(filter(has_recording, RECORDINGS))
    remedy = "for lack of its recordings; set SLEEPWARP_SHARED"
    skipped = [f"{name}, {remedy}" for name in RECORDINGS if name not in present]
    return [job for name in present for job in real_jobs(name)], skipped


def _short_jobs(real: list[Job]) -> list[Job]:
    return [*(shortened(job, _SHORT_EPOCHS) for job in real), *extreme_jobs()]
