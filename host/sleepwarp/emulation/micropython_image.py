"""Builds the small MicroPython of qemu_port/, for QEMU's mps2-an386."""

import logging
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from sleepwarp.firmware.build_cache import cached_build
from sleepwarp.firmware.micropython_source import micropython_inputs, micropython_source
from sleepwarp.firmware.tools import arm_compiler, compile_each, run_tool

log = logging.getLogger(__name__)

_PORT = Path(__file__).resolve().parent / "qemu_port"
# The FPU is what makes it accept armv7emsp modules. Its own accesses are aligned, so that
# unaligned ones can be forbidden to an armv6m module.
_MACHINE = "-mthumb -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard -mno-unaligned-access"
_SHARED = (
    "libc/string0.c",
    "runtime/gchelper_native.c",
    "runtime/pyexec.c",
    "runtime/stdout_helpers.c",
)
_FOR_OTHER_PROCESSORS = re.compile(r"(asm|emitn|emitinline|nlr)(arm|x|aarch|mips|powerpc|rv)")
_WHAT = "building MicroPython 1.23 for QEMU"


def micropython_image() -> Path:
    """The ELF file, built or reused. It belongs to the user's cache."""
    return cached_build("micropython-mps2-an386", ".elf", _inputs, build_micropython_image)


def build_micropython_image(folder: Path, flags: Sequence[str] = ()) -> Path:
    """The flags are for the port's own files."""
    gcc = [arm_compiler(folder), *_MACHINE.split()]
    source = micropython_source()
    log.info("building MicroPython for the mps2-an386")
    # Unoptimised it builds soonest, and a replay's time goes to the native module.
    compiler = [*gcc, "-std=gnu99", "-O0", "-ffreestanding", "-ffunction-sections", "-DNDEBUG"]
    compiler += ["-fdata-sections", f"-I{_PORT}", "-isystem", ".", "-isystem", str(source)]
    ours = sorted(_PORT.glob("*.c"))
    theirs = [c for c in sorted(source.glob("py/*.c")) if not _FOR_OTHER_PROCESSORS.match(c.name)]
    theirs += [source / "shared" / name for name in _SHARED]
    _generate_headers(compiler, [*ours, *theirs], source / "py", folder)
    objects = compile_each([*compiler, *flags], ours, _WHAT, folder)
    theirs.append(source / "shared" / "runtime" / "gchelper_thumb2.s")
    objects += compile_each(compiler, theirs, _WHAT, folder)
    linking = ["-nostdlib", "-Wl,--gc-sections", "-T", str(_PORT / "layout.ld"), *objects, "-lgcc"]
    run_tool([*gcc, *linking, "-o", "micropython.elf"], _WHAT, folder)
    return folder / "micropython.elf"


def _generate_headers(compiler: list[str], files: list[Path], py: Path, folder: Path) -> None:
    """The tables of names, modules and GC roots, which MicroPython's scripts make from lists."""

    def preprocess(text: str) -> str:
        (folder / "listing.c").write_text(text)
        return run_tool([*compiler, "-E", "-P", "-w", "-DNO_QSTR", "listing.c"], _WHAT, folder)

    def generate(header: str, script: str, lines: list[str]) -> None:
        (folder / "listing.txt").write_text("\n".join(lines))
        made = run_tool([sys.executable, py / script, "listing.txt"], _WHAT, folder)
        (folder / "genhdr" / header).write_text(made)

    (folder / "genhdr").mkdir()
    run_tool([sys.executable, py / "makeversionhdr.py", "genhdr/mpversion.h"], _WHAT, folder)
    code = preprocess("".join(f'#include "{file.as_posix()}"\n' for file in files))
    # Quoted, or the preprocessor would take some of these names for its own macros.
    fixed = preprocess(re.sub(r"(?m)^Q\(.*\)", r'"\g<0>"', (py / "qstrdefs.h").read_text()))
    names = [line.strip('"') for line in fixed.splitlines()]
    names += [f"Q({name})" for name in sorted(set(re.findall(r"MP_QSTR_(\w+)", code)))]
    generate("qstrdefs.generated.h", "makeqstrdata.py", names)
    generate("moduledefs.h", "makemoduledefs.py", re.findall(r"MP_REGISTER_\w*MODULE.*?;", code))
    generate("root_pointers.h", "make_root_pointers.py", re.findall(r"MP_REGISTER_ROOT.*?;", code))


def _inputs() -> list[Path]:
    port = [file for pattern in ("*.[ch]", "*.ld") for file in sorted(_PORT.glob(pattern))]
    return [*port, Path(__file__), *micropython_inputs()]
