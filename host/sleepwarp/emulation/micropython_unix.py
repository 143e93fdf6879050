"""Replays a night in the native module, on MicroPython's unix port."""

import shutil
from pathlib import Path

from sleepwarp.core.stream import Feed
from sleepwarp.data.hil import Replay
from sleepwarp.emulation.replay_script import replay_by_script
from sleepwarp.firmware.native_module import MODULE_FILE, native_module
from sleepwarp.firmware.tools import need_tool, run_tool


def replay_on_unix_port(blob: bytes, feed: Feed, folder: Path) -> Replay:
    def run(arguments: list[str]) -> str:
        command = [need_tool("micropython"), "-X", "heapsize=8M", "replay.py", *arguments]
        shutil.copyfile(native_module("x64"), folder / MODULE_FILE)
        return run_tool(command, "the replay in MicroPython", folder)

    device = "the native module on MicroPython's unix port"
    return replay_by_script(run, blob, feed, folder, device, emulated=False)
