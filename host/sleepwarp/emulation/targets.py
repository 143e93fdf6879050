"""Replays a night on a named target."""

import logging
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from sleepwarp.core.stream import Feed
from sleepwarp.data.hil import Replay
from sleepwarp.device.link.client import open_link
from sleepwarp.device.link.replay import TooLittleMemoryError, replay_over_link
from sleepwarp.emulation.micropython_qemu import replay_on_qemu
from sleepwarp.emulation.qemu import emulate, ticks_per_instruction
from sleepwarp.emulation.renode import TICKS_PER_INSTRUCTION, emulate_nrf52840
from sleepwarp.emulation.replay_script import replay_on_unix_port
from sleepwarp.firmware.baremetal import BOARDS, Board, cached_firmware
from sleepwarp.firmware.tools import need_tool

log = logging.getLogger(__name__)

_ENLARGED_RAM_BYTES = 256 << 10


def replay_on(target: str, blob: bytes, feed: Feed) -> Replay:
    """Any name but those of our own rigs is a serial port."""
    if target == "qemu-m4":
        return _emulated(BOARDS["mps2-an386"], blob, feed)
    if target == "qemu-m0":
        return _on_m0(blob, feed)
    if target == "renode-nrf52840":
        return _on_nrf52840(blob, feed)
    rigs: dict[str, Callable[[bytes, Feed, Path], Replay]] = {
        "micropython": replay_on_unix_port,
        "qemu-micropython": partial(replay_on_qemu, "armv7emsp"),
        "qemu-micropython-armv6m": partial(replay_on_qemu, "armv6m"),
    }
    if target in rigs:
        with tempfile.TemporaryDirectory(prefix="sleepwarp-") as folder:
            return rigs[target](blob, feed, Path(folder))
    with open_link(target) as link:
        return replay_over_link(link, blob, feed, assesses=True)


def _on_m0(blob: bytes, feed: Feed) -> Replay:
    """A model too large for the micro:bit can still be checked for the Cortex-M0's arithmetic."""
    board = replace(BOARDS["microbit"], keeps_nights=False)
    try:
        return _emulated(board, blob, feed)
    except TooLittleMemoryError:
        log.info("the model does not fit a real micro:bit's 16 kB; giving the emulated one more")
    replay = _emulated(replace(board, ram_bytes=_ENLARGED_RAM_BYTES), blob, feed)
    return replace(replay, device=f"{replay.device} with its RAM enlarged to 256 kB")


def _on_nrf52840(blob: bytes, feed: Feed) -> Replay:
    need_tool("renode")
    log.info("starting the firmware on an emulated nrf52840 (cortex-m4)")
    with emulate_nrf52840(cached_firmware("nrf52840")) as renode, open_link(renode.port) as link:
        return replay_over_link(link, blob, feed, TICKS_PER_INSTRUCTION, assesses=True)


def _emulated(board: Board, blob: bytes, feed: Feed) -> Replay:
    need_tool("qemu-system-arm")
    log.info("starting the firmware on an emulated %s (%s)", board.name, board.cpu)
    firmware = cached_firmware(board.name, board.ram_bytes, board.keeps_nights)
    with emulate(board, firmware) as address, open_link(address) as link:
        return replay_over_link(link, blob, feed, ticks_per_instruction(board), assesses=True)
