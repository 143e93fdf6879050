"""The main loop: starts and stops nights, and serves the sensors, the core and the link in turn."""

import time

import machine
import sleepwarp_core as core

from wearable import files, settings, updates
from wearable.nights import Nights
from wearable.panel import Panel
from wearable.protocol import Refusal
from wearable.requests import Requests
from wearable.usb import Usb

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wearable.radio import Radio

_WATCHDOG_MS = 8000  # the RP2040 allows 8,388
_PAUSE_MS = 20
_ALERT_MS = 200  # after a request, for which it pauses less
_SETTLED_S = 10  # by when a flash has begun its self-test, which may need a larger arena


class App:
    def __init__(self) -> None:
        """A failure here leaves the board at the REPL, since the watchdog is not yet running."""
        self._identity = (machine.unique_id() + bytes(8))[:8]
        self._watchdog: machine.WDT | None = None
        self._nights = Nights(self._identity, self._keep_alive)
        self._requests = Requests(self._nights, self._keep_alive, self._configure, self._note_clock)
        self._usb = Usb(self._requests.answer)
        self._radio: Radio | None = None
        self._second = -1
        self._minute: int | None = None
        self._configure()

    def run(self) -> None:
        """Never returns. After any fault the board resets, and its night resumes."""
        self._watchdog = machine.WDT(timeout=_WATCHDOG_MS)
        try:
            self._nights.open()
            heard_ms = time.ticks_ms()
            while not self._requests.must_reset:
                self._keep_alive()
                is_busy = self._work()
                if self._usb.serve() | (self._radio is not None and self._radio.serve()):
                    heard_ms = time.ticks_ms()
                elif not is_busy:
                    is_alert = 0 <= time.ticks_diff(time.ticks_ms(), heard_ms) < _ALERT_MS
                    time.sleep_ms(1 if is_alert else _PAUSE_MS)
            time.sleep_ms(200)  # for the last reply to leave
        except Exception as error:
            self._nights.note_fault(error)
        finally:
            machine.reset()

    def _configure(self) -> None:
        try:
            self._settings = updates.read_settings(files.SETTINGS)
        except Refusal as refusal:
            self._settings, self._nights.fault = settings.checked({}), refusal.args[1].decode()
        self._nights.configure(self._settings)
        self._panel = Panel(self._settings["button_pin"])
        if self._radio and not self._settings["bluetooth"]:
            self._requests.must_reset = True
        elif self._settings["bluetooth"] and not self._radio:
            try:
                from wearable.radio import Radio
            except ImportError:  # a board without one
                return
            self._radio = Radio("sleepwarp-" + self._identity[-3:].hex(), self._requests.answer)

    def _keep_alive(self) -> None:
        if self._watchdog:
            self._watchdog.feed()

    def _note_clock(self) -> None:
        minute = self._nights.minute_of_day()
        if self._minute is None or minute != (self._minute + 1) % 1440:  # or it may be bedtime
            self._minute = minute

    def _work(self) -> bool:
        """True if more is waiting."""
        nights = self._nights
        if self._panel.was_held():
            self._toggle(nights.state == core.TRACKER_IDLE, core.STOP_BUTTON)
        if (second := nights.clock.uptime_s()) != self._second:
            self._second = second
            self._watch_time()
        is_busy = nights.work()
        self._panel.show(nights.state != core.TRACKER_IDLE, nights.state == core.TRACKER_SCORING)
        return is_busy

    def _watch_time(self) -> None:
        nights, minute = self._nights, self._nights.minute_of_day()
        is_idle = nights.state == core.TRACKER_IDLE
        if is_idle and not self._requests.is_checking() and self._second >= _SETTLED_S:
            nights.hold_memory()
        if minute != self._minute and (is_idle or not nights.is_replayed):
            for name, text in self._settings["schedule"].items():
                if minute == settings.minute_of_day(text):
                    self._toggle(name == "start", core.STOP_SCHEDULE)
        self._minute = minute

    def _toggle(self, on: bool, cause: int) -> None:
        if not on:
            self._nights.stop(cause)
        elif self._nights.state == core.TRACKER_IDLE:
            self._requests.end_checks()
            if not self._nights.start():
                self._panel.alert()
