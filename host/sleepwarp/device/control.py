"""Starts, stops, replays and watches the night on a device."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from sleepwarp.core.feed import feed_for
from sleepwarp.data.device import DeviceStatus
from sleepwarp.data.features import signals_of
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.night_log import KEEPS_SIGNALS, SIMULATED
from sleepwarp.data.signals import FEATURE_SIGNALS
from sleepwarp.device.discovery import only_device
from sleepwarp.device.known_models import model_on
from sleepwarp.device.link.wearable import Wearable, open_wearable
from sleepwarp.errors import LinkLostError, about, warn

_RECONNECTIONS = 20
_RECONNECT_PAUSE_S = 3.0


@contextmanager
def visiting(device: str | None) -> Iterator[Wearable]:
    address = device or only_device()
    with about(address), open_wearable(address) as wearable:
        yield wearable


def start_night(device: str | None = None) -> int:
    """``device`` is a serial port or BLE address; by default the only one. Returns its number."""
    with visiting(device) as wearable:
        return wearable.start()


def stop_night(device: str | None = None) -> int | None:
    """Waits until the device has scored it. Returns its number, or None if there was none."""
    with visiting(device) as wearable:
        number = wearable.status().night
        wearable.stop()
        return number


def replay_night(night: Night, device: str | None = None, keep_signals: bool = True) -> int:
    """The device records and scores it as if from its sensors. Returns its number there."""
    with visiting(device) as wearable:
        with about(night.name):
            feed = feed_for(night, _signals_of_model(model_on(wearable.status())))
        flags = KEEPS_SIGNALS * keep_signals | SIMULATED * night.simulated
        number = wearable.start_replay(feed.rates_mhz, flags)
        wearable.feed(feed)
        wearable.stop()
        return number


def device_status(device: str | None = None) -> DeviceStatus:
    """Also sets the device's clock, as every visit does."""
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
