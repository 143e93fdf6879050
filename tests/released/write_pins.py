"""Writes the pins of the installed version, when it is released.

    PYTHONPATH=tests python -m released.write_pins [PART...]

It never replaces a file: a release's pins do not change.
"""

import sys

import sleepwarp
from released.surface.commands import describe_programs
from released.surface.headers import describe_headers
from released.surface.micropython import STUB, describe_stub
from released.surface.pins import HOME
from released.surface.python_api import describe_package
from sleepwarp_hil.sources import ROOT

PARTS = {
    "python": lambda: describe_package(sleepwarp),
    "commands": describe_programs,
    "headers": lambda: describe_headers(ROOT),
    "micropython": lambda: describe_stub((ROOT / STUB).read_text()),
}


def write_pins(folder, parts):
    folder.mkdir(exist_ok=True)
    for part in parts:
        path = folder / f"{part}.txt"
        if path.exists():
            print(f"kept {path}")
        else:
            path.write_text("".join(f"{fact}\n" for fact in dict.fromkeys(PARTS[part]())))
            print(f"wrote {path}")


if __name__ == "__main__":
    write_pins(HOME / sleepwarp.__version__, sys.argv[1:] or PARTS)
