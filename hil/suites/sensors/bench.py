"""A SensorSource on the simulated board. Scripts import this first, on MicroPython or CPython."""

import json
import sys

import board_time

sys.modules["time"] = board_time

import machine  # noqa: E402
from lis3dh_chip import Lis3dhChip  # noqa: E402
from wearable.sensors.source import SensorSource  # noqa: E402

WIRING = {
    "belt": {"pin": 26},
    "ecg": {"pin": 27, "leads_off_pins": [20, 21]},
    "accelerometer": {"bus": 0, "sda_pin": 4, "scl_pin": 5, "address": 24},
}


class Bench:
    """It is its own sink. Until a script wires something else, each sensor reads the time."""

    def __init__(self, sensors=WIRING, clock_error=0.0):
        machine.levels.update({20: 0, 21: 0})
        machine.voltages[26] = lambda now_us: now_us // 10_000
        machine.voltages[27] = lambda now_us: now_us // 1000 % 4000
        self.chip = machine.i2c_devices[24] = Lis3dhChip(
            lambda now_us: (now_us // 10_000, -now_us // 10_000, 1000), clock_error
        )
        self.source = SensorSource({name: WIRING[name] for name in sensors})
        self.most = 1 << 20  # that one call takes
        self.faults = [""]
        self.start()

    def start(self):
        self.taken = {}
        self.most_behind_ms = 0
        self.start_us = board_time.now_us()
        self.source.start()

    def push(self, signal, samples):
        count = min(len(samples), self.most)
        self.taken.setdefault(signal, []).extend(list(samples[:count]))
        return count

    def skip(self, signal, count):
        return self.push(signal, [None] * count)

    def run(self, seconds):
        """The main loop. Its rate shares no factor with any sensor's."""
        end_us = board_time.now_us() + round(1e6 * seconds)
        while board_time.now_us() < end_us:
            board_time.sleep_us(min(20_011, end_us - board_time.now_us()))
            self.drain()

    def drain(self):
        self.source.drain(self)
        if self.source.fault != self.faults[-1]:
            self.faults.append(self.source.fault)
        for signal, rate_mhz in enumerate(self.source.rates_mhz):
            if rate_mhz:
                count = len(self.taken.get(signal, ())) // (3 if signal == 6 else 1)
                behind_ms = (
                    board_time.now_us() - self.start_us
                ) // 1000 - count * 10**6 // rate_mhz
                self.most_behind_ms = max(self.most_behind_ms, behind_ms)

    def finish(self, **more):
        self.source.stop()
        self.drain()
        more["taken"] = {str(signal): values for signal, values in self.taken.items()}
        more["rates_mhz"], more["lost"] = self.source.rates_mhz, self.source.lost
        more["faults"], more["most_behind_ms"] = self.faults[1:], self.most_behind_ms
        print(json.dumps(more))
