"""Time since power-up. The rp2's own clock is lost at every reset, so it is not used."""

import time


class Clock:
    def __init__(self) -> None:
        self._seconds = 0
        self._second_began_ms = time.ticks_ms()

    def uptime_s(self) -> int:
        """Call it at least once in three days."""
        seconds = time.ticks_diff(time.ticks_ms(), self._second_began_ms) // 1000
        self._second_began_ms = time.ticks_add(self._second_began_ms, 1000 * seconds)
        self._seconds += seconds
        return self._seconds
