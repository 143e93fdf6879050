"""The wearable's sensors and the simulated board, on MicroPython's unix port."""

import json
import os
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest

from benchmarks.matching import tally
from benchmarks.recordings import STUDY
from sleepwarp import Night, Signal, detect_beats, detect_breaths, read_night
from sleepwarp.firmware.tools import need_tool

pytestmark = pytest.mark.needs("micropython")

SCRIPTS = Path(__file__).parent / "sensors"
ROOT = Path(__file__).parents[2]
FOLDERS = (SCRIPTS, ROOT / "host/sleepwarp/emulation/board", ROOT / "edge" / "micropython")
RESP, ECG, ACCEL = "0", "5", "6"


def run(*arguments, cpython=False):
    path = os.pathsep.join(map(str, FOLDERS))
    command = (
        [sys.executable, "-B"] if cpython else [need_tool("micropython"), "-X", "heapsize=32M"]
    )
    done = subprocess.run(
        [*command, *arguments],
        env=os.environ | {"MICROPYPATH": path, "PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


def on_bench(script, cpython=False):
    return run("-c", "from bench import *\n" + dedent(script), cpython=cpython)


def samples(told, signal):
    values = np.array(told["taken"][signal], dtype=float)
    return values.reshape(-1, 3) if signal == ACCEL else values


def gaps_s(told, signal):
    """Where each gap starts and ends, without the accelerometer's at start and stop."""
    lost = np.isnan(samples(told, signal))
    edges = np.flatnonzero(np.diff(lost[:, 0] if signal == ACCEL else lost, prepend=0, append=0))
    spans = (edges * 1000 / told["rates_mhz"][int(signal)]).reshape(-1, 2).tolist()
    if signal == ACCEL:
        spans = [(a, b) for a, b in spans if b > 0.5 and a < (len(lost) - 2.5) / 25]
    return spans


def assert_in_time(told, seconds, accel_within_s=0.13):
    """The bench's sensors read the time, so each sample shows when it was really taken."""
    ecg, belt, accel = (samples(told, signal) for signal in (ECG, RESP, ACCEL))
    assert (len(ecg), len(belt), len(accel)) == (250 * seconds, 10 * seconds, 25 * seconds)
    late_ms = (ecg - 4 * np.arange(1, len(ecg) + 1) + 2000) % 4000 - 2000
    assert np.nanmax(np.abs(late_ms)) <= 2
    assert np.nanmax(np.abs(belt / 400 - (np.arange(len(belt)) + 0.5) / 10)) < 0.035
    assert np.nanmax(np.abs(accel[:, 0] / 100 - np.arange(1, len(accel) + 1) / 25)) < accel_within_s
    whole = accel[~np.isnan(accel).all(axis=1)]
    assert np.abs(whole[:, 0] + whole[:, 1]).max() <= 2
    assert (whole[:, 2] == 1000).all()
    assert told["lost"] == sum(np.isnan(one).sum() for one in (ecg, belt, accel))


@pytest.mark.parametrize("clock_error", [0, -0.1, -0.03, 0.03, 0.1])
def test_signals_keep_the_boards_time_while_ticks_wrap(clock_error):
    told = on_bench(f"""
        board_time.ticks_start_us = 1000 * board_time.TICKS_PERIOD - 7_000_123
        bench = Bench(clock_error={clock_error})
        bench.run(30)
        bench.finish(ticks=[board_time.ticks_ms(), board_time.ticks_us()])
    """)
    assert told["ticks"] == [22_999, 22_999_877]
    assert told["rates_mhz"] == [10_000, 0, 0, 0, 0, 250_000, 25_000, 0]
    assert_in_time(told, 30)
    assert [gaps_s(told, signal) for signal in (RESP, ECG, ACCEL)] == [[], [], []]
    assert told["most_behind_ms"] < 250
    assert told["faults"] == []


@pytest.mark.parametrize("clock_error", [0, -0.05, 0.05])
def test_the_accelerometer_slips_no_more_than_its_clock_needs(clock_error):
    told = on_bench(f"""
        bench = Bench(["accelerometer"], {clock_error})
        numbers = iter(range(1000))
        bench.chip.motion = lambda _: (2 * next(numbers), 0, 0)
        bench.run(30)
        bench.finish()
    """)
    steps = np.diff(samples(told, ACCEL)[:, 0] / 2)
    assert np.nansum(np.abs(steps - 1)) == pytest.approx(740 * abs(clock_error), abs=3)


@pytest.mark.parametrize("hard", [True, False])
def test_a_flash_erase_becomes_a_gap_of_its_own_length(hard):
    told = on_bench(f"""
        machine.has_hard_timers = {hard}
        bench = Bench()
        for stall_us in (45_000, 400_000):
            bench.run(2)
            board_time.stall(stall_us)
            bench.run(1 - stall_us / 1e6)
        bench.finish()
    """)
    assert_in_time(told, 6)
    assert gaps_s(told, ECG) == [[2, 2.04], [5, 5.396]]
    assert gaps_s(told, RESP) == [[5, 5.4]]
    assert gaps_s(told, ACCEL) == []


@pytest.mark.parametrize(("hard", "gaps"), [(True, []), (False, [[1, 1.996]])])
def test_native_code_holds_up_only_a_soft_timer(hard, gaps):
    told = on_bench(f"""
        machine.has_hard_timers = {hard}
        bench = Bench()
        bench.run(1)
        board_time.busy(1_000_000)
        bench.run(1)
        bench.finish()
    """)
    assert_in_time(told, 3)
    assert gaps_s(told, ECG) == gaps


@pytest.mark.parametrize(("stall_s", "gaps"), [(7, []), (12, [[9, 13]])])
def test_a_stalled_main_loop_loses_only_what_overflows(stall_s, gaps):
    told = on_bench(f"""
        bench = Bench(clock_error=0.04)
        bench.run(1)
        board_time.advance({stall_s} * 1_000_000)
        bench.drain()
        bench.run(2)
        bench.finish()
    """)
    assert_in_time(told, stall_s + 3)
    assert gaps_s(told, ECG) == gaps_s(told, RESP) == gaps
    assert np.allclose(gaps_s(told, ACCEL), [(0.9, 1 + stall_s - 32 / 25)], atol=0.11)
    assert told["most_behind_ms"] < 250


def test_what_the_sink_leaves_stays_in_place():
    told = on_bench("""
        bench = Bench()
        for bench.most, seconds in ((7, 2), (0, 3), (11, 5), (0, 10), (13, 10)):
            bench.run(seconds)
        bench.finish()
    """)
    assert_in_time(told, 30)
    for signal in (RESP, ECG, ACCEL):
        gaps = gaps_s(told, signal)
        assert gaps[0][0] == pytest.approx(18, abs=0.2)
        assert gaps[-1][1] == pytest.approx(20, abs=0.3)


def test_a_ring_may_be_written_while_it_is_drained():
    told = run(SCRIPTS / "ring_race.py")
    assert told["written"] == told["read"] == told["pushed"] + told["lost"] > 1 << 28
    assert told["misplaced"] == 0
    assert min(told["pushed"], told["overflowed"]) > 100


@pytest.mark.parametrize("pin", [20, 21])
def test_flickering_leads_off_is_one_gap(pin):
    told = on_bench(f"""
        bench = Bench()
        bench.run(1)
        for flicker in range(200):
            machine.levels[{pin}] = 1 - flicker % 2
            bench.run(0.01)
        bench.run(2)
        bench.finish()
    """)
    assert_in_time(told, 5)
    assert np.allclose(gaps_s(told, ECG), [(1, 3.49)], atol=0.01)
    assert told["faults"] == ["ECG leads off", ""]
    assert told["most_behind_ms"] < 250


@pytest.mark.parametrize(
    ("away_s", "faults"), [(3, ["accelerometer does not answer", ""]), (0, [])]
)
def test_an_unplugged_accelerometer_comes_back(away_s, faults):
    told = on_bench(f"""
        bench = Bench(clock_error=-0.05)
        bench.run(2)
        bench.chip.unplug()
        bench.run({away_s})
        bench.chip.plug()
        bench.run(3)
        bench.finish()
    """)
    assert_in_time(told, 5 + away_s)
    assert np.allclose(gaps_s(told, ACCEL), [(1.9, 2.5 + away_s)], atol=0.15)
    assert told["faults"] == faults
    assert told["most_behind_ms"] < 250


@pytest.mark.parametrize(
    ("change", "fault"),
    [("unplug()", "does not answer"), ("registers[0x0F] = 0x68", "is no LIS3DH")],
)
def test_an_absent_accelerometer_gives_only_skips(change, fault):
    told = on_bench(f"""
        bench = Bench(["accelerometer"])
        bench.chip.{change}
        bench.start()
        bench.run(4)
        bench.finish()
    """)
    assert told["taken"] == {ACCEL: [None] * 300}
    assert told["faults"] == [f"accelerometer {fault}"]
    assert told["most_behind_ms"] < 250


def test_the_timer_allocates_nothing():
    """Through stalls, leads off and overflow. The last step shows that the lock does bite."""
    told = on_bench("""
        import micropython

        def night():
            micropython.heap_lock()
            try:
                for level in (0, 1, 0):
                    machine.levels[20] = level
                    board_time.advance(5_000_000)
                    board_time.stall(1_000_000)
            finally:
                micropython.heap_unlock()

        bench = Bench(["belt", "ecg"])
        night()
        bench.source.stop()
        machine.Timer(freq=1, callback=lambda timer: [timer])
        try:
            night()
        except MemoryError:
            bench.finish()
    """)
    assert len(samples(told, ECG)) == 18 * 250
    assert np.allclose(gaps_s(told, ECG), [(5, 5.996), (6, 12.496), (15.49, 18)], atol=0.02)
    assert gaps_s(told, RESP)[-1][1] == 18


@pytest.mark.parametrize(
    ("sensors", "periods_us"),
    [(["belt", "ecg"], [4000]), (["belt"], [25_000]), (["accelerometer"], []), ([], [])],
)
def test_the_timer_is_as_slow_as_it_may_be_and_stops(sensors, periods_us):
    told = on_bench(f"""
        bench = Bench({sensors})
        running = [alarm.period_us for alarm in board_time.alarms]
        bench.source.stop()
        rate = bench.chip.registers[0x20] >> 4
        bench.finish(running=running, left=len(board_time.alarms), rate=rate)
    """)
    assert (told["running"], told["left"], told["rate"]) == (periods_us, 0, 0)


def test_a_second_night_starts_afresh():
    told = on_bench("""
        bench = Bench()
        board_time.advance(1_230_000)
        bench.source.stop()
        board_time.advance(1_000_000)
        bench.start()
        bench.run(2)
        bench.finish()
    """)
    assert samples(told, ECG).tolist() == [(2234 + 4 * at) % 4000 for at in range(500)]
    assert (len(samples(told, RESP)), len(samples(told, ACCEL))) == (20, 50)


@pytest.mark.parametrize("sensors", [["belt"], ["belt", "ecg"]])
@pytest.mark.parametrize("mains_hz", [50, 60])
def test_the_belt_cancels_mains_hum(sensors, mains_hz):
    told = on_bench(f"""
        from math import pi, sin
        bench = Bench({sensors})
        machine.voltages[26] = lambda us: round(3000 + 900 * sin(1 + 2e-6 * pi * {mains_hz} * us))
        bench.run(2)
        bench.finish()
    """)
    assert np.abs(samples(told, RESP) - 12_000).max() <= 2


def test_cpython_samples_as_micropython_does():
    script = """
        bench = Bench(clock_error=0.02)
        bench.run(1)
        board_time.stall(2_000_000)
        bench.run(1)
        bench.finish()
    """
    told = on_bench(script, cpython=True)
    assert_in_time(told, 4)
    assert told == on_bench(script)


@pytest.mark.parametrize(
    ("wiring", "message"),
    [
        ({"belts": {}}, "one of accelerometer, belt, ecg, not 'belts'"),
        ({"belt": 26}, "belt must be a table"),
        ({"belt": {"gpio": 26}}, "a setting of belt must be one of pin"),
        ({"belt": {"pin": 29}}, "belt.pin must be one of 26, 27, 28, not 29"),
        ({"belt": {"pin": 26.0}}, "not 26.0"),
        ({"belt": {"pin": 27}, "ecg": {}}, "pin 27 is in use"),
        ({"ecg": {"leads_off_pins": 20}}, "must be a list"),
        ({"ecg": {"leads_off_pins": [4]}, "accelerometer": {}}, "pin 4 is in use"),
        ({"accelerometer": {"bus": 1}}, "sda_pin must be one of 2, 6, 10, 14, 18, 22, 26, not 4"),
        ({"accelerometer": {"address": 104}}, "one of 24, 25"),
    ],
)
def test_impossible_wiring_is_named(wiring, message):
    told = on_bench(f"""
        try:
            SensorSource({wiring})
        except ValueError as error:
            print(json.dumps(str(error)))
    """)
    assert message in told


@pytest.mark.needs("recordings")
def test_real_breaths_and_beats_survive_the_adc_and_the_flash(tmp_path):
    night = read_night(STUDY.parent / "slp01a.edf")
    time_s = np.arange(300 * 250 + 1) / 250
    counts = {}
    for kind in ("resp", "ecg"):
        signal = night.signal(kind)
        values = np.interp(time_s, np.arange(len(signal.values)) / signal.rate_hz, signal.values)
        values = 500 + 3000 * (values - values.min()) / np.ptp(values)
        counts[kind] = np.rint(values + 200 * np.sin(100 * np.pi * time_s)).astype(int).tolist()
    (tmp_path / "counts.json").write_text(json.dumps(counts))
    told = run(SCRIPTS / "playback.py", tmp_path / "counts.json")
    worn = Night((Signal("resp", samples(told, RESP), 10), Signal("ecg", samples(told, ECG), 250)))
    assert len(gaps_s(told, ECG)) == 10
    for detect, within_s, least in ((detect_beats, 0.02, 300), (detect_breaths, 0.2, 50)):
        found_s, direct_s = (detect(one).time_s for one in (worn, night))
        agreement = tally(found_s[found_s < 295], direct_s[direct_s < 295], within_s)
        assert agreement.marked > least
        assert agreement.f1 > 0.98


@pytest.mark.parametrize(("hard", "burst"), [(True, 12), (False, 8)])
def test_the_simulated_timer_catches_up_after_a_stall(hard, burst):
    told = on_bench(f"""
        calls = []
        machine.Timer(freq=250, hard={hard}, callback=lambda _: calls.append(board_time.now_us()))
        board_time.sleep_ms(5)
        board_time.stall(50_000)
        board_time.sleep_ms(5)
        print(json.dumps(calls))
    """)
    assert told == [4000, *[55_000] * burst, 56_000, 60_000]


@pytest.mark.parametrize("hang", ["advance", "busy", "stall"])
def test_the_simulated_watchdog_resets_a_hung_board(hang):
    told = on_bench(f"""
        machine.on_reset = lambda cause: print(
            json.dumps([cause, board_time.now_us(), board_time.alarms])
        )
        watchdog = machine.WDT(timeout=8388)
        for _ in range(3):
            board_time.advance(8_000_000)
            watchdog.feed()
        board_time.{hang}(60_000_000)
    """)
    assert told == [3, 32_388_000, []]


def test_the_simulator_refuses_what_the_rp2_refuses():
    told = on_bench("""
        from machine import ADC, I2C, WDT, Pin
        errors = []
        for attempt in (
            lambda: ADC(Pin(22)),
            lambda: Pin(30),
            lambda: I2C(1, scl=Pin(5), sda=Pin(4)),
            lambda: I2C(0, scl=Pin(5), sda=Pin(4)).readfrom_mem(24, 0x0F, 1),
            lambda: WDT(timeout=8389),
        ):
            try:
                attempt()
            except (OSError, ValueError) as error:
                errors.append(error.args[0])
        print(json.dumps(errors))
    """)
    assert told == [
        "Pin doesn't have ADC capabilities",
        "invalid pin",
        "bad SCL pin",
        5,
        "timeout exceeds 8388",
    ]


def test_the_simulated_accelerometer_follows_its_datasheet():
    told = on_bench("""
        import struct
        machine.i2c_devices[25] = Lis3dhChip(lambda now_us: (now_us // 1000, -960, 9000))
        bus, told = machine.I2C(0, scl=5, sda=4), {}
        read = lambda register, count=1: list(bus.readfrom_mem(25, register, count))
        words = lambda count: struct.unpack(f"<{count}h", bytes(read(0xA8, 2 * count)))
        first_and_last = lambda values: (values[0], values[-3])
        board_time.sleep_ms(1000)
        told["asleep"] = read(0x0F, 2) + read(0x9E, 3) + read(0x27)
        bus.writeto_mem(25, 0xA0, bytes([0x57, 0, 0, 0x28, 0x40]))  # 100 Hz, 8 g, 12 bits, FIFO
        for name, mode in (("stream", 0x80), ("stop", 0x40)):
            bus.writeto_mem(25, 0x2E, bytes(1))
            bus.writeto_mem(25, 0x2E, bytes([mode]))
            board_time.sleep_ms(1000)
            told[name] = [read(0x2F), [x // 4 for x in first_and_last(words(96))], read(0x2F)]
        bus.writeto_mem(25, 0x23, bytes(2))  # no increment, so the FIFO stays on: 2 g, 10 bits
        board_time.sleep_ms(10)
        told["normal"] = [read(0x2F), words(3)]
        print(json.dumps(told))
    """)
    assert told == {
        "asleep": [0x33, 0x33, 0x10, 0, 0x07, 0],
        "stream": [[0xDF], [1688, 2000], [0x20]],
        "stop": [[0xDF], [2008, 2320], [0x20]],
        "normal": [[0x81], [511 << 6, -240 << 6, 511 << 6]],
    }
