"""`sleepwarp collect`, which is sent SIGKILL just before its so-manyth file operation or ERASE.

The arguments are that number, the port and the folder. Each operation is named on stdout.
"""

import os
import signal
import sys
from itertools import count
from typing import Any

from sleepwarp.cli.main import main
from sleepwarp.device.link.client import Link, Request

_CHANGES = ("open", "os.mkdir", "os.chmod", "os.rename", "os.remove", "os.truncate")


def _collect(fatal: int, port: str, folder: str) -> int:
    numbers, fsync, send = count(), os.fsync, Link.send

    def before(operation: str) -> None:
        os.write(1, f"operation {operation}\n".encode())
        if next(numbers) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event in _CHANGES and str(arguments[0]).startswith(folder):
            before(f"{event} {os.path.relpath(arguments[0], folder)}")

    def watched_fsync(descriptor: Any) -> None:
        before("fsync")
        fsync(descriptor)

    def watched_send(link: Link, request: Request, payload: bytes) -> int:
        if request == Request.ERASE:
            before("ERASE")
        sequence = send(link, request, payload)
        if request == Request.ERASE:
            before("the reply to ERASE")
        return sequence

    sys.addaudithook(audit)
    os.fsync, Link.send = watched_fsync, watched_send  # type: ignore[assignment, method-assign]
    return main(["collect", port, "--out", folder])


if __name__ == "__main__":
    sys.exit(_collect(int(sys.argv[1]), *sys.argv[2:]))
