"""Builds the bare-metal firmware."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from sleepwarp.firmware import sources as source_list
from sleepwarp.firmware.build_cache import cached_build
from sleepwarp.firmware.sources import (
    FREESTANDING,
    RELEASED_PARTS,
    ROOT,
    core_includes,
    core_sources,
    only,
    public_includes,
)
from sleepwarp.firmware.tools import need_tool, run_tool


@dataclass(frozen=True)
class Board:
    name: str  # also QEMU's, if that runs it
    cpu: str
    ram_bytes: int
    stopwatch_hz: int
    parts: tuple[str, ...] | None = None  # of the core, if its flash cannot hold them all
    keeps_nights: bool = True  # or else it only checks the core, and has every part
    folders: tuple[str, ...] = ()  # of edge/baremetal, that it shares with other boards
    page_bytes: int = 1024  # of its flash


BOARDS = {
    board.name: board
    for board in (
        Board("mps2-an386", "cortex-m4", 4 << 20, 25_000_000),
        Board(
            "microbit",
            "cortex-m0",
            16 << 10,
            16_000_000,
            (*RELEASED_PARTS, "BLOCKS"),
            folders=("nordic",),
        ),
        Board(
            "nrf52840",
            "cortex-m4",
            256 << 10,
            64_000_000,
            folders=("nordic", "band"),
            page_bytes=4096,
        ),
    )
}


def cached_firmware(name: str, ram_bytes: int | None = None, keeps_nights: bool = True) -> Path:
    """Builds a board's ELF file or reuses it, which needs no compiler. It is the cache's own."""
    ram_bytes = ram_bytes or BOARDS[name].ram_bytes
    board = replace(BOARDS[name], ram_bytes=ram_bytes, keeps_nights=keeps_nights)
    kind = f"firmware-{name}-{ram_bytes}" + "-checks" * (not keeps_nights)
    return cached_build(kind, ".elf", _inputs, partial(build_firmware, board))


def build_firmware(
    board: Board, folder: Path, root: Path = ROOT, flags: Sequence[str] = ()
) -> Path:
    """Returns the ELF file. Nothing is linked but our own code: no libc and no libgcc."""
    if board.parts and board.keeps_nights:
        flags = [*only(board.parts), *flags]
    compiler = _compiler(board.cpu, flags)
    # The tracker lies apart, since a check of the core reports the size of what it runs.
    tracking = [file for file in core_sources(root) if _is_tracking(file)]
    staging = [file for file in core_sources(root) if file not in tracking]
    _compile_object(compiler, staging, root, folder / "core.o")
    _compile_object(compiler, tracking, root, folder / "tracker.o")
    edge = root / "edge" / "baremetal"
    sources = [
        file
        for name in (".", "cortex_m", *board.folders)
        for file in sorted((edge / name).glob("*.c"))
    ]
    own = edge / "boards" / board.name.replace("-", "_")
    sources += [own.with_suffix(".c"), *sorted(own.glob("*.c"))]
    if not board.keeps_nights:
        sources = [source for source in sources if source != own / "flash.c"]
    linking = [f"-Wl,--gc-sections,--defsym=ram_bytes={board.ram_bytes}", "-T"]
    linking += [str(edge / "cortex_m" / "layout.ld"), "-o", "firmware.elf"]
    command = [
        *compiler,
        *public_includes(root),
        f"-I{edge}",
        f"-DFLASH_PAGE_BYTES={board.page_bytes}",
    ]
    run_tool([*command, *sources, "core.o", "tracker.o", *linking], "building the firmware", folder)
    return folder / "firmware.elf"


def compile_core(cpu: str, folder: Path, root: Path = ROOT, flags: Sequence[str] = ()) -> Path:
    """Compile all of it into one object."""
    return _compile_object(_compiler(cpu, flags), core_sources(root), root, folder / "core.o")


def _compile_object(compiler: list[str], files: list[Path], root: Path, out: Path) -> Path:
    command = [*compiler, *core_includes(root), "-r", "-o", out.name]
    run_tool([*command, *files], "compiling the core", out.parent)
    return out


def _is_tracking(source: Path) -> bool:
    return source.parent.name in ("store", "tracker") or source.stem in ("fields", "log_payloads")


def _compiler(cpu: str, flags: Sequence[str]) -> list[str]:
    return [
        need_tool("arm-none-eabi-gcc"),
        *(f"-mcpu={cpu}", "-mthumb", "-Os", "-ffunction-sections", "-fdata-sections"),
        *(*FREESTANDING, "-nostdlib", *flags),
    ]


def _inputs() -> list[Path]:
    patterns = ("csrc/include/**/*.h", "csrc/src/**/*.[ch]", "edge/baremetal/**/*.*")
    files = [file for pattern in patterns for file in sorted(ROOT.glob(pattern))]
    return [*files, Path(__file__), Path(source_list.__file__)]
