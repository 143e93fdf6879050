"""A simulated board's line to the rig that runs it: a JSON list a line, each way."""

import json
import select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, BinaryIO

orders: "dict[str, Callable[..., object]]" = {}  # by the list's first item
_pipes: "list[BinaryIO]" = []
_poller = select.poll()


def connect(orders_fd: int, reports_fd: int) -> "BinaryIO":
    """Returns the pipe that orders come by, to wait on."""
    _pipes.extend([open(orders_fd, "rb", 0), open(reports_fd, "wb", 0)])  # noqa: SIM115
    _poller.register(_pipes[0], select.POLLIN)
    return _pipes[0]


def report(*items: "Any") -> None:
    _pipes[1].write(json.dumps(items).encode() + b"\n")


def obey() -> None:
    while _poller.poll(0):
        if not (line := _pipes[0].readline()):
            raise RigGone
        name, *arguments = json.loads(line)
        if name in orders:
            orders[name](*arguments)


def halt(why: str) -> None:
    """Nothing more runs, as after a real reset: the rig ends this process."""
    report(why)
    while _pipes[0].read(1):
        pass
    raise RigGone


class RigGone(BaseException):
    """So that no board outlives its rig."""
