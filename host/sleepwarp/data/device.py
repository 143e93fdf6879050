"""Devices, what they say of themselves, and the nights collected from them."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

VIRTUAL_BOARD = "virtual board"


def device_name(identity: bytes) -> str:
    """As it advertises itself."""
    return f"sleepwarp-{identity[-3:].hex()}"


@dataclass(frozen=True)
class FoundDevice:
    """A device that `find_devices` found.

    Attributes
    ----------
    address : str
        Its serial port or BLE address.
    link : str
        ``serial`` or ``ble``.
    kind : str
        ``wearable``; ``board``, which `flash_device` can make a wearable; ``strap``; or ``other``.
    name : str
        Empty if it gives none.
    description : str
        The board, or the strength of its radio signal.
    is_yours : bool
        Whether this computer may use the wearable: by cable, or with its key.

    Examples
    --------
    >>> (device,) = sleepwarp.find_devices(scan_s=0)
    >>> device.link, device.is_yours
    ('serial', True)
    """

    address: str
    link: str
    kind: str
    name: str
    description: str
    is_yours: bool = False


@dataclass(frozen=True)
class DeviceStatus:
    """What a wearable says of itself, from `device_status`.

    Attributes
    ----------
    name : str
        As it advertises itself.
    state : str
        ``idle``, ``recording`` or ``scoring``.
    clock : datetime or None
        Its time, if that is set.
    model : str or None
        The model's name if this computer knows it, else its checksum; None without a model.
    store_bytes, free_bytes : int
        The size of its store of nights, and the room left, in bytes.
    is_full : bool
        Whether the store lacks room for another night.
    is_unsuited : bool
        Whether its model can use none of its sensors, so that it can only replay nights.
    finished_nights : int
        How many wait to be collected.
    fault : str
        Its last fault; empty without one.
    night : int or None
        The number of the night in progress, which the remaining attributes describe.
    is_replayed : bool
        Whether the samples come from `replay_night`.
    epochs, live_epochs : int
        How many 30-s epochs are recorded, and how many have a live stage.
    live_stage : str or None
        The latest live stage.
    quality : dict of str to str
        Each signal's quality in the latest epoch; only the model's signals, if it is known.
    lost_samples : int
        How many samples were lost.

    Examples
    --------
    >>> status = sleepwarp.device_status()
    >>> status.night, status.free_bytes <= status.store_bytes
    (None, True)
    """

    name: str
    state: str
    clock: datetime | None
    model: str | None
    store_bytes: int
    free_bytes: int
    is_full: bool
    is_unsuited: bool
    finished_nights: int
    fault: str
    night: int | None
    is_replayed: bool
    epochs: int
    live_epochs: int
    live_stage: str | None
    quality: dict[str, str]
    lost_samples: int


@dataclass(frozen=True)
class CollectedNight:
    """A night that `collect_nights` stored.

    Attributes
    ----------
    device : str
        The device's name.
    number : int
        The night's number on that device.
    folder : Path
        Holds its EDF+, report and log.
    epochs : int
        How many 30-s epochs it has.
    mismatches : int
        How many of the device's final and live results differ from the host's rescoring.
    is_new : bool
        False if it had been collected before.
    is_erased : bool
        Whether the device has erased its copy.

    Examples
    --------
    >>> number = sleepwarp.replay_night("night.edf")
    >>> night = sleepwarp.collect_nights()[-1]
    >>> night.number == number, night.epochs, night.mismatches
    (True, 60, 0)
    """

    device: str
    number: int
    folder: Path
    epochs: int
    mismatches: int
    is_new: bool = True
    is_erased: bool = False
