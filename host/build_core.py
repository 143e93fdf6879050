"""Builds csrc/ into sleepwarp.core._native. The declarations come from its headers."""

import re
import sys
from pathlib import Path

from cffi import FFI

CSRC = Path("csrc")  # setuptools wants paths relative to the project
# In the order in which they need each other.
PUBLIC = [
    "status",
    "model",
    "row",
    "warp",
    "kernels",
    "night",
    "readings",
    "scorer",
    "live",
    "frame",
    "log",
]
PUBLIC += ["rest", "verdict"]
PUBLIC += ["files", "tracker", "link"]
HEADERS = [*(CSRC / f"include/sleepwarp/{name}.h" for name in PUBLIC), CSRC / "bindings/loops.h"]


def declarations(header: Path) -> str:
    text = header.read_text(encoding="utf-8")
    text = re.sub(r"#ifdef __cplusplus.*?#endif", "", text, flags=re.DOTALL)
    return re.sub(r"^#.*", "", text, flags=re.MULTILINE)


def files(*patterns: str) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in CSRC.glob(pattern))


builder = FFI()
builder.cdef("".join(map(declarations, HEADERS)))
builder.set_source(
    "sleepwarp.core._native",
    "".join(f'#include "{header.relative_to(CSRC).as_posix()}"\n' for header in HEADERS),
    sources=files("src/*/*.c", "kernels/*.c", "bindings/*.c"),
    depends=files("**/*.h", "**/*.inc"),
    include_dirs=[str(CSRC), str(CSRC / "include"), str(CSRC / "src")],
    extra_compile_args=[] if sys.platform == "win32" else ["-O3", "-fvisibility=hidden"],
)
