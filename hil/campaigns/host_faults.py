"""Kills `sleepwarp collect`, and fills its disk. The next run must leave what a clean one does."""

import random
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from sleepwarp import collect_nights, device_status, replay_night, simulate_night
from sleepwarp.emulation.simulated_board import SimulatedBoard

from .running import Counts, at, copy_of, expect, flash_of, run

_TIMEOUT_S = 300
_PAGE_BYTES = 4096
_DYING_COLLECT = Path(__file__).with_name("dying_collect.py")

Tree = dict[str, bytes | None]


def host_faults(template: Path, every: int, kills: int, sizes: int, seed: int) -> Counts:
    """Kills it at every so-manyth file operation and at seeded moments, and tries sizes of disk."""
    chance, counts = random.Random(seed), Counts()
    with copy_of(template) as board:
        for night in range(2):
            replay_night(simulate_night(hours=0.1, seed=night), board.port)
        with at("without a fault"):
            trials = _Trials(board)
        for number in range(chance.randrange(every), len(trials.operations), every):
            with trials.one(
                f"a kill before operation {number}, {trials.operations[number]}"
            ) as out:
                status = _dying_collect(number, board.port, out).returncode
                expect(status == -signal.SIGKILL, f"it was not killed, and exited with {status}")
            counts["kills between file operations"] += 1
        while counts["kills at seeded moments"] < kills:
            share = chance.random()
            with trials.one(f"a kill {share:.3f} of the way through") as out:
                counts["kills at seeded moments"] += _kill(board.port, out, share * trials.takes_s)
        pages = range(1, trials.needed_pages + 1)
        for size in chance.sample(pages, min(sizes, len(pages))):
            with trials.one(f"a disk of {size} pages", size) as out:
                counts[_fill(board.port, out, size)] += 1
    return counts


class _Trials:
    def __init__(self, board: SimulatedBoard) -> None:
        self._board, self._flash = board, flash_of(board)
        with tempfile.TemporaryDirectory() as folder:
            began = time.monotonic()
            done = _dying_collect(-1, board.port, Path(folder, "nights"))
            self.takes_s, self._clean = time.monotonic() - began, _tree(Path(folder, "nights"))
        expect(done.returncode == 0 and done.stdout.count("the same bits") == 2, done.stderr)
        lines = (line.partition("operation ") for line in done.stdout.splitlines())
        self.operations = [operation for _, found, operation in lines if found]
        self.needed_pages = sum(-(-len(one or b"") // _PAGE_BYTES) for one in self._clean.values())

    @contextmanager
    def one(self, name: str, disk_pages: int = 0) -> Iterator[Path]:
        """Yields the folder to collect into, and then collects again with room to spare."""
        self._board.reset(flash=self._flash)
        with at(name), tempfile.TemporaryDirectory() as disk:
            with _small_disk(Path(disk), disk_pages) as enlarge:
                yield (out := Path(disk, "nights"))
                enlarge()
                collect_nights(self._board.port, out)
                found = _tree(out)
            names = sorted(found.keys() ^ self._clean.keys())
            expect(not names, f"these are missing or left over: {names}")
            names = [one for one in found if found[one] != self._clean[one]]
            expect(not names, f"these are not as after a clean run: {names}")
            expect(device_status(self._board.port).finished_nights == 0, "the device keeps a night")


def _tree(root: Path) -> Tree:
    return {
        path.relative_to(root).as_posix(): path.read_bytes() if path.is_file() else None
        for path in root.rglob("*")
    }


def _dying_collect(fatal: int, port: str, out: Path) -> "subprocess.CompletedProcess[str]":
    command = [sys.executable, "-P", str(_DYING_COLLECT), str(fatal), port, str(out)]
    return subprocess.run(command, capture_output=True, text=True, timeout=_TIMEOUT_S)


def _collect_command(port: str, out: Path) -> list[str]:
    return [sys.executable, "-m", "sleepwarp", "collect", port, "--out", str(out)]


def _kill(port: str, out: Path, after_s: float) -> bool:
    """False if it had finished."""
    with suppress(subprocess.TimeoutExpired):  # by which it has sent SIGKILL
        subprocess.run(_collect_command(port, out), capture_output=True, timeout=after_s)
        return False
    return True


@contextmanager
def _small_disk(folder: Path, pages: int) -> Iterator[Callable[[], object]]:
    """A tmpfs, if we may mount one. Yields the way to enlarge it."""

    def succeeds(*command: str) -> bool:
        return subprocess.run([*command, folder], capture_output=True).returncode == 0

    size = f"size={pages * _PAGE_BYTES}"
    is_mounted = pages and succeeds("mount", "-t", "tmpfs", "-o", size, "tmpfs")
    try:
        yield lambda: is_mounted and succeeds("mount", "-o", "remount,size=16m")
    finally:
        if is_mounted:
            succeeds("umount")


def _fill(port: str, out: Path, pages: int) -> str:
    """Without a small disk, a limit on each file's size imitates one. Returns what to count."""
    is_real, limit = out.parent.is_mount(), (pages * _PAGE_BYTES // 8,) * 2
    done = subprocess.run(
        _collect_command(port, out),
        capture_output=True,
        text=True,
        timeout=_TIMEOUT_S,
        preexec_fn=None if is_real else partial(resource.setrlimit, resource.RLIMIT_FSIZE, limit),
    )
    if done.returncode == 0:
        return "disks that had room"
    cause = "no space left on device" if is_real else "file too large"
    said = done.stderr.splitlines()[-1]
    expect(done.returncode == 1 and cause in said and str(out) in said, f"it says: {said}")
    return "full disks" if is_real else "limits on a file's size"


if __name__ == "__main__":
    run(host_faults, every=1, kills=30, sizes=30)
