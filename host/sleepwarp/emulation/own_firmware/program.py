"""Plays a night through a user's program on an emulated Cortex-M."""

import logging
import re
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.coverage import count_scored
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.sample_file import encode_samples, seconds_of
from sleepwarp.core.stream import Feed
from sleepwarp.data.hil import HilResult
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.emulation.own_firmware.build import MEMORY_BYTES, build_program, built_sensors
from sleepwarp.emulation.own_firmware.compare import compare_output
from sleepwarp.emulation.own_firmware.output import parse_output
from sleepwarp.emulation.own_firmware.same_samples import firmware_model
from sleepwarp.emulation.own_firmware.source_tree import SourceTree
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.firmware.packages.vectors import product_feed
from sleepwarp.firmware.tools import need_tool, run_tool
from sleepwarp.model.catalogue import check_runs_on_device

log = logging.getLogger(__name__)


class _Machine(NamedTuple):
    name: str
    cpu: str
    options: tuple[str, ...] = ()


_ENLARGED_RAM = ("-global", f"nrf51-soc.sram-size={MEMORY_BYTES}")
_ENLARGED_FLASH = ("-global", f"nrf51-soc.flash-size={MEMORY_BYTES}")
_MACHINES = {
    "qemu-m4": _Machine("mps2-an386", "cortex-m4"),
    "qemu-m0": _Machine("microbit", "cortex-m0", (*_ENLARGED_RAM, *_ENLARGED_FLASH)),
}
# A firmware's main loop may never end, so it is stopped once it has been quiet for long enough.
_START_TIMEOUT_S, _PLAY_TIMEOUT_S, _QUIET_S = 60.0, 1800.0, 15.0
_MOST_OUTPUT_BYTES = 256 << 20


def run_program(source: Night | Feed, model: Model, tree: SourceTree, target: str) -> HilResult:
    if target not in _MACHINES:
        raise SleepwarpError(f"a source tree runs on {' or '.join(_MACHINES)}, not on {target}")
    check_runs_on_device(model)
    machine, blob = _MACHINES[target], LoadedBlob(model.blob)
    emulator, feed = need_tool("qemu-system-arm"), source
    with about(source.name if isinstance(source, Night) else "the recording"):
        if isinstance(feed, Night):
            sensors = built_sensors(tree, model)
            feed = product_feed(feed, blob, sensors, "READINGS" not in tree.left_out)
        count_scored(blob, *replay_on_host(blob, feed)[1:])
    with tempfile.TemporaryDirectory(prefix="sleepwarp-") as name:
        log.info("building your program for a %s", machine.cpu)
        program = build_program(tree, model, machine.cpu, Path(name))
        samples = encode_samples(feed.rates_mhz, seconds_of(feed), feed.duration_s, model.blob)
        program.with_name("sleepwarp_samples.bin").write_bytes(samples)
        log.info("playing the night through it")
        with about("your program"):
            output = parse_output(_run(emulator, machine, program))
    firmware_model(output.blob, model)
    result = compare_output(feed, model, output, target)
    return replace(result, device=f"your program on a {machine.cpu}", emulated=True)


def _run(emulator: str, machine: _Machine, program: Path) -> bytes:
    """Return what the program printed, or the night.log that it wrote."""
    command = [emulator, "-M", machine.name, *machine.options, "-kernel", program.name]
    command += ["-display", "none", "-monitor", "none", "-serial", "none", "-nic", "none"]
    command += ["-semihosting-config", "enable=on,target=native"]
    folder, console = program.parent, program.with_name("console.txt")
    with console.open("wb") as file:
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=file, stderr=file
        )
    try:
        status = _wait(process, console)
    finally:
        process.kill()
        process.wait()
    printed = console.read_bytes()
    lines = printed[-2000:].decode(errors="replace").strip().splitlines()
    last = " ".join([line for line in lines[-2:] if "has no peer" not in line])[-300:]
    said = f"; it last printed: {last}" if last else ""
    if fault := re.search(rb"processor fault at (0x\w+)", printed):
        command = [need_tool("arm-none-eabi-addr2line"), "-fpe", program.name, fault[1].decode()]
        place = run_tool(command, "finding the fault", folder).strip()
        raise SleepwarpError(f"the processor faulted in {place}")
    if status:
        raise SleepwarpError(f"it ended with status {status}{said}")
    if not (folder / "sleepwarp_playing").exists():
        raise SleepwarpError(f"it never called slw_player_open, so it had no samples{said}")
    written = folder / "night.log"
    return written.read_bytes() if written.exists() else printed


def _wait(process: subprocess.Popen[bytes], console: Path) -> int | None:
    """Return its exit status, or None if it has gone quiet. The player marks how far it is."""
    started = changed = time.monotonic()
    seen = None
    while (status := process.poll()) is None:
        time.sleep(0.05)
        now, size = time.monotonic(), console.stat().st_size
        has_started, has_played = (
            console.with_name(f"sleepwarp_{mark}").exists() for mark in ("playing", "played")
        )
        if seen != (size, has_played):
            seen, changed = (size, has_played), now
        if has_played and now - changed > _QUIET_S:
            return None
        if not has_started and now - started > _START_TIMEOUT_S:
            return None
        if size > _MOST_OUTPUT_BYTES:
            raise SleepwarpError("it prints without end")
        if now - started > _PLAY_TIMEOUT_S:
            raise SleepwarpError(f"it had not ended after {_PLAY_TIMEOUT_S:g} s, and was stopped")
    return status
