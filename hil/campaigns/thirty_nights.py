"""Nights on end from the app's sensors, by its schedule, in the heap that a Pico W has left."""

import struct
import tempfile
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from sleepwarp import (
    SleepwarpError,
    collect_nights,
    device_status,
    flash_device,
    read_night,
    simulate_night,
    start_night,
)
from sleepwarp.core.night_log import decode_log
from sleepwarp.data.night import Night
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.device.link.client import Request, open_link
from sleepwarp.device.link.wearable import Wearable, open_wearable
from sleepwarp.emulation.simulated_board import SimulatedBoard

from .running import Counts, at, configure, copy_of, expect, expect_rows_of, flash_of, run

# The unix port's objects are twice a Pico's size, its native code lies outside the heap, and the
# rig's modules lie within. So its heap is sized to leave the idle app what a Pico W would. That is
# taken to have 170 kB free, less what `python -m benchmarks.heap` gives for the smaller module
# and the app's code, less an estimate of the app's objects.
PICO_W_FREE_BYTES = 170_000 - 58_500 - 47_500 - 3_000

_DAY_S = 86400
_BEDTIME_S = 22 * 3600
_POWER_UP_UNIX_S = 22_000 * _DAY_S + _BEDTIME_S - 120
_TICKS_MS_PERIOD_US = 1000 << 30
_NIGHT_STRIDE_S, _DAY_STRIDE_S = 0.8, 6.0  # within the accelerometer's FIFO, and the watchdog
_LEAST_BASELINE_EPOCHS = 240
_MOST_LOST_SHARE = 0.003  # one sample an epoch, when the log is written
_MOST_GROWTH_BYTES = 1024
_SPIKE = 1900  # beyond any breath
_ROOMY_BYTES = 1 << 20
_ALARM_PIN = 14


def thirty_nights(
    template: Path, nights: int, hours: float, seed: int, free_bytes: int = PICO_W_FREE_BYTES
) -> Counts:
    """The accelerometer's clock is 1 % fast and 1 % slow by turns."""
    epochs = 2 * round(60 * hours)
    wearer, counts = _wearer(epochs, seed), Counts()
    flash, heap_bytes = _prepared(template, epochs, free_bytes)
    # Both kinds of tick wrap in the middle of the first night.
    ticks_start_us = _TICKS_MS_PERIOD_US - 1_000_000 * (120 + epochs * EPOCH_S // 2)
    plan: dict[str, Any] = {"wearer": wearer, "radio": True, "ticks_start_us": ticks_start_us}
    chance, kept_bytes, waiting = np.random.default_rng(seed), [], []
    with (
        copy_of(template, heap_bytes=heap_bytes, **plan) as board,
        patch.object(Wearable, "set_clock", lambda wearable: _set_clock(board, wearable)),
    ):
        board.reset(flash=flash)
        with at("at power-up"), open_wearable(board.port):
            counts["bytes of heap free before the first night"] = board.ask("heap")[1]
        for number in range(1, nights + 1):
            with at(f"night {number}"):
                board.order("clock error", 0.01 if number % 2 else -0.01)
                free_at_end = _sleep(board, number, epochs)
                least = counts.get("least bytes free at a night's end", free_at_end)
                counts["least bytes free at a night's end"] = min(least, free_at_end)
                waiting.append(number)
                if number == nights or len(waiting) * hours > 8 or chance.random() < 0.4:
                    _collect(board, waiting, epochs, counts)
                    counts["collections"] += 1
                    kept_bytes.append(board.ask("heap")[0])
                    waiting = []
        elapsed_us = 1e6 * board.ask("time")
        with at("after the last night"):
            _expect_room_for_the_rest(board, counts)
    growth = max(kept_bytes) - kept_bytes[0]
    expect(growth <= _MOST_GROWTH_BYTES, f"after each collection the heap held {kept_bytes}")
    counts["most growth in bytes after the first collection"] = growth
    counts["nights"], counts["epochs"] = nights, nights * epochs
    counts["wraps of ticks_ms"] = int((ticks_start_us + elapsed_us) // _TICKS_MS_PERIOD_US)
    counts["wraps of ticks_us"] = int((ticks_start_us % 2**30 + elapsed_us) // 2**30)
    return counts


def _event_s(epochs: int) -> int:
    return (epochs - 2) * EPOCH_S


def _wearer(epochs: int, seed: int) -> Night:
    """Lies still at the end but for the last epoch but one, in which the belt also jumps."""
    night = simulate_night(hours=(epochs + 4) / 120, seed=seed, kinds=["resp", "accel"])
    (resp, accel), event_s = night.signals, _event_s(epochs)
    resp.values[:] = np.clip(resp.values, -1500, 1500)
    resp.values[round((event_s + 15) * resp.rate_hz) :][: round(resp.rate_hz)] = _SPIKE
    accel.values[round((event_s - 90) * accel.rate_hz) :] = 0, 0.6, 0.8
    moving = accel.values[round((event_s + 1) * accel.rate_hz) :][: round(25 * accel.rate_hz)]
    moving[:, 0] = 0.5 * np.sin(2 * np.pi * np.arange(len(moving)) / accel.rate_hz)
    return night


def _prepared(template: Path, epochs: int, free_bytes: int) -> tuple[bytes, int]:
    """The flash, and the size of heap that leaves so much free."""
    stop_min = (_BEDTIME_S + epochs * EPOCH_S) // 60 % 1440
    times = [f"{minute // 60}:{minute % 60:02}" for minute in (stop_min, (stop_min - 1) % 1440)]
    settings = {"schedule": {"start": "22:00", "stop": times[0]}, "hook": {"wake_by": times[1]}}
    plan: dict[str, Any] = {"wearer": _wearer(12, 0), "radio": True, "heap_bytes": _ROOMY_BYTES}
    with copy_of(template, **plan) as board:
        with open_wearable(board.port) as wearable:
            configure(wearable, "breathing-activity", belt={}, accelerometer={}, **settings)
        board.reset()
        with open_wearable(board.port):
            kept, free = board.ask("heap")
        return flash_of(board), (kept + free_bytes) * _ROOMY_BYTES // (kept + free)


def _set_clock(board: SimulatedBoard, wearable: Wearable) -> None:
    now_s = _POWER_UP_UNIX_S + int(board.ask("time"))
    wearable.link.ask(Request.CLOCK, struct.pack("<Ih", now_s, 0)).checked()


def _sleep(board: SimulatedBoard, number: int, epochs: int) -> int:
    """Returns the bytes free just before the night's end."""
    bedtime_s = (number - 1) * _DAY_S + 120
    end_s = bedtime_s + epochs * EPOCH_S
    free_bytes = 0
    for until_s, stride_s, state in (
        (bedtime_s - 3, _DAY_STRIDE_S, "idle"),
        (bedtime_s + 3, 0, "recording"),
        (end_s - 3, _NIGHT_STRIDE_S, "recording"),
        (end_s + 10, 0, "idle"),
    ):
        board.hurry(until_s - board.ask("time"), stride_s)
        with open_link(board.port) as link:
            link.unlock()  # as over BLE, which leaves objects that outlast the night
            status = Wearable(link).status()
        expect(not (board.resets or status.fault), f"{board.resets} resets: {status.fault}")
        expect(status.state == state, f"at {until_s - bedtime_s} s it is {status.state}")
        if until_s == end_s - 3:
            expect(board.outputs[_ALARM_PIN], "the hook's alarm is silent")
            free_bytes = board.ask("heap")[1]
    return free_bytes


def _collect(board: SimulatedBoard, numbers: list[int], epochs: int, counts: Counts) -> None:
    with tempfile.TemporaryDirectory(prefix="nights-") as folder:
        collected = collect_nights(board.port, folder)
        expect([one.number for one in collected] == numbers, f"nights {numbers} did not all come")
        for one in collected:
            log = decode_log((one.folder / "night.log").read_bytes())
            night = read_night(one.folder / "night.edf")
            expect(log.stop_cause == "schedule", f"{log.stop_cause} ended night {one.number}")
            late_s = log.clocks[0].timestamp() - _POWER_UP_UNIX_S - 120 - (one.number - 1) * _DAY_S
            expect(abs(late_s) <= 2, f"night {one.number} began {late_s} s late")
            expect(abs(log.duration_s - epochs * EPOCH_S) < 1.5, f"it lasted {log.duration_s} s")
            expect(abs(len(log.rows) - epochs) <= 1, f"it has {len(log.rows)} rows")
            has_baseline = one.number > 1 and epochs > _LEAST_BASELINE_EPOCHS
            expect(log.baseline or not has_baseline, "it began without a baseline")
            _expect_event_on_time(night, epochs)
            expect_rows_of(night, log)
            breathing = next(signal.values for signal in night.signals if signal.kind == "resp")
            lost = np.isnan(breathing)
            expect(lost.mean() < _MOST_LOST_SHARE, f"{lost.sum()} breathing samples are lost")
            counts["breathing samples"] += len(lost)
            counts["of those, lost while the flash was erased"] += int(lost.sum())


def _expect_room_for_the_rest(board: SimulatedBoard, counts: Counts) -> None:
    """For a new model with its self-test, and for a night that resumes."""
    for model in ("breathing", "breathing-activity"):
        try:
            flash_device(board.port, model, only="model")
        except SleepwarpError as error:  # a split heap can refuse one, until a reset
            expect("more RAM" in str(error), str(error))
            counts["model updates that needed a reset"] += 1
            board.reset()
            flash_device(board.port, model, only="model")
        board.hurry(2)  # as between any two commands
    start_night(board.port)
    board.hurry(400, _NIGHT_STRIDE_S)
    board.reset()
    board.hurry(70, _NIGHT_STRIDE_S)
    status = device_status(board.port)
    expect(status.state == "recording" and not status.fault, f"after a reset: {status.fault}")


def _expect_event_on_time(night: Night, epochs: int) -> None:
    signals = {one.kind: one for one in night.signals}
    resp, activity = signals["resp"], signals["activity"]
    spike_s = np.argmax(resp.values >= 4 * (2048 + _SPIKE)) / resp.rate_hz
    expect(abs(spike_s - _event_s(epochs) - 15) < 0.25, f"the belt's jump is at {spike_s} s")
    last = activity.values[_event_s(epochs) - EPOCH_S :]
    before, during, after = (last[EPOCH_S * n :][:EPOCH_S].sum() for n in range(3))
    expect(before == after == 0 < during, f"the movement's counts are {before, during, after}")


if __name__ == "__main__":
    # A Pico W's store has room for only part of a whole night's signals.
    run(thirty_nights, "Pico 2 W", nights=30, hours=2.1, free_bytes=PICO_W_FREE_BYTES)
