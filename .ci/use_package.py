"""Usage: use_package.py SOURCE

Checks that the installed package holds all that SOURCE has for it, and runs its commands in the
current folder.
"""

import json
import os
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

from sleepwarp import load_model, simulate_night
from sleepwarp.io.edf.simulated import simulated_edf

COMMAND = Path(sys.executable).with_name("sleepwarp")
TRAVELLING = {
    "host/sleepwarp": "sleepwarp",
    "host/sleepwarp_hil": "sleepwarp_hil",
    "csrc": "sleepwarp/firmware/source_tree/csrc",
    "edge": "sleepwarp/firmware/source_tree/edge",
}


def check_contents(source: Path) -> None:
    installed = {file.as_posix() for file in distribution("sleepwarp").files or []}
    wanted = {
        f"{place}/{file.relative_to(source / folder).as_posix()}"
        for folder, place in TRAVELLING.items()
        for file in (source / folder).rglob("*")
        if file.is_file()
    }
    assert {"sleepwarp/py.typed", "sleepwarp_hil/py.typed"} <= wanted
    assert not wanted - installed, f"not in the package: {sorted(wanted - installed)}"
    assert any(name.endswith(".dist-info/licenses/LICENSE") for name in installed)


def run(line: str) -> str:
    return subprocess.check_output([COMMAND, *line.split()], text=True)


def check_on_the_host() -> None:
    run("demo --out demo")
    run("score demo/simulated.edf --out scored")
    assert Path("scored/epochs.csv").read_text() == Path("demo/epochs.csv").read_text()
    run("export breathing --format blob --out model.bin")
    assert Path("model.bin").read_bytes() == load_model("breathing").blob
    run("export breathing --format zephyr --out module")
    assert {"LICENSE", "zephyr", "samples"} <= {path.name for path in Path("module").iterdir()}
    run("export breathing --format single --out single")
    subprocess.run(
        "cc -Isingle single/*.c single/example/*.c && ./a.out >log", shell=True, check=True
    )
    run("hil single/example/vectors.bin --log log")


def check_flash() -> None:
    with subprocess.Popen([COMMAND, "virtual"], stdout=subprocess.PIPE, text=True) as virtual:
        try:
            assert "Self-test passed" in run(f"flash {virtual.stdout.readline()}")
        finally:
            virtual.terminate()
    run("flash --hex firmware.hex")
    assert Path("firmware.hex").read_text().endswith(":00000001FF\n")


def check_hil() -> None:
    Path("short.edf").write_bytes(simulated_edf(simulate_night(hours=0.1)))
    for target in ("qemu-m4", "qemu-micropython"):
        result = json.loads(run(f"hil short.edf --target {target} --json"))
        assert (result["scored_epochs"], result["mismatches"]) == (12, 0), result


if __name__ == "__main__":
    os.environ["SLEEPWARP_HOME"] = str(Path("home").resolve())
    check_contents(Path(sys.argv[1]))
    check_on_the_host()
    check_flash()
    check_hil()
    print("The installed package ran demo, score, export, flash and hil.")
