"""The core's code and tables on Cortex-M, for each build and each optional part."""

import re
import tempfile
from functools import cache
from pathlib import Path

from benchmarks.budgets import CORE_BYTES, PARTS
from benchmarks.timing import conclude
from sleepwarp.core.native import lib
from sleepwarp.firmware.baremetal import compile_core
from sleepwarp.firmware.sources import RELEASED_PARTS, ROOT, only
from sleepwarp.firmware.tools import need_tool, run_tool

_BUILDS = (("RESP",), ("RESP", "ACTIVITY"), ("HEART_RATE", "ACCEL"), ("ECG",), ("ACTIVITY",))
_CMSIS_BYTES_A_CELL = 9  # a float of distance, a float of cost, and a byte of window


@cache
def core_bytes(cpu: str, parts: tuple[str, ...] = RELEASED_PARTS) -> int:
    """Measure all that the functions of 0.1.0, and those of these parts, reach."""
    pinned = (ROOT / "tests/released/0.1.0/headers.txt").read_text()
    starts = tuple(start for part in parts if part in PARTS for start in PARTS[part].calls)
    headers = "".join(path.read_text() for path in (ROOT / "csrc/include").rglob("*.h"))
    calls = set(re.findall(r"function (slw_\w+)", pinned))
    calls |= {name for name in re.findall(r"\b(slw_\w+)\(", headers) if name.startswith(starts)}
    kept = ["-Wl,--gc-sections", *(f"-Wl,--undefined={name}" for name in sorted(calls))]
    with tempfile.TemporaryDirectory(prefix="sleepwarp-") as name:
        core = compile_core(cpu, Path(name), flags=[*only(parts), *kept])
        table = run_tool([need_tool("arm-none-eabi-size"), core], "measuring", Path(name))
    return int(table.splitlines()[1].split()[0])


def part_bytes(part: str) -> int:
    """Measure what a part adds, on the M4, to the released ones and those that it needs."""
    without = (*RELEASED_PARTS, *PARTS[part].needs)
    return core_bytes("cortex-m4", (*without, part)) - core_bytes("cortex-m4", without)


def main() -> None:
    released, on_m0 = core_bytes("cortex-m4"), core_bytes("cortex-m0")
    print(f"the parts of 0.1.0: {released:,} bytes on the M4, {on_m0:,} on the M0")
    for kinds in _BUILDS:
        print(f"  only {' and '.join(kinds)}: {core_bytes('cortex-m4', kinds):,} on the M4")
    for name, part in PARTS.items():
        print(f"  {name} adds {part_bytes(name):,}, of a budget of {part.code_bytes:,}")
    theirs = _CMSIS_BYTES_A_CELL * 300 * 300
    print(
        f"DTW of 300 by 300: {lib.slw_warp_bytes(300):,} bytes; CMSIS-DSP's would take {theirs:,}"
    )
    over = {name: part_bytes(name) > part.code_bytes for name, part in PARTS.items()}
    conclude({"the released parts' size": released > CORE_BYTES, **over})


if __name__ == "__main__":
    main()
