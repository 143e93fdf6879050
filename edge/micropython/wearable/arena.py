"""Holds the tracker's memory from one night to the next.

It is most of a Pico W's free heap, and MicroPython moves nothing. Left free by day, it would be
split by any small object that lasts, and then no night could start.
"""

import gc

# Collecting after little of the free heap is used keeps lasting objects together, and gaps whole.
_EARLY_BYTES, _LATEST_BYTES = 2048, 16384


class Arena:
    def __init__(self) -> None:
        self._memory: bytearray | None = None

    def take(self, size: int) -> "bytearray | None":
        """None if the heap has no such gap. Whoever had the last one must have let go of it."""
        if self._memory is None or len(self._memory) < size:
            self.release()
            try:
                self._memory = bytearray(size)
            except MemoryError:
                return None
            gc.threshold(min(max(gc.mem_free() // 8, _EARLY_BYTES), _LATEST_BYTES))
        return self._memory

    def release(self) -> None:
        self._memory = None
        gc.threshold(_EARLY_BYTES)
        gc.collect()
