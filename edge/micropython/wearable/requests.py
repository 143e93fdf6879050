"""Answers the link's requests (docs/link.md). The core's tracker does so for all about nights."""

import gc
import sys

import sleepwarp_core as core

from wearable import files, updates
from wearable.checks import Checks
from wearable.protocol import Refusal, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from wearable.nights import Nights

_ABANDONED_S = 600  # that a check of the core waits for its next request
_NO_SPACE = 28
_ONLY_READ = core.REQUEST_STATUS, core.REQUEST_LIST, core.REQUEST_READ, core.REQUEST_DIGEST


class Requests:
    def __init__(
        self,
        nights: "Nights",
        keep_alive: "Callable[[], None]",
        on_settings: "Callable[[], None]",
        on_clock: "Callable[[], None]",
    ) -> None:
        self._nights, self._keep_alive = nights, keep_alive
        self._on_settings, self._on_clock = on_settings, on_clock
        self._checks: Checks | None = None
        self._checked_at_s = 0
        self.must_reset = False

    def is_checking(self) -> bool:
        if self._nights.clock.uptime_s() - self._checked_at_s > _ABANDONED_S:
            self.end_checks()
        return self._checks is not None

    def end_checks(self) -> None:
        self._checks = None

    def answer(self, kind: int, payload: bytes, by_radio: bool) -> "Iterator[bytes]":
        """No request, however wrong, may end a night."""
        try:
            text, number = self._prepare(kind)
            flags = core.HELLO_RUNS_MICROPYTHON | core.HELLO_NEEDS_KEY * by_radio
            tracker, is_later = self._nights.tracker, False
            while reply := tracker.answer(kind, payload, is_later, text, number, flags):
                if reply[0] != core.OK:
                    raise Refusal(reply[0], reply[core.REPLY_HEADER_BYTES :])
                self._conclude(kind)
                self._keep_alive()  # a host that has stopped reading holds up each write
                yield reply[core.REPLY_HEADER_BYTES :]
                is_later = True
            if not is_later:
                yield self._answer_other(kind, payload, by_radio)
        except (ValueError, OverflowError):
            require(False)
        except OSError as error:
            require(error.errno != _NO_SPACE, core.ERR_FULL)
            raise Refusal(core.ERR_FAULT, repr(error).encode())
        finally:
            if kind in _ONLY_READ:
                self._nights.forgive()

    def _prepare(self, kind: int) -> "tuple[bytes, int]":
        """Return the text and the number that only the board knows, for HELLO and STATUS."""
        nights = self._nights
        nights.state = nights.tracker.state()
        if kind == core.REQUEST_HELLO:
            name = str(getattr(sys.implementation, "_machine", ""))
            return name.encode(), min(gc.mem_free(), 1 << 29)
        if kind == core.REQUEST_STATUS:
            nights.load_model()
            return nights.faults().encode(), nights.sensors.lost
        if kind == core.REQUEST_START:
            self.end_checks()
            nights.load_model(True)
        elif kind == core.REQUEST_STOP:
            nights.end_input()
        return b"", 0

    def _conclude(self, kind: int) -> None:
        if kind == core.REQUEST_START:
            self._nights.note_start()
        elif kind == core.REQUEST_CLOCK:
            self._on_clock()

    def _answer_other(self, kind: int, payload: bytes, by_radio: bool) -> bytes:
        nights = self._nights
        is_idle = nights.state == core.TRACKER_IDLE
        if core.REQUEST_MODEL <= kind < core.REQUEST_CLOCK:
            self._checked_at_s = nights.clock.uptime_s()
            self._checks = self._checks or Checks(nights.free_memory, self._keep_alive)
            return self._checks.answer(kind, payload)
        if kind == core.REQUEST_PUT:
            if self._checks:  # frees what they hold, well before the new model needs the room
                self._checks = Checks(nights.free_memory, self._keep_alive)
            updates.put(payload)
        elif kind == core.REQUEST_COMMIT:
            require(is_idle, core.ERR_BUSY)
            self.end_checks()
            nights.free_memory()
            if updates.commit(payload, nights.has_memory_for):
                self._on_settings()
        else:
            require(kind == core.REQUEST_QUIT, core.ERR_VERSION)
            require(not by_radio, core.ERR_LOCKED)
            require(is_idle, core.ERR_BUSY)
            files.replace(files.REPL, b"")
            self.must_reset = True
        return b""
