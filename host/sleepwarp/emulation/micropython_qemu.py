"""Runs an Arm build of the native module in MicroPython on QEMU, driven by mpremote."""

import re
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from sleepwarp.core.stream import Feed
from sleepwarp.data.hil import Replay
from sleepwarp.emulation.micropython_image import micropython_image
from sleepwarp.emulation.replay_script import replay_by_script
from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware.native_module import MODULE_FILE, native_module
from sleepwarp.firmware.tools import need_tool, run_tool


def replay_on_qemu(architecture: str, blob: bytes, feed: Feed, folder: Path) -> Replay:
    def run(arguments: list[str]) -> str:
        script = f"import sys, replay; sys.argv.extend({arguments}); replay.main()"
        return run_on_qemu(architecture, script, folder)

    device = f"the {architecture} native module on MicroPython on the mps2-an386"
    return replay_by_script(run, blob, feed, folder, device, emulated=True)


def run_on_qemu(architecture: str, script: str, folder: Path) -> str:
    """Returns what the script prints. It sees the folder's files, with the module put among them.

    The processor is a Cortex-M4. For armv6m it faults on an unaligned access, like a Cortex-M0.
    """
    qemu = need_tool("qemu-system-arm")
    if find_spec("mpremote") is None:
        raise SleepwarpError("mpremote is not installed; pip install mpremote")
    shutil.copyfile(native_module(architecture), folder / MODULE_FILE)
    shutil.copyfile(micropython_image(), folder / "micropython.elf")
    scripts = ["import cpu; cpu.forbid_unaligned()"] * (architecture == "armv6m") + [script]
    with _emulate(qemu, folder) as address:
        command = [sys.executable, "-m", "mpremote", "connect", address]
        command += [word for one in scripts for word in ("exec", one)]
        return run_tool(command, "the script in MicroPython on QEMU", folder)


@contextmanager
def _emulate(qemu: str, folder: Path) -> Iterator[str]:
    """Yields the UART's pyserial URL. QEMU inherits a listening socket, so none need wait for it.

    Files go by semihosting, since the UART would take hours over a night of ECG.
    """
    log = folder / "qemu.log"
    command = [qemu, "-M", "mps2-an386", "-kernel", "micropython.elf", "-nic", "none"]
    command += ["-display", "none", "-monitor", "none", "-serial", "chardev:uart"]
    command += ["-semihosting-config", "enable=on,target=native", "-chardev"]
    with socket.create_server(("127.0.0.1", 0)) as listener, log.open("wb") as file:
        port, descriptor = listener.getsockname()[1], listener.fileno()
        process = subprocess.Popen(
            [*command, f"socket,id=uart,fd={descriptor},server=on,wait=on,nodelay=on"],
            cwd=folder,
            pass_fds=[descriptor],
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
        )
    try:
        yield f"socket://127.0.0.1:{port}"
    except SleepwarpError as error:
        # If QEMU has gone, mpremote can tell only that the line is dead.
        said = log.read_text(errors="replace")
        if halted := re.search(r"halted: (.*)", said):
            raise SleepwarpError(f"MicroPython on QEMU was halted by {halted[1]}") from error
        if process.poll() is not None:
            raise SleepwarpError(f"QEMU stopped: {' '.join(said.split())[-600:]}") from error
        raise
    finally:
        process.kill()
        process.wait()
