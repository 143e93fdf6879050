"""Writes the pins of the installed version, when it is released.

    PYTHONPATH=tests python -m released.write_pins [PART...]

It never replaces a file, since a release's pins do not change. First put the release's
``module_calls.py``, and the programs of its manual, in its folder.
"""

import sys
import tempfile
from pathlib import Path

import sleepwarp
from released.surface import outputs
from released.surface.bits import describe_model, shipped_models
from released.surface.commands import describe_programs
from released.surface.headers import describe_headers
from released.surface.micropython import STUB, describe_module, describe_stub
from released.surface.pins import HOME
from released.surface.python_api import describe_package
from sleepwarp_hil.sources import ROOT

FOLDER = HOME / sleepwarp.__version__

# Each is given an empty folder to work in.
PARTS = {
    "python": lambda _: describe_package(sleepwarp),
    "commands": lambda _: describe_programs(),
    "headers": lambda _: describe_headers(ROOT),
    "micropython": lambda _: describe_stub((ROOT / STUB).read_text()),
    "module-calls": lambda scratch: describe_module(FOLDER / "module_calls.py", scratch),
    "models": lambda _: (fact for name in shipped_models() for fact in describe_model(name)),
    "night-outputs": outputs.describe_night_outputs,
    "study-outputs": outputs.describe_study_outputs,
    "device-outputs": outputs.describe_device_outputs,
    "strap-outputs": outputs.describe_strap_outputs,
}


def write_pins(folder, parts):
    folder.mkdir(exist_ok=True)
    for part in parts:
        path = folder / f"{part}.txt"
        if path.exists():
            print(f"kept {path}")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            facts = dict.fromkeys(PARTS[part](Path(scratch)))
        path.write_text("".join(f"{fact}\n" for fact in facts))
        print(f"wrote {path}")


if __name__ == "__main__":
    write_pins(FOLDER, sys.argv[1:] or PARTS)
