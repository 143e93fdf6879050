"""Starts, stops, replays and watches the night on a device."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from sleepwarp.arguments import check_types
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.readings import model_feed
from sleepwarp.data.device import DeviceStatus
from sleepwarp.data.features import signals_of
from sleepwarp.data.model import Model
from sleepwarp.data.night_log import KEEPS_SIGNALS, SIMULATED
from sleepwarp.data.signals import FEATURE_SIGNALS
from sleepwarp.device.discovery import only_device
from sleepwarp.device.known_models import model_on
from sleepwarp.device.link.replay import NoTimedReadingsError
from sleepwarp.device.link.wearable import Wearable, open_wearable
from sleepwarp.errors import LinkLostError, about, warn
from sleepwarp.io.night_source import NightSource, night_from

_RECONNECTIONS = 20
_RECONNECT_PAUSE_S = 3.0


@contextmanager
def visiting(device: str | None) -> Iterator[Wearable]:
    address = device or only_device()
    with about(address), open_wearable(address) as wearable:
        yield wearable


@check_types
def start_night(device: str | None = None) -> int:
    """Start recording a night on a wearable.

    Parameters
    ----------
    device : str, optional
        A serial port or BLE address; by default, the only device.

    Returns
    -------
    int
        The night's number on the device.

    Raises
    ------
    SleepwarpError
        If the device cannot be reached, is busy or full, or has no model for its sensors.

    Examples
    --------
    >>> number = sleepwarp.start_night()
    >>> sleepwarp.device_status().state
    'recording'
    >>> sleepwarp.stop_night() == number
    True
    """
    with visiting(device) as wearable:
        return wearable.start()


@check_types
def stop_night(device: str | None = None) -> int | None:
    """End the night in progress on a wearable, and wait until the device has scored it.

    Parameters
    ----------
    device : str, optional
        A serial port or BLE address; by default, the only device.

    Returns
    -------
    int or None
        The night's number, or None if none was in progress.

    Raises
    ------
    SleepwarpError
        If the device cannot be reached.

    Examples
    --------
    >>> print(sleepwarp.stop_night())
    None
    """
    with visiting(device) as wearable:
        number = wearable.status().night
        wearable.stop()
        return number


@check_types
def replay_night(night: NightSource, device: str | None = None, keep_signals: bool = True) -> int:
    """Send a night to a wearable, which records and scores it as if from its own sensors.

    Parameters
    ----------
    night : Night, path or sequence of path
        The night, or its files for `read_night`.
    device : str, optional
        A serial port or BLE address; by default, the only device.
    keep_signals : bool, optional
        Whether the device stores the signals as well as the features and stages.

    Returns
    -------
    int
        The night's number on the device.

    Raises
    ------
    SleepwarpError
        If the device cannot be reached, or is busy or full; or if the night cannot be read, or has
        none of the signals of the device's model.

    Examples
    --------
    >>> waiting = sleepwarp.device_status().finished_nights
    >>> number = sleepwarp.replay_night(sleepwarp.simulate_night(hours=0.1))
    >>> sleepwarp.device_status().finished_nights - waiting
    1
    """
    night = night_from(night)
    with visiting(device) as wearable:
        model = model_on(wearable.status())
        with about(night.name):
            samples = feed_for(night, _signals_of_model(model))
            feed = model_feed(night, LoadedBlob(model.blob)) if model else samples
        flags = KEEPS_SIGNALS * keep_signals | SIMULATED * night.simulated
        try:
            number = wearable.start_replay(feed.rates_mhz, flags)
        except NoTimedReadingsError as error:
            feed, number = samples, wearable.start_replay(samples.rates_mhz, flags)
            warn(f"{error}; sending evenly spaced samples, which may give other stages")
        wearable.feed(feed)
        wearable.stop()
        return number


@check_types
def device_status(device: str | None = None) -> DeviceStatus:
    """Read a wearable's status, and set its clock, as every connection does.

    Parameters
    ----------
    device : str, optional
        A serial port or BLE address; by default, the only device.

    Returns
    -------
    DeviceStatus
        Its state, model and store, and the night in progress.

    Raises
    ------
    SleepwarpError
        If the device cannot be reached, or there are several and none is named.

    Examples
    --------
    >>> status = sleepwarp.device_status()
    >>> status.state, status.model
    ('idle', 'breathing')
    """
    with visiting(device) as wearable:
        return _described(wearable.status())


def watch_device(device: str | None, interval_s: float) -> Iterator[DeviceStatus]:
    """For ever. Once it has reached the device, it outlasts resets and lost connections."""
    address, failures = device or only_device(), _RECONNECTIONS
    while True:
        try:
            with visiting(address) as wearable:
                while True:
                    yield _described(wearable.status())
                    failures = 0
                    time.sleep(interval_s)
        except LinkLostError as error:
            if (failures := failures + 1) > _RECONNECTIONS:
                raise
            if failures == 1:
                warn(f"{error}; reconnecting")
            time.sleep(_RECONNECT_PAUSE_S if failures > 1 else interval_s)


def _signals_of_model(model: Model | None) -> tuple[str, ...]:
    return signals_of(model.features) if model else FEATURE_SIGNALS


def _described(status: DeviceStatus) -> DeviceStatus:
    model = model_on(status)
    used = _signals_of_model(model)
    quality = {signal: one for signal, one in status.quality.items() if signal in used}
    return replace(status, model=model.name if model else status.model, quality=quality)
