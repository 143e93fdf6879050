"""Puts the bare-metal firmware and a model on a micro:bit v1 (docs/microbit.md)."""

import logging
from pathlib import Path

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import ffi, lib
from sleepwarp.data.model import Model
from sleepwarp.data.signals import in_words
from sleepwarp.device.install.microbit_drive import checked_board_id, program, serial_port
from sleepwarp.device.install.self_test import self_test_outcome
from sleepwarp.device.known_models import blob_crc
from sleepwarp.device.link.client import Link, open_link
from sleepwarp.device.link.ports import open_port
from sleepwarp.device.link.wearable import Wearable
from sleepwarp.errors import LinkLostError, SleepwarpError, about
from sleepwarp.firmware.baremetal import cached_firmware
from sleepwarp.firmware.flash_image import read_image
from sleepwarp.firmware.sources import newer_parts_for
from sleepwarp.io.atomic import write_files
from sleepwarp.model.catalogue import check_runs_on_device

log = logging.getLogger(__name__)

# As the firmware checks a model: for its belt, or else for a replay.
_BELT_RATES_MHZ = [10_000]
_OTHER_RATES_MHZ = [0, 1_000_000, 1000, 1000, 1000]


def write_hex(model: Model, path: Path) -> None:
    """Copying it to a micro:bit erases the nights there."""
    write_files({path: _hex_text(model)})


def flash_drive(drive: Path, model: Model, port: str | None = None) -> list[str]:
    """Returns sentences that say what was done. ``port`` is by default the same board's."""
    with about(drive):
        board_id = checked_board_id(drive)
    text = _hex_text(model)
    if address := port or serial_port(board_id):
        with about(address):
            _check_has_no_nights(address)
    log.info("copying the firmware to %s", drive)
    with about(drive):
        came_back = program(drive, text)
    told = [f"Copied the firmware and the model {model.name!r} to {drive}."]
    if not came_back:
        told.append("The drive has not come back to say whether that worked.")
    if "resp" not in (signals := LoadedBlob(model.blob).signals):
        told.append(
            f"This model needs {in_words(signals, 'or')}, and the micro:bit reads only a "
            "breathing belt: with it the board can replay nights, but not record one."
        )
    if not (address := port or serial_port(board_id)):
        return [
            *told,
            "Its serial port was not found, so it is untested, its clock is not set, "
            "and any nights that it held were erased unseen.",
        ]
    with about(f"the firmware was copied to {drive}, but on {address}"), open_link(address) as link:
        return [*told, *_set_up(link, model)]


def _hex_text(model: Model) -> str:
    check_runs_on_device(model)
    image = read_image(cached_firmware("microbit"))
    remedy = "the model microbit fits, and docs/microbit.md says what else does"
    if parts := newer_parts_for(model):
        raise SleepwarpError(
            f"{model.name} needs the core's {' and '.join(parts).lower()}, for which a micro:bit "
            f"has no flash; {remedy}"
        )
    if (needed := _arena_bytes(LoadedBlob(model.blob))) > image.arena_bytes:
        raise SleepwarpError(
            f"{model.name} needs about {needed:,} bytes of RAM and a micro:bit has "
            f"{image.arena_bytes:,} for it; {remedy}"
        )
    if len(model.blob) > image.largest_blob_bytes:
        raise SleepwarpError(
            f"{model.name} takes {len(model.blob):,} bytes of flash and a micro:bit has "
            f"{image.largest_blob_bytes:,} for it; {remedy}"
        )
    return image.hex_with(model.blob)


def _arena_bytes(blob: LoadedBlob) -> int:
    """A little more than on the board, whose pointers are shorter."""
    rates_mhz = _BELT_RATES_MHZ if "resp" in blob.signals else _OTHER_RATES_MHZ
    rates = ffi.new(f"uint32_t[{lib.SLW_MAX_SIGNALS}]", rates_mhz)
    return int(lib.slw_tracker_least_bytes(blob.pointer, rates))


def _check_has_no_nights(address: str) -> None:
    """DAPLink erases the whole chip before it programs a file."""
    log.info("asking %s whether it holds nights", address)
    try:
        with open_port(address) as port:
            try:
                link = Link(port)
            except LinkLostError:  # it runs some other program
                return
            status = Wearable(link).status() if link.identity else None
    except SleepwarpError as error:
        raise SleepwarpError(f"nothing was copied, since it may hold nights: {error}") from error
    if status and (status.finished_nights or status.night is not None):
        raise SleepwarpError(
            "it holds nights that new firmware would erase; run sleepwarp collect --stop first, "
            "or give --only model, which keeps them"
        )


def _set_up(link: Link, model: Model) -> list[str]:
    wearable = Wearable(link)
    if wearable.status().model != f"{blob_crc(model.blob):08x}":
        raise SleepwarpError("it does not run what was copied; plug it in again, and try once more")
    wearable.set_clock()
    return [f"{wearable.name} runs it, and its clock is set.", self_test_outcome(link, model)]
