"""Boots the simulated board on CPython. The process is the board's alone."""

import builtins
import errno
import gc
import io
import json
import os
import sys
import traceback
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from sleepwarp.data.device import VIRTUAL_BOARD
from sleepwarp.emulation.cpython import core
from sleepwarp.emulation.cpython.files import BoardFiles
from sleepwarp.firmware.sources import BOARD_SOURCES


def _aes(key: bytes, mode: int) -> SimpleNamespace:
    from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

    if mode != 1:
        raise ValueError("mode")
    return SimpleNamespace(encrypt=Cipher(algorithms.AES(key), modes.ECB()).encryptor().update)


def _print_exception(error: BaseException) -> None:
    if isinstance(error, OSError) and error.errno in errno.errorcode:  # as mpremote expects it
        print(f"OSError: [Errno {error.errno}] {errno.errorcode[error.errno or 0]}")
    else:
        traceback.print_exception(error, file=sys.stdout)


def _report_hook_prints(report: Callable[..., None]) -> None:
    """Copy what the hook prints to the rig, since the console is the link's port."""
    to_console = builtins.print

    def print_and_report(*values: object, **options: Any) -> None:
        to_console(*values, **options)
        if sys._getframe(1).f_globals.get("__name__") == "hook" and "file" not in options:
            to_console(*values, **options, file=(text := io.StringIO()))
            report("printed", text.getvalue().removesuffix("\n"))

    builtins.print = print_and_report


def main() -> None:
    plan = json.loads(os.environ["BOARD_PLAN"])
    _aes(bytes(16), 1)  # imports all that it needs, while os and time are still Python's own
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(BOARD_SOURCES))
    for built_in in ("array", "binascii", "hashlib", "math", "random", "re", "struct"):
        import_module(built_in)  # as on a board, only its own files are on the path later
    power_on = import_module("power_on")
    files = BoardFiles(Path(plan["flash"]), plan["flash_bytes"])
    os.chdir(plan["flash"])
    sys.stdin = io.TextIOWrapper(io.FileIO(0))
    sys.stdout = io.TextIOWrapper(io.FileIO(1, "w"), write_through=True)
    additions: list[tuple[Any, str, Any]] = [
        (sys, "print_exception", _print_exception),
        (sys.implementation, "_machine", VIRTUAL_BOARD),
        (gc, "threshold", lambda _: None),
        (gc, "mem_free", lambda: 1 << 29),
    ]
    for owner, name, value in additions:
        setattr(owner, name, value)
    modules: dict[str, Any] = {
        "sleepwarp_core": core,
        "cryptolib": SimpleNamespace(aes=_aes),
        "micropython": SimpleNamespace(kbd_intr=lambda _: None, const=lambda value: value),
        "os": files,
    }
    sys.modules.update(modules)
    throttle = power_on.build(plan)
    builtins.open = files.open  # type: ignore[assignment]
    _report_hook_prints(power_on.board_rig.report)
    power_on.boot(throttle)


if __name__ == "__main__":
    main()
