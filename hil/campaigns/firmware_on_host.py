"""The bare-metal firmware on the host, under ASan and UBSan, with a simulated flash."""

import math
import struct
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from hil.campaigns.running import expect
from sleepwarp.core.night_log import decode_log
from sleepwarp.core.stream import Feed
from sleepwarp.data.night_log import KEEPS_SIGNALS, NightLog
from sleepwarp.device.link.client import Link, Request
from sleepwarp.device.link.download import download
from sleepwarp.device.link.wearable import Wearable
from sleepwarp.firmware.build_cache import cached_build
from sleepwarp.firmware.sources import ROOT, core_includes, core_sources
from sleepwarp.firmware.tools import compile_each, run_tool

EDGE, HOST_BOARD = ROOT / "edge" / "baremetal", Path(__file__).with_name("host_board")
COMPILER = ["gcc", "-std=c99", "-g1", *core_includes(), f"-I{EDGE}", f"-I{HOST_BOARD}"]
COMPILER += ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")

BEFORE, SOME_BITS, BUT_HEADER = range(3)  # how far the operation that is cut gets
TICK_HZ = 40
PAGE_CONTENT_BYTES = 1008


def firmware_sources() -> list[Path]:
    sources = [*sorted(HOST_BOARD.glob("*.c")), *sorted(EDGE.glob("*.c"))]
    return [source for source in sources if source.name != "main.c"]


def inputs_of(sources: list[Path]) -> list[Path]:
    """With all that else decides what they compile to."""
    headers = (sorted(folder.rglob("*.h")) for folder in (ROOT / "csrc", EDGE, HOST_BOARD))
    return [*sources, *(header for some in headers for header in some), Path(__file__)]


def build_board(folder: Path, more: Sequence[Path] = ()) -> Path:
    """The core is left plain, for speed: the fuzzer has it under the sanitizers.

    More sources may replace the defaults of sensors.h and board_extras.h.
    """
    own, what = [*firmware_sources(), HOST_BOARD / "main.c"], "building the firmware for the host"

    def build(work: Path) -> Path:
        objects = compile_each([*COMPILER, "-O1"], core_sources(), what, work)
        objects += compile_each([*COMPILER, "-Og", *SANITIZERS], own, what, work)
        run_tool(["gcc", "-r", *objects, "-o", "all.o"], what, work)
        return work / "all.o"

    built = cached_build("host-board", ".o", lambda: inputs_of(core_sources() + own), build)
    run_tool([*COMPILER, "-Og", *SANITIZERS, built, *more, "-o", "board"], what, folder)
    return folder / "board"


def tears(operation: str) -> tuple[int, ...]:
    return (BEFORE, SOME_BITS, BUT_HEADER)[: 3 if operation == "e" else 2]


class Board:
    """The program of host_board/main.c, which is also the port of its own link."""

    def __init__(
        self,
        program: Path,
        pages: int,
        slot_pages: int = 8,
        fill: int = 0xFF,
        ram_bytes: int = 100_000,
    ) -> None:
        sizes = map(str, (2 * slot_pages + 2 + pages, slot_pages, fill, ram_bytes))
        self._process: Any = subprocess.Popen(
            [program, *sizes], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.pages, self._unread = pages, b""
        self.tell("boot")
        self.link = Link(self)
        self.wearable = Wearable(self.link)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()

    def tell(self, *words: object) -> str:
        self._process.stdin.write(" ".join(map(str, words)) + "\n")
        self._process.stdin.flush()
        answer: str = self._process.stdout.readline()
        expect(answer, "the firmware has crashed or hung")
        return answer.strip()

    @property
    def in_waiting(self) -> int:
        return len(self._unread)

    def write(self, data: bytes) -> None:
        self._unread += bytes.fromhex(self.tell("send", data.hex()))

    def read(self, size: int) -> bytes:
        data, self._unread = self._unread, b""
        return data

    def boot(self) -> None:
        """Resets it and greets it, as a host that knows of the reset would."""
        self.tell("boot")
        self.link.ask(Request.HELLO)

    def operations(self) -> str:
        """A w for each write since the last note, and an e for each erasure."""
        return self.tell("operations")

    def cuts(self, step: int = 1) -> Iterator[int]:
        """Boots after a cut in each operation noted. Yields its number."""
        for number, operation in list(enumerate(self.operations()))[::step]:
            for tear in tears(operation):
                self.tell("cut", number, tear)
                self.boot()
                yield number

    def content(self, number: int) -> bytes:
        return b"".join(download(self.link, number, 0, self.wearable.nights()[number]))

    def log(self, number: int) -> NightLog:
        return decode_log(self.content(number))

    def erase(self, number: int) -> None:
        self.wearable.erase(number, *self.wearable.digest(number))

    def expect_no_page_leaked(self) -> None:
        """While it is idle."""
        sizes = self.wearable.nights().values()
        free_pages = self.pages - sum(math.ceil(size / PAGE_CONTENT_BYTES) for size in sizes)
        free_bytes = self.wearable.status().free_bytes
        expect(
            free_bytes == free_pages * PAGE_CONTENT_BYTES, "pages are neither free nor a night's"
        )

    def replay(self, feed: Feed, flags: int = KEEPS_SIGNALS, epochs: range | None = None) -> int:
        number = self.wearable.start_replay(feed.rates_mhz, flags)
        self.wearable.feed(feed, epochs)
        self.wearable.stop()
        return number

    def set_clock(self, unix_s: int) -> None:
        self.link.ask(Request.CLOCK, struct.pack("<Ih", unix_s, -300)).checked()

    def wait(self, seconds: float, reading: int = 500, down: bool = False) -> None:
        self.tell("tick", round(seconds * TICK_HZ), reading, int(down))

    def hold_button(self, seconds: float = 1.1) -> None:
        self.wait(seconds, down=True)
        self.wait(0.1)

    def breathe(self, seconds: int) -> list[int]:
        """Returns the samples that the belt should give."""
        readings = [round(500 + 90 * math.sin(i / 6.5)) for i in range(10 * seconds)]
        for reading in readings:
            self.wait(0.1, reading)
        return [4 * reading for reading in readings]
