"""Keeps a strap connected and its night saved, until the time is up."""

import logging
import time

from sleepwarp.device.ble.connection import Connection, SubscriptionError
from sleepwarp.device.ble.port import HEART_RATE_MEASUREMENT, HEART_RATE_SERVICE
from sleepwarp.device.strap.clock import NightClock
from sleepwarp.device.strap.listener import StrapListener
from sleepwarp.device.strap.night_files import Origin, StrapNight
from sleepwarp.errors import SleepwarpError, about, warn

log = logging.getLogger(__name__)

RETRY_PAUSE_S = 2.0
_POLL_S = 0.05
_SILENCE_S = 10  # a strap notifies about once a second
_SAVE_EVERY_S = 10
_TELLING_NOTIFICATIONS = 20
_TELLING_STEP_S = 5


class StrapRecorder:
    def __init__(self, night: StrapNight, origin: Origin, end_s: float, clock: NightClock) -> None:
        self._night, self._origin, self._end_s, self._clock = night, origin, end_s, clock
        self._listener = StrapListener(night, origin, clock)
        self._saved_s = clock.now_s()
        self._said: set[str] = set()
        self._pairs = False

    def run(self) -> None:
        """Only the first connection has to succeed."""
        try:
            with about(self._origin.address):
                connection: Connection | None = self._connect()
            while connection is not None:
                heard = self._listener.heard
                self._listen(connection)
                if self._has_time():
                    self._tell("lost the strap; reconnecting")
                    if not self._listener.heard and not self._pairs:
                        self._begin_pairing()
                    if self._listener.heard == heard:
                        time.sleep(RETRY_PAUSE_S)
                connection = self._reconnect()
        finally:
            self._listener.end_connection()
            self._night.save()
            self._warn_at_the_end()

    def _has_time(self) -> bool:
        return self._clock.now_s() < self._end_s

    def _begin_pairing(self) -> None:
        self._pairs = True
        self._tell("the strap has sent nothing; trying to pair with it, as a Polar H10 may need")

    def _connect(self) -> Connection:
        try:
            return self._subscribe()
        except SubscriptionError:
            if self._pairs or self._listener.heard:
                raise
        self._begin_pairing()
        return self._subscribe()

    def _subscribe(self) -> Connection:
        self._clock.catch_up()
        return Connection(
            self._origin.address,
            HEART_RATE_SERVICE,
            HEART_RATE_MEASUREMENT,
            self._listener.hear,
            role="a heart-rate strap",
            pair=self._pairs,
        )

    def _reconnect(self) -> Connection | None:
        """Even the adapter may come back, as it does after the computer has slept."""
        last_cause = ""
        while self._has_time():
            try:
                return self._connect()
            except SleepwarpError as error:
                if str(error) != last_cause:
                    last_cause = str(error)
                    self._tell(f"still trying: {last_cause}")
                time.sleep(RETRY_PAUSE_S)
        return None

    def _listen(self, connection: Connection) -> None:
        try:
            self._tell(f"recording from {self._origin.address}; Ctrl-C ends the night")
            while not connection.lost.wait(_POLL_S):
                if not self._has_time() or self._listener.silence_s() > _SILENCE_S:
                    break
                if self._clock.now_s() - self._saved_s >= _SAVE_EVERY_S:
                    self._save()
                self._warn_early()
        finally:
            connection.close()
        self._listener.end_connection()
        self._save()
        self._warn_early()

    def _save(self) -> None:
        self._saved_s = self._clock.now_s()
        try:
            self._night.save()
        except SleepwarpError as error:
            self._warn_once(f"{error}; the night is kept in memory until it can be saved")

    def _warn_early(self) -> None:
        if self._listener.without_contact >= _TELLING_NOTIFICATIONS:
            self._warn_once("the strap has no skin contact, which leaves a gap; wet its electrodes")
        if self._listener.without_intervals >= _TELLING_NOTIFICATIONS:
            self._warn_once(
                "the strap sends no RR intervals; its heart rate is recorded, which tells less "
                "about sleep. Look for an HRV setting on it, or use a chest strap"
            )

    def _warn_at_the_end(self) -> None:
        if self._listener.malformed:
            warn(f"{self._listener.malformed} malformed notifications were left as gaps")
        if abs(step_s := self._clock.step_s()) > _TELLING_STEP_S:
            warn(
                f"the computer's clock was set by {step_s:+.0f} s during the night; "
                "the recording keeps the clock that it started with"
            )

    def _warn_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warn(message)

    def _tell(self, message: str) -> None:
        log.info("%s %s", time.strftime("%H:%M:%S", time.localtime(self._clock.now_s())), message)
