"""Runs a plan, and counts."""

import logging
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware.tools import find_tool

from .jobs import Job
from .plans import Plan
from .targets import Run, Target

log = logging.getLogger(__name__)


@dataclass
class Tally:
    builds: int = 0
    kernels: set[str] = field(default_factory=set)
    models: set[str] = field(default_factory=set)
    nights: set[str] = field(default_factory=set)
    runs: int = 0
    epochs: int = 0
    scored_epochs: int = 0
    values: int = 0
    mismatches: int = 0
    failures: list[str] = field(default_factory=list)  # a run's first mismatch, or why it stopped
    skipped: list[str] = field(default_factory=list)


def run_plan(plan: Plan) -> Tally:
    tally = Tally(skipped=list(plan.skipped))
    for target, jobs in plan.work:
        if lacking := [tool for tool in target.tools if not find_tool(tool)]:
            tally.skipped.append(f"{target.name}, for lack of {' and '.join(lacking)}")
        else:
            log.info("%s: %d jobs", target.name, len(jobs))
            with tempfile.TemporaryDirectory(prefix="same-bits-") as folder:
                _run_target(target, jobs, Path(folder), tally)
    return tally


def _run_target(target: Target, jobs: Sequence[Job], folder: Path, tally: Tally) -> None:
    try:
        kernels = target.prepare(folder)
    except SleepwarpError as error:
        tally.failures.append(f"{target.name}: {error}")
        return
    tally.builds += 1
    tally.kernels.update(kernels)
    if target.has_kernels and len(kernels) == 1:
        tally.skipped.append(f"{target.name}'s vector kernel, which this processor cannot run")
    for kernel, run in kernels.items():
        _compare(target.name + f" ({kernel})" * target.has_kernels, run, jobs, tally)


def _compare(name: str, run: Run, jobs: Sequence[Job], tally: Tally) -> None:
    outputs = run(jobs)
    for job in jobs:
        try:
            check = job.check(next(outputs))
        except SleepwarpError as error:
            tally.failures.append(f"{name}, {job}: {error}")
            return
        tally.models.add(job.model.name)
        tally.nights.add(job.night)
        tally.runs += 1
        tally.epochs += len(job.host.rows)
        tally.scored_epochs += job.scored_epochs
        tally.values += check.values
        tally.mismatches += check.mismatches
        if check.first_mismatch:
            tally.failures.append(f"{name}, {job}: {check.first_mismatch}")
