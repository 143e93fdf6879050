"""Builds the bare-metal firmware."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from sleepwarp.firmware import sources as source_list
from sleepwarp.firmware.build_cache import cached_build
from sleepwarp.firmware.sources import FREESTANDING, ROOT, core_includes, core_sources
from sleepwarp.firmware.tools import need_tool, run_tool


@dataclass(frozen=True)
class Board:
    name: str  # also QEMU's
    cpu: str
    ram_bytes: int
    stopwatch_hz: int


BOARDS = {
    board.name: board
    for board in (
        Board("mps2-an386", "cortex-m4", 4 << 20, 25_000_000),
        Board("microbit", "cortex-m0", 16 << 10, 16_000_000),
    )
}


def cached_firmware(name: str, ram_bytes: int | None = None) -> Path:
    """Builds a board's ELF file or reuses it, which needs no compiler. It is the cache's own."""
    board = replace(BOARDS[name], ram_bytes=ram_bytes or BOARDS[name].ram_bytes)
    kind = f"firmware-{name}-{board.ram_bytes}"
    return cached_build(kind, ".elf", _inputs, partial(build_firmware, board))


def build_firmware(
    board: Board, folder: Path, root: Path = ROOT, flags: Sequence[str] = ()
) -> Path:
    """Returns the ELF file. Nothing is linked but our own code: no libc and no libgcc."""
    compile_core(board.cpu, folder, root, flags)
    compiler = _compiler(board.cpu, root, flags)
    edge = root / "edge" / "baremetal"
    sources = [*sorted(edge.glob("*.c")), *sorted(edge.glob("cortex_m/*.c"))]
    own = edge / "boards" / board.name.replace("-", "_")
    sources += [own.with_suffix(".c"), *sorted(own.glob("*.c"))]
    linking = [f"-Wl,--gc-sections,--defsym=ram_bytes={board.ram_bytes}", "-T"]
    linking += [str(edge / "cortex_m" / "layout.ld"), "-o", "firmware.elf"]
    run_tool(
        [*compiler, f"-I{edge}", *sources, "core.o", *linking], "building the firmware", folder
    )
    return folder / "firmware.elf"


def compile_core(cpu: str, folder: Path, root: Path = ROOT, flags: Sequence[str] = ()) -> Path:
    """As one object, so that the firmware can tell its size."""
    command = [*_compiler(cpu, root, flags), "-r", "-o", "core.o"]
    run_tool([*command, *core_sources(root)], "compiling the core", folder)
    return folder / "core.o"


def _compiler(cpu: str, root: Path, flags: Sequence[str]) -> list[str]:
    return [
        need_tool("arm-none-eabi-gcc"),
        *(f"-mcpu={cpu}", "-mthumb", "-Os", "-ffunction-sections", "-fdata-sections"),
        *(*FREESTANDING, "-nostdlib", *core_includes(root), *flags),
    ]


def _inputs() -> list[Path]:
    patterns = ("csrc/include/**/*.h", "csrc/src/**/*.[ch]", "edge/baremetal/**/*.*")
    files = [file for pattern in patterns for file in sorted(ROOT.glob(pattern))]
    return [*files, Path(__file__), Path(source_list.__file__)]
