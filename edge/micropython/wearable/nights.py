"""The core's tracker, with the board's sensors, files and memory, and the user's hook."""

import sys
from array import array

import machine
import sleepwarp_core as core

from wearable import files, settings
from wearable.arena import Arena
from wearable.clock import Clock
from wearable.hook import Hook, LiveStage
from wearable.protocol import STEP_BUDGET
from wearable.sensors.source import SensorSource
from wearable.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Nights:
    """``state`` is the tracker's, as of the last ``follow``."""

    def __init__(self, identity: bytes, keep_alive: "Callable[[], None]") -> None:
        self.clock, self._arena, self._store, self._hook = Clock(), Arena(), Store(), Hook()
        self.fault = files.read(files.FAULT).decode()
        self.state, self.is_replayed = core.TRACKER_IDLE, False
        self._blob = b""
        self._is_recording = self._has_failed = False
        callbacks = self._store.call, self._arena.take, self.clock.uptime_s, keep_alive
        self.tracker = core.Tracker(identity, *callbacks, _keep_baseline)

    def configure(self, chosen: "settings.Settings") -> None:
        self._settings = chosen
        self.sensors = SensorSource(settings.wiring(chosen))
        self._blob = b""

    def open(self) -> None:
        """Resume the night that a reset interrupted."""
        self._blob = files.read(files.MODEL)
        self._give_model(self._blob)
        self._resume(machine.reset_cause() != machine.PWRON_RESET)

    def load_model(self, with_baseline: bool = False) -> None:
        """Give an idle tracker its model, if that was dropped to make room."""
        if self.state == core.TRACKER_IDLE and (with_baseline or not self._blob):
            self._blob = self._blob or files.read(files.MODEL)
            self._give_model(self._blob, files.read(files.BASELINE) if with_baseline else b"")

    def hold_memory(self) -> None:
        """While idle. If it fails, the start of a night will say so."""
        self.load_model()
        self._arena.take(self._needed_bytes)

    def free_memory(self) -> None:
        """While idle."""
        self._blob = b""
        self._give_model(b"")
        self._arena.release()

    def has_memory_for(self, blob: bytes) -> bool:
        """While idle."""
        self._give_model(blob)
        fits = self._arena.take(self._needed_bytes) is not None
        self.free_memory()
        return fits

    def start(self) -> bool:
        self.load_model(True)
        if cause := self.tracker.start():
            self.fault = "a night could not start: " + cause
        else:
            self.note_start()
        return not cause

    def note_start(self) -> None:
        self.fault, self._has_failed = "", False
        files.remove(files.FAULT)
        self.follow()

    def stop(self, cause: int) -> None:
        self.end_input()
        self.tracker.stop(cause)
        self.follow()

    def end_input(self) -> None:
        if self._is_recording:
            if not self.is_replayed:
                self.sensors.stop()
                self.sensors.drain(self.tracker)
            self._is_recording = False
            self._hook.stop()

    def follow(self) -> None:
        """Start or stop the sensors and the hook, as the tracker has started or stopped."""
        self.state = state = self.tracker.state()
        if state == core.TRACKER_FAILED or self._store.error:
            self._recover(self._store.error or OSError("a night's file is cut short"))
        elif state in (core.TRACKER_IDLE, core.TRACKER_SCORING):
            self.end_input()
        elif not self._is_recording:
            self._is_recording = True
            self.is_replayed = bool(self.tracker.progress()[1] & core.NIGHT_REPLAYED)
            self._hook.start(self._settings["hook"])
            if not self.is_replayed:
                self.sensors.start()

    def work(self) -> bool:
        """True if more is waiting."""
        self.follow()
        if self._is_recording:
            if not self.is_replayed:
                self.sensors.drain(self.tracker)
            return self.tracker.step(STEP_BUDGET) or self._tell_hook()
        try:
            return self.tracker.step(STEP_BUDGET)
        except Exception as error:
            self._recover(error)
            return True

    def forgive(self) -> None:
        """After a request that only read, and so left the night whole even if it raised."""
        if self.tracker.state() != core.TRACKER_FAILED:
            self._store.error = None

    def minute_of_day(self) -> "int | None":
        _, _, unix_s, offset_min = self.tracker.progress()
        return (unix_s // 60 + offset_min) % 1440 if unix_s else None

    def faults(self) -> str:
        is_sampling = self._is_recording and not self.is_replayed
        found = (self.sensors.fault if is_sampling else "", self._hook.fault, self.fault)
        return "; ".join(one for one in found if one)

    def note_fault(self, error: Exception) -> None:
        sys.print_exception(error)
        self.fault = repr(error)
        try:
            files.replace(files.FAULT, self.fault.encode())
        except OSError:  # a full store may be the fault
            pass

    def _give_model(self, blob: bytes, baseline: bytes = b"") -> None:
        chosen, rates_mhz = self._settings, array("i", self.sensors.rates_mhz)
        flags = core.NIGHT_KEEPS_SIGNALS * chosen["keep_signals"]
        flags |= core.NIGHT_SIMULATED * chosen["simulated"]
        hours = chosen["longest_night_h"]
        self._needed_bytes = self.tracker.configure(blob, baseline, rates_mhz, flags, hours)

    def _tell_hook(self) -> bool:
        if not (result := self.tracker.poll()):
            return False
        epochs, classes = self.tracker.progress()[0], core.model_facts(self._blob)[0]
        self._hook.call("on_stage", LiveStage(result, classes, epochs, self.minute_of_day()))
        return True

    def _resume(self, kept_power: bool) -> None:
        try:
            status = self.tracker.open(kept_power)
        except Exception as error:
            self.note_fault(error)
            status = core.ERR_FAULT
        if status != core.OK:  # it would fail again at every start
            self._store.abandon()
            if self.tracker.open(kept_power) != core.OK:
                raise OSError("the nights cannot be read")
        self.follow()

    def _recover(self, error: Exception) -> None:
        """A night that is being recorded resumes after a reset. Any other gets one more try."""
        if self._is_recording:
            raise error
        self.note_fault(error)
        if self._has_failed:
            self._store.abandon()
        self._has_failed = not self._has_failed
        self._store.reload()
        self._resume(True)


def _keep_baseline(baseline: bytes) -> None:
    try:
        files.replace(files.BASELINE, baseline)
    except (OSError, MemoryError) as error:  # the next night starts from the old one
        sys.print_exception(error)
