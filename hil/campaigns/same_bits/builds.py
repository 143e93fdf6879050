"""The processors, compilers and levels of the matrix, and how each is compiled."""

import platform
from dataclasses import dataclass
from pathlib import Path

from sleepwarp.firmware.sources import FREESTANDING, ROOT, core_includes, core_sources
from sleepwarp.firmware.tools import run_tool

COMPILERS = ("gcc", "clang")
LEVELS = ("-O0", "-O2", "-Os")

_HERE = Path(__file__).parent
_QEMU_PORT = ROOT / "host" / "sleepwarp" / "emulation" / "qemu_port"
_STRICT = ("-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror")
# The compiler's own helpers, but no C library.
_BARE = ("-nostdlib", "--entry=start", "-lgcc")
_LINKING = {
    "hosted.c": (),
    "system_calls.c": _BARE,
    "semihosted.c": (*_BARE, "-T", str(_QEMU_PORT / "layout.ld")),
}


@dataclass(frozen=True)
class Processor:
    name: str
    gcc: str  # also links what clang compiles
    clang_target: str
    flags: str
    system: str  # the file that gives the runner its input and output
    emulator: str  # and its options; empty on this machine's own processor

    @property
    def has_kernels(self) -> bool:
        return self.system == "hosted.c"


def _host(name: str, machine: str) -> Processor:
    is_ours = platform.machine() == machine
    gcc, emulator = ("gcc", "") if is_ours else (f"{machine}-linux-gnu-gcc", f"qemu-{machine}")
    return Processor(name, gcc, f"{machine}-linux-gnu", "", "hosted.c", emulator)


def _cortex(name: str, board: str) -> Processor:
    emulator = (
        f"qemu-system-arm -M {board} -display none -monitor none -serial none -nic none "
        "-semihosting-config enable=on,target=native -kernel"
    )
    flags = f"-mthumb -mcpu={name} -mfloat-abi=soft"
    return Processor(name, "arm-none-eabi-gcc", "arm-none-eabi", flags, "semihosted.c", emulator)


PROCESSORS = {
    processor.name: processor
    for processor in (
        _host("x86-64", "x86_64"),
        _host("aarch64", "aarch64"),
        _cortex("cortex-m4", "mps2-an386"),
        _cortex("cortex-m0", f"microbit -global nrf51-soc.sram-size={4 << 20}"),
        Processor(
            "rv32imc",
            "riscv64-unknown-elf-gcc",
            "riscv32-unknown-elf",
            "-march=rv32imc -mabi=ilp32 -mno-relax",  # nothing sets up a global pointer
            "system_calls.c",
            "qemu-riscv32 -cpu lowrisc-ibex",
        ),
        Processor(
            "powerpc",
            "powerpc-linux-gnu-gcc",
            "powerpc-linux-gnu",
            "-fno-pic",
            "system_calls.c",
            "qemu-ppc",
        ),
    )
}


@dataclass(frozen=True)
class Build:
    processor: Processor
    compiler: str
    level: str

    def __str__(self) -> str:
        return f"{self.processor.name} {self.compiler} {self.level}"

    @property
    def tools(self) -> list[str]:
        clang = ["clang"] * (self.compiler == "clang")
        return [self.processor.gcc, *clang, *self.processor.emulator.split()[:1]]


def build_runner(build: Build, folder: Path, root: Path = ROOT) -> list[str]:
    """Returns the command that runs it. ``root`` holds the csrc/ to compile."""
    processor = build.processor
    gcc = [processor.gcc, *processor.flags.split()]
    clang = ["clang", f"--target={processor.clang_target}", *processor.flags.split()]
    compiler = [*(gcc if build.compiler == "gcc" else clang), build.level, *_STRICT, "-pipe"]
    compiler += [*core_includes(root), f"-I{_QEMU_PORT}"]
    sources = [*core_sources(root), _HERE / "runner.c", _HERE / processor.system]
    if processor.has_kernels:
        sources += sorted(root.glob("csrc/kernels/*.c"))
    compiler += ["-std=c99"] if processor.has_kernels else FREESTANDING
    objects = [f"{source.parent.name}_{source.stem}.o" for source in sources]
    for source, name in zip(sources, objects, strict=True):
        run_tool([*compiler, "-c", source, "-o", name], "compiling", folder)
    linking = [*gcc, "-static", *objects, *_LINKING[processor.system], "-o", "runner"]
    run_tool(linking, "linking", folder)
    return [*processor.emulator.split(), str(folder / "runner")]
