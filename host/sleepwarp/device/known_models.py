"""Gives a device's blob its name and card again, from the shipped models and those flashed here."""

from contextlib import suppress
from functools import cache

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.data.device import DeviceStatus
from sleepwarp.data.model import Model
from sleepwarp.device.home import flashed_model_path
from sleepwarp.errors import SleepwarpError
from sleepwarp.model.catalogue import SHIPPED_MODELS, load_model
from sleepwarp.model.json_file import save_model


def blob_crc(blob: bytes) -> int:
    return int.from_bytes(blob[-4:], "little")


def remember(model: Model) -> None:
    if model.card and blob_crc(model.blob) not in _shipped():
        save_model(model, flashed_model_path(blob_crc(model.blob)))


def model_on(status: DeviceStatus) -> Model | None:
    return known_model(int(status.model, 16)) if status.model else None


def known_model(crc: int) -> Model | None:
    with suppress(SleepwarpError):
        return _shipped().get(crc) or load_model(flashed_model_path(crc))
    return None


def model_of(blob: bytes) -> Model:
    model = known_model(blob_crc(blob))
    if model and model.blob == blob:
        return model
    loaded = LoadedBlob(blob)
    return Model(f"{blob_crc(blob):08x}", loaded.classes, loaded.features, blob)


@cache
def _shipped() -> dict[int, Model]:
    return {blob_crc(model.blob): model for model in map(load_model, SHIPPED_MODELS)}
