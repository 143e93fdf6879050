"""Reaches a MicroPython board's REPL through mpremote."""

import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sleepwarp.errors import LinkLostError

_TIMEOUT_S = 300
_TOLD = "sleepwarp: "


def mpremote(
    address: str, *commands: Sequence[str | Path], timeout_s: float | None = None
) -> dict[str, Any]:
    """Runs them after one soft reset. Returns what the board last told, as install.py does."""
    timeout_s = timeout_s or _TIMEOUT_S
    arguments = [word for command in commands for word in ("+", *command)]
    # Its own name for the port, since it takes a pseudo-terminal by that, and "list" for a word.
    port = Path(address).resolve() if Path(address).is_symlink() else address
    command = [sys.executable, "-m", "mpremote", "connect", f"port:{port}", *arguments[1:]]
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=timeout_s,
        )
    except subprocess.TimeoutExpired as error:
        raise LinkLostError(f"mpremote took over {timeout_s:g} s; replug the board") from error
    if done.returncode != 0:
        said = (done.stderr.strip() or done.stdout.strip() or "nothing").splitlines()[-1][-200:]
        raise LinkLostError(
            f"mpremote failed ({said}); check that the board runs MicroPython, and replug it "
            "with its button held"
        )
    told = [line[len(_TOLD) :] for line in done.stdout.splitlines() if line.startswith(_TOLD)]
    return dict(json.loads(told[-1])) if told else {}
