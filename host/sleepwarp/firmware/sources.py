"""Where the C and MicroPython sources are: inside an installed package, or in the checkout."""

import re
from collections.abc import Collection
from pathlib import Path

from sleepwarp.data.model import Model

_PACKAGE = Path(__file__).resolve().parent
_PACKAGED = _PACKAGE / "source_tree"
ROOT = _PACKAGED if _PACKAGED.is_dir() else _PACKAGE.parents[2]
APP_SOURCES = ROOT / "edge" / "micropython"
BOARD_SOURCES = _PACKAGE.parent / "emulation" / "board"

RELEASED_PARTS = ("RESP", "BEATS", "HEART_RATE", "SPO2", "ACTIVITY", "ECG", "ACCEL")

# Without the last two, gcc calls library helpers that a native module cannot link.
FREESTANDING = ("-std=c99", "-ffreestanding", "-fno-jump-tables", "-fno-stack-protector")


def core_sources(root: Path = ROOT) -> list[Path]:
    return sorted(root.glob("csrc/src/*/*.c"))


def public_includes(root: Path = ROOT) -> list[str]:
    """Give the include path of code that uses the core, as our firmwares do."""
    return [f"-I{root / 'csrc' / 'include'}"]


def core_includes(root: Path = ROOT) -> list[str]:
    """Give the include path of the core's own files."""
    return [*public_includes(root), f"-I{root / 'csrc' / 'src'}"]


def all_parts() -> list[str]:
    """Name every part that a build can leave out: the signals, and those of parts.h."""
    signals = re.findall(r" X\((\w+),", (ROOT / "csrc/src/model/signals.h").read_text())
    return signals + re.findall(r"// SLW_NO_(\w+):", (ROOT / "csrc/src/base/parts.h").read_text())


def newer_parts_for(model: Model) -> tuple[str, ...]:
    """Name the parts beyond ``RELEASED_PARTS`` that a model cannot do without."""
    needs = {
        "NETWORK": model.network is not None,
        "TRANSITIONS": model.transitions is not None,
        "READINGS": "hr_interval" in model.features,
    }
    return tuple(part for part, is_needed in needs.items() if is_needed)


def only(parts: Collection[str]) -> list[str]:
    """Give the compiler's flags that leave out every part but these."""
    kept = {part.upper() for part in parts}
    return [f"-DSLW_NO_{part}" for part in all_parts() if part not in kept]
