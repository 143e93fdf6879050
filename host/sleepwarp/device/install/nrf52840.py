"""Writes the nRF52840 band's firmware with a model, for a programmer (docs/nrf52840.md)."""

from pathlib import Path

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.data.model import Model
from sleepwarp.data.signals import choose_inputs, in_words
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.firmware.baremetal import BOARDS, cached_firmware
from sleepwarp.firmware.flash_image import read_image
from sleepwarp.io.atomic import write_files

BAND_SENSORS = ("ppg", "accel")


def write_band_hex(model: Model, path: Path) -> None:
    """The file touches no page that holds nights."""
    image = read_image(cached_firmware("nrf52840"), BOARDS["nrf52840"].page_bytes)
    if len(model.blob) > image.largest_blob_bytes:
        raise SleepwarpError(
            f"{model.name} takes {len(model.blob):,} bytes of flash and the nRF52840's firmware "
            f"has {image.largest_blob_bytes:,} for it; train it with a smaller profile"
        )
    signals = LoadedBlob(model.blob).signals
    if not choose_inputs(signals, BAND_SENSORS):
        warn(
            f"{model.name} needs {in_words(signals, 'or')}, and the band reads a pulse wave and "
            "acceleration: with it the board can replay nights, but not record one"
        )
    write_files({path: image.hex_with(model.blob)})
