"""Where the C and MicroPython sources are: inside an installed package, or in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_PACKAGED = _PACKAGE / "source_tree"
ROOT = _PACKAGED if _PACKAGED.is_dir() else _PACKAGE.parents[2]
APP_SOURCES = ROOT / "edge" / "micropython"
BOARD_SOURCES = _PACKAGE.parent / "emulation" / "board"

# Without the last two, gcc calls library helpers that a native module cannot link.
FREESTANDING = ("-std=c99", "-ffreestanding", "-fno-jump-tables", "-fno-stack-protector")


def core_sources(root: Path = ROOT) -> list[Path]:
    return sorted(root.glob("csrc/src/*/*.c"))


def core_includes(root: Path = ROOT) -> list[str]:
    return [f"-I{root / 'csrc' / folder}" for folder in ("include", "src")]
