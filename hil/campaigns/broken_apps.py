"""Shows that app_power_cuts can fail: each copy of the app here breaks one guarantee."""

import tempfile
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

from sleepwarp.device.install import micropython
from sleepwarp.device.install.repl import mpremote
from sleepwarp.firmware.sources import APP_SOURCES

from .app_power_cuts import app_power_cuts
from .running import Counts, Violation, copy_of, expect, flash_of, run


class Flaw(NamedTuple):
    file: str
    line: str
    in_its_place: str
    steps: str  # in which a cut shows it
    points: int
    violation: str


FLAWS = {
    "puts off writing its log": Flaw(
        "wearable/store.py",
        "elif operation == core.FILE_SYNC:",
        "elif operation == core.FILE_SYNC and self._waiting_bytes < 1500 and any(\n"
        "            one[2:3] == bytes([8]) for some in self._waiting.values() for one in some\n"
        "        ):  # a mark waits\n"
        "            pass\n"
        "        elif operation == core.FILE_SYNC:",
        "short night: logging",
        0,
        "are lost",
    ),
    "renames a night in two steps": Flaw(
        "wearable/store.py",
        "os.rename(self._path(number), ",
        'os.rename(self._path(number), "draft"); os.rename("draft", ',
        "short night: stop",
        0,
        "which was in progress, is lost",
    ),
    "removes the old model first": Flaw(
        "wearable/updates.py",
        'os.rename(path + ".put", path)',
        'files.remove(path); os.rename(path + ".put", path)',
        "model update",
        90,
        "its model is None",
    ),
    "forgets its numbers": Flaw(
        "wearable/store.py",
        'files.replace(_LAST_NUMBER, number.to_bytes(4, "little"))',
        "pass",
        "erasure",
        20,
        "is used again",
    ),
    "does not fall back on the old app": Flaw(
        "main.py", ', "sleepwarp/app.old"', "", "installation", 300, "no answer to HELLO"
    ),
}


def broken_apps(template: Path, seed: int) -> Counts:
    return Counts(caught(template, name, seed) for name in FLAWS)


def caught(template: Path, name: str, seed: int) -> str:
    """Returns the violation."""
    flaw = FLAWS[name]
    source = (APP_SOURCES / flaw.file).read_text()
    expect(flaw.line in source, f"{flaw.file} no longer has {flaw.line}")
    with tempfile.TemporaryDirectory() as folder:
        with copy_of(template, speed=1.0) as board:
            micropython.survey(repeat(board.port))
            (copy := Path(folder, "flawed.py")).write_text(
                source.replace(flaw.line, flaw.in_its_place)
            )
            place = ":" if flaw.file == "main.py" else ":sleepwarp/app/"
            mpremote(board.port, ["cp", copy, place + flaw.file])
            Path(folder, "flash").write_bytes(flash_of(board))
            Path(folder, "id").write_text(board.plan["id"])
        try:
            app_power_cuts(Path(folder), 1, flaw.points, seed, flaw.steps)
        except Violation as violation:
            expect(
                flaw.violation in str(violation), f"an app that {name} fails otherwise: {violation}"
            )
            return f"an app that {name}: {violation}"
    raise Violation(f"an app that {name} passes")


if __name__ == "__main__":
    run(broken_apps)
