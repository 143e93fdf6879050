"""Builds the fuzzer's driver with gcc."""

from collections.abc import Sequence
from pathlib import Path

from hil.campaigns.firmware_on_host import (
    COMPILER,
    EDGE,
    HOST_BOARD,
    SANITIZERS,
    firmware_sources,
    inputs_of,
)
from sleepwarp.firmware.build_cache import cached_build
from sleepwarp.firmware.sources import ROOT, core_sources
from sleepwarp.firmware.tools import compile_each, run_tool

_DRIVER, _C_TESTS = Path(__file__).with_name("driver"), ROOT / "tests" / "c"
_COMPILER = [*COMPILER, "-O1", f"-I{_C_TESTS}"]
_WHAT = "building the fuzzer"


def _sources() -> list[Path]:
    own = [*sorted(_DRIVER.glob("*.c")), _C_TESTS / "inputs.c", _C_TESTS / "run_night.c"]
    return [*core_sources(), *firmware_sources(), *own]


def _flags(source: Path) -> tuple[str, ...]:
    """Only code that decides on the input guides the search. Tracing the rest would slow it."""
    if source.name == "watching.c":
        return ()
    guides = source.parent.name in ("model", "link", "score", "store", "tracker", EDGE.name)
    return (*SANITIZERS, *["-fsanitize-coverage=trace-pc"] * guides)


def _archive(folder: Path, extra_flags: Sequence[str] = ()) -> Path:
    objects = []
    for flags in sorted({_flags(source) for source in _sources()}):
        alike = [source for source in _sources() if _flags(source) == flags]
        objects += compile_each([*_COMPILER, *flags, *extra_flags], alike, _WHAT, folder)
    # The board's own functions must come before their weak defaults.
    objects.sort(key=lambda name: not name.startswith(HOST_BOARD.name))
    run_tool(["ar", "rcs", "fuzzer.a", *objects], _WHAT, folder)
    return folder / "fuzzer.a"


def build_driver(folder: Path, altered: Sequence[Path] = (), counts_lines: bool = False) -> Path:
    """An altered source replaces the one that defines the same names."""
    headers = [*_DRIVER.glob("*.h"), _C_TESTS / "check.h", Path(__file__)]
    gcov = ["--coverage", "-O0"] * counts_lines
    if counts_lines:
        archive = _archive(folder, gcov)
    else:
        archive = cached_build("fuzzer", ".a", lambda: inputs_of(_sources() + headers), _archive)
    linking = [*map(str, altered), str(archive), "-Wl,--wrap=slw_arena_take", "-o", "driver"]
    run_tool([*_COMPILER, *SANITIZERS, *gcov, *linking], _WHAT, folder)
    return folder / "driver"
