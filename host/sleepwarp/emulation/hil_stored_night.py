"""Has a target log a night, and holds what is collected against the host's values."""

import logging
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.frames import log_digest
from sleepwarp.core.night_log import decode_log
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.stream import Feed
from sleepwarp.data.hil import HilCheck, Outputs
from sleepwarp.data.model import Model
from sleepwarp.device.home import scratch_home
from sleepwarp.device.install.flash import flash_device
from sleepwarp.device.known_models import blob_crc
from sleepwarp.device.link.comparison import checks, joined
from sleepwarp.device.link.download import download
from sleepwarp.device.link.wearable import MODEL, Wearable, open_wearable
from sleepwarp.emulation.qemu import emulate
from sleepwarp.emulation.renode import emulate_nrf52840
from sleepwarp.emulation.simulated_board import simulated_board
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.firmware.baremetal import BOARDS, cached_firmware
from sleepwarp.model.catalogue import load_model
from sleepwarp.model.choice import SUCCESSORS, released_choice

logger = logging.getLogger(__name__)

_QEMU_BOARDS = {"qemu-m4": "mps2-an386", "qemu-m0": "microbit"}
_OTHER_EMULATORS = ("renode-nrf52840", "micropython", "qemu-micropython", "qemu-micropython-armv6m")


def default_to_store(target: str, kinds: Collection[str], model: Model) -> Model:
    """Return the default model for these signals, or 0.1.0's if the target can store only that.

    ``flash`` gives a new board 0.1.0's choice, and a micro:bit that keeps nights runs no network.
    """
    earlier = load_model(released_choice(kinds))
    if SUCCESSORS.get(earlier.name) != model.name:
        return model
    if target in (*_QEMU_BOARDS, *_OTHER_EMULATORS):
        needs_earlier = target == "qemu-m0" and model.network is not None
    else:
        with about(target), open_wearable(target) as wearable:
            needs_earlier = _is_installed(wearable, earlier)
    if needs_earlier:
        logger.info("%s stores nights with %r, so that takes its place", target, earlier.name)
    return earlier if needs_earlier else model


def _is_installed(wearable: Wearable, model: Model) -> bool:
    return wearable.status().model == f"{blob_crc(model.blob):08x}"


def check_stored(target: str, model: Model, feed: Feed, host: Outputs) -> HilCheck:
    """The night is erased again, and the target's other nights are left alone."""
    with _with_model(target, model) as wearable:
        number = wearable.start_replay(feed.rates_mhz, 0)
        try:
            wearable.feed(feed)
        finally:
            wearable.stop()
        content = b"".join(download(wearable.link, number, 0, wearable.digest(number)[0]))
        wearable.erase(number, len(content), log_digest(content))
    log = decode_log(content)
    if log.missing_records or log.resets:
        raise SleepwarpError(
            f"its log lacks {log.missing_records} records, and shows {len(log.resets)} resets"
        )
    if bool(log.verdict) != bool(host.verdict):
        host = replay_on_host(LoadedBlob(model.blob), feed, keeps_evidence=bool(log.verdict))[0]
    if host.live_results and not log.live_results:
        warn(f"{target}: it logged no live stages; it may lack the RAM for them")
        host = replace(host, live_results=[])
    results, live = list(log.results.values()), list(log.live_results.values())
    stored = Outputs(log.rows, results, host.saturations, live, verdict=log.verdict or None)
    parts = checks(model, host, stored)
    return joined("stored night", [part for part in parts if part.name != "saturations"])


@contextmanager
def _with_model(target: str, model: Model) -> Iterator[Wearable]:
    if target in _QEMU_BOARDS:
        name = _QEMU_BOARDS[target]
        with tempfile.TemporaryDirectory(prefix="sleepwarp-") as folder:
            firmware = Path(folder, "firmware.elf")  # the emulator writes its log beside it
            firmware.write_bytes(cached_firmware(name).read_bytes())
            with emulate(BOARDS[name], firmware) as address, open_wearable(address) as wearable:
                wearable.replace(MODEL, model.blob)
                yield wearable
    elif target == "renode-nrf52840":
        firmware = cached_firmware("nrf52840")
        with emulate_nrf52840(firmware) as renode, open_wearable(renode.port) as wearable:
            wearable.replace(MODEL, model.blob)
            yield wearable
    elif target == "micropython":
        with scratch_home() as home, simulated_board(home / "board", micropython=True) as board:
            flash_device(board.port)
            with open_wearable(board.port) as wearable:
                wearable.replace(MODEL, model.blob)
                yield wearable
    elif target.startswith("qemu-micropython"):
        raise SleepwarpError("it runs the native module alone, and stores no night")
    else:
        with open_wearable(target) as wearable:
            if not _is_installed(wearable, model):
                raise SleepwarpError(
                    f"its own model is not {model.name}; give that one, or flash --only model"
                )
            yield wearable
