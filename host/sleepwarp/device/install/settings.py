"""Reads a wearable's settings and hook, and checks them with the app's own code."""

import json
import os
import runpy
from datetime import time
from pathlib import Path
from typing import Any

from sleepwarp.errors import SleepwarpError, about
from sleepwarp.firmware.sources import APP_SOURCES
from sleepwarp.io.text import read_text
from sleepwarp.io.toml import read_toml, unquoted

Settings = dict[str, Any]

_KINDS = {"belt": "resp", "ecg": "ecg", "accelerometer": "accel"}


def read_settings(path: str | os.PathLike[str]) -> Settings:
    with about(path):
        document = read_toml(Path(path), "settings")
        try:
            given = json.loads(json.dumps(document, default=_as_text, allow_nan=False))
        except (ValueError, RecursionError) as error:
            raise SleepwarpError(
                f"a setting is no finite number, or is nested too deep ({error})"
            ) from error
        try:
            return checked_settings(given)
        except SleepwarpError as error:
            raise SleepwarpError(_quoted_cause(given, str(error))) from error


def _quoted_cause(given: Settings, fault: str) -> str:
    """Name the quotes as the cause, if the fault goes away without them."""
    for name, value in given.items():
        inner = value if isinstance(value, dict) else {name: value}
        for key, text in inner.items():
            if (plain := unquoted(text)) is text:
                continue
            try:
                checked_settings(given | {name: inner | {key: plain} if inner is value else plain})
            except SleepwarpError as error:
                if str(error) == fault:
                    continue
            return f'{key} is the text "{text}"; remove the quotes'
    return fault


def _as_text(value: object) -> str:
    return f"{value:%H:%M}" if isinstance(value, time) else str(value)


def checked_settings(given: Settings) -> Settings:
    app = runpy.run_path(str(APP_SOURCES / "wearable" / "settings.py"))
    sensors = runpy.run_path(str(APP_SOURCES / "wearable" / "sensors" / "wiring.py"))
    try:
        settings: Settings = app["checked"](given)
        sensors["checked"](app["wiring"](settings), [settings["button_pin"]])
    except ValueError as error:
        raise SleepwarpError(str(error)) from error
    return settings


def check_alarm_time(settings: Settings) -> None:
    """Refuse a ``wake_by`` that the smart alarm cannot read."""
    if "wake_by" in settings["hook"]:
        app = runpy.run_path(str(APP_SOURCES / "wearable" / "settings.py"))
        try:
            app["minute_of_day"](settings["hook"]["wake_by"])
        except ValueError as error:
            raise SleepwarpError(f"hook.wake_by: {error}") from error


def sensor_kinds(settings: Settings) -> list[str]:
    return [kind for sensor, kind in _KINDS.items() if sensor in settings]


def read_hook(source: str | os.PathLike[str]) -> str:
    """A shipped one by name, ``none``, or a file."""
    shipped = {path.stem.replace("_", "-"): path for path in APP_SOURCES.glob("hooks/*.py")}
    if source == "none":
        return ""
    path = shipped.get(str(source), Path(source))
    with about(path):
        if not path.exists():
            raise SleepwarpError(f"no such hook; give a file, none, or {', '.join(shipped)}")
        text = read_text(path, "MicroPython code", 1 << 16)
        try:
            compile(text, path.name, "exec")
        except (SyntaxError, ValueError) as error:
            raise SleepwarpError(f"it is not Python: {error}") from error
    return text
