"""The host's side of runner.c: the jobs that it reads, and the outputs that it writes."""

import struct
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from sleepwarp.core.native import lib
from sleepwarp.data.hil import Outputs
from sleepwarp.errors import SleepwarpError

from .jobs import Job

_TIMEOUT_S = 900
_END = -1
_JOB_DONE = 7


def run_jobs(command: Sequence[str], jobs: Sequence[Job], folder: Path) -> Iterator[Outputs]:
    """One process does them all. If it fails, this raises in place of that job's outputs.

    The two files are its standard streams, and also lie where semihosting finds them.
    """
    inputs, outputs = folder / "jobs.bin", folder / "outputs.bin"
    with inputs.open("wb") as file:
        file.write(struct.pack("<i", len(jobs)))
        for job in jobs:
            _write(job, file)
    with inputs.open("rb") as source, outputs.open("wb") as sink:
        try:
            done = subprocess.run(
                command,
                cwd=folder,
                stdin=source,
                stdout=sink,
                stderr=subprocess.PIPE,
                timeout=_TIMEOUT_S,
            )
            said = " ".join(done.stderr.decode(errors="replace").split())[-300:]
            ending = f"it stopped with status {done.returncode}: {said or 'no message'}"
        except subprocess.TimeoutExpired:
            ending = f"it took over {_TIMEOUT_S} s and was stopped"
    yield from _decode(outputs.read_bytes())
    raise SleepwarpError(ending)


def _write(job: Job, file: BinaryIO) -> None:
    blob, rates_mhz = job.model.blob, job.feed.rates_mhz
    rates_mhz += [0] * (lib.SLW_MAX_SIGNALS - len(rates_mhz))
    file.write(struct.pack(f"<i{len(blob)}s{len(rates_mhz)}i", len(blob), blob, *rates_mhz))
    file.write(job.packed_pieces + struct.pack("<i", _END))


def _decode(content: bytes) -> Iterator[Outputs]:
    kinds: list[list[bytes]] = [[] for _ in range(_JOB_DONE)]
    at = 0
    while at + 2 <= len(content):
        kind, size = content[at : at + 2]
        if kind == _JOB_DONE:
            rows, results, live_results, saturations, rest, rest_results, verdict = kinds
            counts = tuple(int.from_bytes(count, "little") for count in saturations)
            yield Outputs(
                rows, results, counts, live_results, rest, rest_results, b"".join(verdict)
            )
            kinds = [[] for _ in range(_JOB_DONE)]
        else:
            kinds[kind].append(content[at + 2 : at + 2 + size])
        at += 2 + size
