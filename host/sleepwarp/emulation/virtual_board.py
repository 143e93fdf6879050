"""The virtual board: the wearable's own app on this Python, worn by a simulated sleeper."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sleepwarp.device.home import virtual_port
from sleepwarp.emulation.simulated_board import SimulatedBoard, simulated_board
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.locks import locked
from sleepwarp.simulation.night import simulate_night


@contextmanager
def virtual_board(speed: float) -> Iterator[tuple[Path, SimulatedBoard]]:
    """Yields its port, which commands find unasked. Its flash lasts from one run to the next."""
    if speed < 1:
        raise SleepwarpError("the speed must be 1 or more")
    link = virtual_port()
    wearer = simulate_night(kinds=["resp", "ecg", "accel"])
    with about(link.parent), locked(link.parent, "a virtual board runs already"):
        link.unlink(missing_ok=True)
        with simulated_board(link.parent, wearer=wearer, speed=speed) as board:
            try:
                link.symlink_to(board.port)
                yield link, board
            finally:
                link.unlink(missing_ok=True)
