"""Unix time that runs on while the computer sleeps, and does not jump when its clock is set."""

import sys
import time
from collections.abc import Callable

from sleepwarp.data.night import LONGEST_NIGHT_S

_LEAST_SLEEP_S = 2


def _steady_s() -> float:
    """On Linux and macOS, ``time.monotonic`` stands still during sleep."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    elif sys.platform == "darwin":  # noqa: RET505, as mypy skips only whole branches
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    else:
        return time.monotonic()


class NightClock:
    def __init__(
        self, wall: Callable[[], float] = time.time, steady: Callable[[], float] = _steady_s
    ) -> None:
        self._wall, self._steady = wall, steady
        self._zero_s = wall() - steady()
        self._step_when_heard_s = 0.0

    def now_s(self) -> float:
        return self._zero_s + self._steady()

    def step_s(self) -> float:
        """How far the computer's clock has been set ahead of this one."""
        return self._wall() - self.now_s()

    def arrival_s(self) -> float:
        """The time of a notification, which also shows that the computer is awake."""
        self._step_when_heard_s = self.step_s()
        return self.now_s()

    def catch_up(self) -> None:
        """For the end of a silence. In a virtual machine, only the wall clock may show a sleep."""
        slept_s = self.step_s() - self._step_when_heard_s
        if _LEAST_SLEEP_S < slept_s < LONGEST_NIGHT_S:
            self._zero_s += slept_s
