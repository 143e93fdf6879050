"""The host's side of edge/micropython/replay.py: the files that it reads, and those it writes."""

import json
import shutil
import struct
from collections.abc import Callable
from pathlib import Path

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.stream import Feed
from sleepwarp.data.hil import Outputs, Replay
from sleepwarp.firmware.native_module import MODULE_FILE, native_module
from sleepwarp.firmware.sources import ROOT
from sleepwarp.firmware.tools import need_tool, run_tool


def replay_on_unix_port(blob: bytes, feed: Feed, folder: Path) -> Replay:
    """Replay a night in the native module, on MicroPython's unix port."""

    def run(arguments: list[str]) -> str:
        command = [need_tool("micropython"), "-X", "heapsize=8M", "replay.py", *arguments]
        shutil.copyfile(native_module("x64"), folder / MODULE_FILE)
        return run_tool(command, "the replay in MicroPython", folder)

    device = "the native module on MicroPython's unix port"
    return replay_by_script(run, blob, feed, folder, device, emulated=False)


def replay_by_script(
    run: Callable[[list[str]], str],
    blob: bytes,
    feed: Feed,
    folder: Path,
    device: str,
    emulated: bool,
) -> Replay:
    """``run`` puts the module in the folder, runs replay.py with arguments and gives its output."""
    shutil.copy(ROOT / "edge" / "micropython" / "replay.py", folder)
    (folder / "model.bin").write_bytes(blob)
    _write_samples(feed, folder / "samples.bin")
    told = json.loads(run(["verdict", *["live"] * LoadedBlob(blob).scores_live]))
    rows, results, live = (
        _records(folder / f"{name}.bin", told["epochs"]) for name in ("rows", "results", "live")
    )
    verdict = (folder / "verdict.bin").read_bytes()
    return Replay(
        device=device,
        emulated=emulated,
        outputs=Outputs(rows, results, tuple(told["saturations"]), live, verdict=verdict),
        arena_bytes=told["arena"],
        code_bytes=(folder / MODULE_FILE).stat().st_size,
    )


def _write_samples(feed: Feed, path: Path) -> None:
    with path.open("wb") as file:
        file.write(
            struct.pack(f"<{1 + len(feed.rates_mhz)}i", len(feed.rates_mhz), *feed.rates_mhz)
        )
        for pieces in feed.by_epoch():
            for signal, piece in pieces:
                if isinstance(piece, int):
                    file.write(struct.pack("<ii", signal, -piece))
                else:
                    file.write(
                        struct.pack("<ii", signal, len(piece)) + piece.astype("<i4").tobytes()
                    )


def _records(path: Path, count: int) -> list[bytes]:
    content = path.read_bytes()
    size = len(content) // count
    return [content[at : at + size] for at in range(0, len(content), size or 1)]
