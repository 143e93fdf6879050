"""Makes a board a wearable, or gives one another model or other settings."""

import json
import os
import secrets
from pathlib import Path

from sleepwarp.arguments import check_types
from sleepwarp.data.device import VIRTUAL_BOARD, DeviceStatus
from sleepwarp.data.features import signals_of
from sleepwarp.data.model import Model
from sleepwarp.data.signals import choose_inputs, in_words
from sleepwarp.device.ble.port import is_ble_address
from sleepwarp.device.control import visiting
from sleepwarp.device.discovery import MICROBIT, board_ports, only_one, same_board
from sleepwarp.device.install import micropython
from sleepwarp.device.install.microbit import flash_drive, write_hex
from sleepwarp.device.install.microbit_drive import find_drives
from sleepwarp.device.install.nrf52840 import BAND_SENSORS, write_band_hex
from sleepwarp.device.install.self_test import self_test_outcome
from sleepwarp.device.install.settings import (
    Settings,
    check_alarm_time,
    checked_settings,
    read_hook,
    read_settings,
    sensor_kinds,
)
from sleepwarp.device.keys import KEY_BYTES, key_path, save_key
from sleepwarp.device.known_models import blob_crc, model_of, model_on, remember
from sleepwarp.device.link.wearable import MODEL, SETTINGS, Wearable
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.atomic import check_outputs
from sleepwarp.model.catalogue import AUTO, ModelSource, check_runs_on_device, load_model
from sleepwarp.model.choice import SUCCESSORS, released_choice, suited_model

File = str | os.PathLike[str]

_MICROBIT_MODEL = "microbit"


@check_types
def flash_device(
    device: File | None = None,
    model: ModelSource | None = None,
    *,
    settings: File | None = None,
    hook: File | None = None,
    only: str | None = None,
    new_key: bool = False,
) -> list[str]:
    """Install the wearable's app on a board and test it there, or change its model or settings.

    Stored nights are kept, as are the board's model, settings, hook and key unless given.

    Parameters
    ----------
    device : str or path, optional
        A serial port, a micro:bit's drive or, with ``only``, a BLE address. By default, the only
        board.
    model : Model, str or path, optional
        Anything that `load_model` takes, or ``"auto"`` for the one that `score` would pick for
        its sensors. Without it, a new board gets the model of 0.1.0 that suits them.
    settings : path, optional
        A TOML file, as docs/wearable.md describes.
    hook : str or path, optional
        A MicroPython file, ``"smart-alarm"`` or ``"none"``.
    only : {"model", "settings", "hook"}, optional
        Replaces just that; a hook, only over USB. An interruption leaves the old one in place.
    new_key : bool, optional
        Gives the board a new encryption key, which locks out other computers.

    Returns
    -------
    list of str
        Sentences that say what was done.

    Raises
    ------
    SleepwarpError
        If the board cannot be reached, a tool is missing, the model or settings are invalid or do
        not fit, or the self-test fails.

    Examples
    --------
    >>> print(sleepwarp.flash_device(model="breathing", only="model")[0])
    sleepwarp-... has the model 'breathing'.
    """
    device = None if device is None else os.fspath(device)
    is_auto = model == AUTO and only is None
    chosen = None if model is None or is_auto else _device_model(model)
    given = None if settings is None else read_settings(settings)
    code = None if hook is None else read_hook(hook)
    if given and hook in (None, "smart-alarm"):  # a user's own hook may read it in another way
        with about(str(settings)):
            check_alarm_time(given)
    if only is None:
        address = device or _only_board()
        if Path(address).is_dir():
            if given is not None or code is not None or new_key:
                raise SleepwarpError(f"{address}: a micro:bit has no settings, hook or key")
            return flash_drive(Path(address), chosen or load_model(_MICROBIT_MODEL))
        with about(address):
            return _flash_board(address, chosen, given, code, new_key, is_auto)
    wanted = {"model": chosen, "settings": given, "hook": code, "new-key": new_key or None}
    if [name for name, value in wanted.items() if value is not None] != [only]:
        raise SleepwarpError(f"--only {only} takes --{only}, and nothing else to install")
    if code is not None:
        address = device or _only_board()
        with about(address):
            return _replace_hook(address, code)
    with visiting(device) as wearable:
        if chosen:
            told = _replace_model(wearable, chosen, [])
        else:
            _replace_settings(wearable, given or {})
            told = [f"{wearable.name} has the new settings."]
        _warn_if_unsuited(wearable.status(), sensor_kinds(given or {}))
        return told


def export_firmware(path: Path, model: ModelSource | None = None, board: str = "microbit") -> None:
    """A bare-metal board's, as a HEX file."""
    check_outputs([path], [] if isinstance(model, Model | None) else [os.fspath(model)])
    if board == "nrf52840":
        write_band_hex(_device_model(model or suited_model(list(BAND_SENSORS))), path)
    else:
        write_hex(_device_model(model or _MICROBIT_MODEL), path)


def _only_board() -> str:
    """A micro:bit is flashed through its drive, and not its port."""
    ports = [address for address, kind in board_ports().items() if kind != MICROBIT]
    return only_one([*ports, *map(str, find_drives())])


def _device_model(source: ModelSource) -> Model:
    check_runs_on_device(model := load_model(source))
    remember(model)
    return model


def _flash_board(
    address: str,
    model: Model | None,
    settings: Settings | None,
    hook: str | None,
    new_key: bool,
    is_auto: bool,
) -> list[str]:
    if is_ble_address(address):
        raise SleepwarpError("over BLE, give --only model or --only settings; the rest needs USB")
    addresses = same_board(address)
    with micropython.at_repl(addresses) as board:
        has_new_settings, settings = settings is not None, settings or _present_settings(board)
        sensors = sensor_kinds(settings)
        if is_auto:
            model = load_model(suited_model(sensors))
        is_chosen = model is not None
        model = model or _present_model(board, sensors, must_keep=has_new_settings)
        files = micropython.app_files(board, micropython.module_parts(board, model))
        files |= {} if hook is None else {"hook.py": hook.encode()}
        # Keeping the board's key keeps its other computers working.
        key = (
            board.key
            if len(board.key) == KEY_BYTES and not new_key
            else secrets.token_bytes(KEY_BYTES)
        )
        moved = micropython.install(next(addresses), board, files | {"key.bin": key})
        save_key(board.identity, key)
    with micropython.restarted(addresses) as wearable:
        wearable.link.unlock()  # so the rest also tests the key and the board's ciphers
        _replace_settings(wearable, settings)
        told = _replace_model(wearable, model, sensors)
        status = wearable.status()
    _warn_if_unsuited(status, sensors)
    nights = status.finished_nights
    return [
        f"Installed and verified the app on the {board.name}, "
        f"with sensors for {in_words(sensors)}.",
        *[f"Your main.py is now {moved}."] * bool(moved),
        *told,
        *([] if is_chosen else _newer_model(model)),
        f"Its key is in {key_path(board.identity)}; keep that private.",
        *[f"Nights kept, for sleepwarp collect: {nights}."] * bool(nights),
    ]


def _present_settings(board: micropython.Board) -> Settings:
    try:
        return checked_settings(json.loads(board.settings or b"{}"))
    except (ValueError, AttributeError) as error:
        raise SleepwarpError(f"its settings cannot be kept ({error}); give --settings") from error


def _present_model(board: micropython.Board, sensors: list[str], must_keep: bool) -> Model:
    """Return the board's model, or a shipped one if it has none that can use its sensors."""
    try:
        model = model_of(board.model)
    except SleepwarpError:
        return load_model(released_choice(sensors))
    is_usable = choose_inputs(signals_of(model.features), sensors)
    if must_keep and not is_usable:
        raise SleepwarpError(
            f"its model, {model.name!r}, has no use for {in_words(sensors, 'or')}, so nothing was "
            f"changed; add --model {suited_model(sensors)}, or another"
        )
    return model if is_usable else load_model(released_choice(sensors))


def _newer_model(model: Model) -> list[str]:
    if model.name not in SUCCESSORS or model.blob != load_model(model.name).blob:
        return []
    return [f"--model auto would install {SUCCESSORS[model.name]!r}, which replaces that model."]


def _warn_if_unsuited(status: DeviceStatus, sensors: list[str]) -> None:
    """The sensors are empty where they are not known."""
    model = model_on(status)
    better = suited_model(sensors)
    remedy = f"; try --model {better}" if sensors and not (model and model.name == better) else ""
    if status.is_unsuited:
        warn(f"no night can start: its model can use none of its sensors, but only replays{remedy}")
    elif model:
        used = choose_inputs(signals_of(model.features), sensors).values()
        if unused := [kind for kind in sensors if kind not in used]:
            warn(f"{model.name} has no use for {in_words(unused, 'or')}, so records none{remedy}")


def _replace_hook(address: str, code: str) -> list[str]:
    """Copy it through the REPL, since the link carries no code."""
    if is_ble_address(address) or Path(address).is_dir():
        raise SleepwarpError("--only hook needs the USB serial port of a MicroPython board")
    addresses = same_board(address)
    with micropython.at_repl(addresses) as board:
        micropython.install_hook(next(addresses), board, code)
    with micropython.restarted(addresses) as wearable:
        return [f"{wearable.name} has {'the new' if code else 'no'} hook."]


def _replace_settings(wearable: Wearable, settings: Settings) -> None:
    if not wearable.link.runs_micropython:
        raise SleepwarpError("the bare-metal firmware has no settings")
    if wearable.link.board == VIRTUAL_BOARD:
        settings = settings | {"simulated": True}
    wearable.replace(SETTINGS, json.dumps(settings, ensure_ascii=False).encode())


def _replace_model(wearable: Wearable, model: Model, sensors: list[str]) -> list[str]:
    """The test comes first, so that a model that fails it replaces none."""
    outcome = self_test_outcome(wearable.link, model, sensors)
    wearable.replace(MODEL, model.blob)
    if wearable.status().model != f"{blob_crc(model.blob):08x}":
        raise SleepwarpError("it did not keep the model; try again")
    return [f"{wearable.name} has the model {model.name!r}.", outcome]
