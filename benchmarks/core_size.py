"""The core's code and tables on Cortex-M, whole and with signals left out."""

import tempfile
from collections.abc import Collection, Sequence
from pathlib import Path

from benchmarks.budgets import CORE_BYTES
from benchmarks.timing import conclude
from sleepwarp.core.native import lib
from sleepwarp.data.signals import KINDS
from sleepwarp.firmware.baremetal import compile_core
from sleepwarp.firmware.tools import need_tool, run_tool

_BUILDS = (["resp"], ["resp", "activity"], ["heart_rate", "accel"], ["ecg"], ["activity"])
_CMSIS_BYTES_A_CELL = 9  # a float of distance, a float of cost, and a byte of window


def only(kinds: Collection[str]) -> list[str]:
    return [f"-DSLW_NO_{kind.upper()}" for kind in KINDS if kind not in kinds]


def core_bytes(cpu: str, flags: Sequence[str] = ()) -> int:
    """All that any function of the public headers reaches."""
    public = [name for name in dir(lib) if name.startswith("slw_")]
    kept = ["-Wl,--gc-sections", *(f"-Wl,--undefined={name}" for name in public)]
    with tempfile.TemporaryDirectory(prefix="sleepwarp-") as name:
        core = compile_core(cpu, Path(name), flags=[*flags, *kept])
        table = run_tool([need_tool("arm-none-eabi-size"), core], "measuring", Path(name))
    return int(table.splitlines()[1].split()[0])


def main() -> None:
    whole = core_bytes("cortex-m4")
    print(f"the whole core: {whole:,} bytes on the M4, {core_bytes('cortex-m0'):,} on the M0")
    for kinds in _BUILDS:
        print(f"  only {' and '.join(kinds)}: {core_bytes('cortex-m4', only(kinds)):,} on the M4")
    theirs = _CMSIS_BYTES_A_CELL * 300 * 300
    print(
        f"DTW of 300 by 300: {lib.slw_warp_bytes(300):,} bytes; CMSIS-DSP's would take {theirs:,}"
    )
    conclude({"the core's size": whole > CORE_BYTES})


if __name__ == "__main__":
    main()
