"""Runs jobs in the MicroPython module, through edge/micropython/replay.py."""

import json
import shutil
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

from sleepwarp.data.hil import Outputs
from sleepwarp.emulation.micropython_qemu import run_on_qemu
from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware.sources import APP_SOURCES
from sleepwarp.firmware.tools import need_tool, run_tool

from .jobs import Job

# Starting an emulator takes longer than most jobs, so one does all, each on files of its own.
_SCRIPT = """
import sys, replay
for number, is_live in enumerate({}):
    replay.open = lambda name, mode: open(str(number) + name, mode)
    sys.argv.clear()
    sys.argv.extend(["verdict"] + ["live"] * is_live)
    replay.main()
"""


def run_in_module(architecture: str, jobs: Sequence[Job], folder: Path) -> Iterator[Outputs]:
    """The folder holds the module. A failure is raised in place of that job's outputs."""
    try:
        yield from _run_all(architecture, jobs, folder)
    except SleepwarpError:
        for job in jobs[:-1]:  # the last is blamed if no other fails alone
            yield from _run_all(architecture, [job], folder)
        raise


def _run_all(architecture: str, jobs: Sequence[Job], folder: Path) -> list[Outputs]:
    shutil.copy(APP_SOURCES / "replay.py", folder)
    for number, job in enumerate(jobs):
        rates_mhz = job.feed.rates_mhz
        header = struct.pack(f"<{1 + len(rates_mhz)}i", len(rates_mhz), *rates_mhz)
        (folder / f"{number}model.bin").write_bytes(job.model.blob)
        (folder / f"{number}samples.bin").write_bytes(header + job.packed_pieces)
    script = _SCRIPT.format([int(bool(job.host.live_results)) for job in jobs])
    if architecture == "x64":
        command = [need_tool("micropython"), "-X", "heapsize=8M", "-c", script]
        said = run_tool(command, "the replay in MicroPython", folder)
    else:
        said = run_on_qemu(architecture, script, folder)
    outputs = []
    for number, told in enumerate(map(json.loads, said.splitlines())):
        rows, results, live_results = (
            _records(folder / f"{number}{name}.bin", told["epochs"])
            for name in ("rows", "results", "live")
        )
        verdict = (folder / f"{number}verdict.bin").read_bytes()
        outputs.append(
            Outputs(rows, results, tuple(told["saturations"]), live_results, verdict=verdict)
        )
    return outputs


def _records(path: Path, count: int) -> list[bytes]:
    content = path.read_bytes()
    size = len(content) // count
    return [content[at : at + size] for at in range(0, len(content), size or 1)]
