"""Puts the app on a MicroPython board, through its REPL."""

import hashlib
import json
import logging
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sleepwarp.data.device import VIRTUAL_BOARD
from sleepwarp.data.model import Model
from sleepwarp.device.install.repl import mpremote
from sleepwarp.device.link.client import open_link
from sleepwarp.device.link.wearable import Wearable, open_wearable
from sleepwarp.errors import LinkLostError, SleepwarpError
from sleepwarp.firmware.native_module import MODULE_FILE, native_module
from sleepwarp.firmware.sources import APP_SOURCES, newer_parts_for
from sleepwarp.model.cost import model_cost

log = logging.getLogger(__name__)

_INSTALLER = "run", APP_SOURCES / "install.py"
_MPY_FORMAT = 6, 3
_ARCHITECTURES = {2: "x64", 4: "armv6m", 5: "armv6m", 6: "armv6m", 7: "armv7emsp", 8: "armv7emsp"}
_GREETING_TIMEOUT_S = 2.0
_BRIEF_S = 30  # a board that is still resetting loses mpremote's greeting, which then waits on
_RESTART_PAUSE_S = 0.5
_RESTART_TIMEOUT_S = 30.0
_BLOCK_BYTES = 4096
_LARGE_MODEL_BYTES = 28_000


@dataclass(frozen=True)
class Board:
    """The architecture is None where the core is built in. The last three may be empty."""

    name: str
    identity: bytes
    architecture: str | None
    free_bytes: int
    model: bytes
    settings: bytes
    key: bytes = field(default=b"", repr=False)


def leave_app(address: str) -> bool:
    """True if the app was running."""
    with suppress(LinkLostError), open_link(address, _GREETING_TIMEOUT_S) as link:
        if not link.runs_micropython:
            raise SleepwarpError(
                "it runs bare-metal firmware; name its drive, or give --only model"
            )
        wearable = Wearable(link)
        wearable.await_scoring()
        wearable.quit()
        return True
    return False


@contextmanager
def at_repl(addresses: Iterator[str]) -> Iterator[Board]:
    """Restarts the board afterwards: into the old app, if a new one did not get there."""
    try:
        board = survey(addresses)
    except KeyboardInterrupt:
        restart(next(addresses))
        raise
    try:
        yield board
    finally:
        restart(next(addresses))


def survey(addresses: Iterator[str]) -> Board:
    """Leaves the board at its REPL. The app may be restarting, or slow to start."""
    was_running = leave_app(next(addresses))
    for attempts_left in (2, 1, 0):
        time.sleep(_RESTART_PAUSE_S * (3 - attempts_left) * was_running)
        try:
            facts = mpremote(next(addresses), _INSTALLER, ["exec", "survey()"], timeout_s=_BRIEF_S)
            break
        except LinkLostError:
            was_running = was_running or leave_app(next(addresses))
            if not (was_running and attempts_left):
                raise
    is_virtual = facts["board"] == VIRTUAL_BOARD
    return Board(
        facts["board"],
        bytes.fromhex(facts["id"]),
        None if is_virtual else architecture_of(facts["mpy"], facts["version"]),
        facts["free_bytes"],
        bytes.fromhex(facts["model"]),
        bytes.fromhex(facts["settings"]),
        bytes.fromhex(facts["key"]),
    )


def architecture_of(mpy: int, version: list[int]) -> str:
    """From sys.implementation's _mpy and version."""
    if (mpy & 0xFF, mpy >> 8 & 3) != _MPY_FORMAT:
        release = ".".join(map(str, version))
        raise SleepwarpError(
            f"its MicroPython, {release}, cannot load our module; use 1.23 to 1.28"
        )
    if (architecture := _ARCHITECTURES.get(mpy >> 10 & 0xF)) is None:
        raise SleepwarpError(
            "its processor is not Arm; on a Pico 2 W, install MicroPython's Arm build"
        )
    return architecture


def module_parts(board: Board, model: Model) -> tuple[str, ...] | None:
    """Name the newer parts for the board's module, or give None for all.

    The module is loaded into the heap, and an RP2040's cannot hold all of it beside a large model.
    """
    cost = model_cost(model)
    is_large = cost.raw_arena_bytes + cost.live_bytes + len(model.blob) > _LARGE_MODEL_BYTES
    return newer_parts_for(model) if board.architecture == "armv6m" and is_large else None


def app_files(board: Board, newer_parts: tuple[str, ...] | None = None) -> dict[str, bytes]:
    sources = sorted(APP_SOURCES.glob("wearable/**/*.py"))
    files = {
        f"app/{path.relative_to(APP_SOURCES).as_posix()}": path.read_bytes() for path in sources
    }
    if board.architecture:
        files[f"app/{MODULE_FILE}"] = native_module(board.architecture, newer_parts).read_bytes()
    return files | {"main.py": (APP_SOURCES / "main.py").read_bytes()}


def install(address: str, board: Board, files: dict[str, bytes]) -> str:
    """Returns the new name of a main.py that was not ours, if any."""
    needed = _BLOCK_BYTES * (12 + sum(-(-len(one) // _BLOCK_BYTES) for one in files.values()))
    if needed > board.free_bytes:
        raise SleepwarpError(
            f"it has {board.free_bytes // 1000} kB free, and installing takes {needed // 1000}; "
            "run sleepwarp collect, or remove your own files from it"
        )
    log.info("copying %d files to the %s", len(files), board.name)
    return str(_copy_and_call(address, files, "install()")["moved"])


def install_hook(address: str, board: Board, code: str) -> None:
    """Replace the hook of a board that has the app."""
    if not board.key:
        raise SleepwarpError("it does not have the app yet; leave out --only")
    _copy_and_call(address, {"hook.py": code.encode()}, "install_hook()")


def _copy_and_call(address: str, files: dict[str, bytes], call: str) -> dict[str, Any]:
    """Copy files to the board, and return what the installer's function says of them."""
    manifest = {path: hashlib.sha256(content).hexdigest() for path, content in files.items()}
    with tempfile.TemporaryDirectory(prefix="sleepwarp-") as name:  # private, as it holds the key
        incoming = Path(name, "incoming")
        for path, content in (files | {"manifest.json": json.dumps(manifest).encode()}).items():
            (incoming / path).parent.mkdir(parents=True, exist_ok=True)
            (incoming / path).write_bytes(content)
        copying = ["fs", "--recursive", "--force", "cp", str(incoming), ":sleepwarp/"]
        steps = _INSTALLER, ["exec", "make_folder()"], copying, _INSTALLER, ["exec", call]
        told = mpremote(address, *steps)
    if "moved" not in told:
        raise SleepwarpError(
            f"{told.get('damaged')} arrived damaged, so nothing was replaced; try again"
        )
    return told


def restart(address: str) -> None:
    with suppress(LinkLostError):  # the port may vanish under mpremote
        mpremote(address, ["reset"], timeout_s=_BRIEF_S)


@contextmanager
def restarted(addresses: Iterator[str]) -> Iterator[Wearable]:
    deadline = time.monotonic() + _RESTART_TIMEOUT_S
    with ExitStack() as stack:
        while True:
            time.sleep(_RESTART_PAUSE_S / 2)
            try:
                wearable = stack.enter_context(open_wearable(next(addresses)))
                break
            except SleepwarpError as error:  # its new port may not yet be ours to open
                if time.monotonic() > deadline:
                    raise SleepwarpError(
                        f"the app did not start ({error}); mpremote repl shows why"
                    ) from error
        yield wearable
