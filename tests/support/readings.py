"""A simulated watch's readings at several paces, and a firmware that pushes them one by one."""

import numpy as np

from sleepwarp import Night, Signal, simulate_night, train
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import check, ffi, lib, new_arena
from sleepwarp.core.records import ROW
from sleepwarp.data.features import CORE_FEATURES
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.signals import KINDS
from sleepwarp.model.blob_writer import write_blob
from support.studies import write_recipe

SLOW_FEATURES = [name for name in CORE_FEATURES if name.startswith(("hr_", "spo2", "activity"))]

# The steps between readings, in seconds, are drawn from these in turn or at random.
PACES = {
    "each second": lambda random: np.ones(9000),
    "a watch": lambda random: random.uniform(1, 10, 2000),
    "every 12 s, some lost": lambda random: random.choice([12, 12, 12, 12, 24], 900),
    "with dropouts": lambda random: random.choice([5, 17, 400], 2000, p=[0.98, 0.01, 0.01]),
    "each minute, some lost": lambda random: random.choice(
        [60, 120, 240], 200, p=[0.9, 0.05, 0.05]
    ),
    "about five minutes": lambda random: random.uniform(200, 400, 60),
    "ten minutes": lambda random: np.full(20, 600),
    "short bursts": lambda random: np.tile([*[1] * 9, 291], 40),
    "long bursts": lambda random: np.tile([*[5] * 12, 240], 40),
    "changing": lambda random: np.repeat([5, 300, 2, 60, 900, 5], [200, 6, 300, 20, 1, 900]),
}


def watch_readings(kind, pace, hours=2, seed=0):
    """Times to the millisecond, and values to a hundredth."""
    time_s = np.round(3.4 + np.cumsum([0, *PACES[pace](np.random.default_rng(seed))]), 3)
    time_s = time_s[time_s < 3600 * hours - 5]
    values = simulate_night(hours=hours, kinds=[kind], seed=seed).signal(kind).values
    return time_s, values[time_s.astype(int)]


def watch_night(pace, hours=2, count_s=30):
    counts = simulate_night(hours=hours, kinds=["activity"]).signal("activity").values
    counts = counts.reshape(-1, count_s).sum(axis=1)
    signals = [Signal.of_readings(one, *watch_readings(one, pace, hours)) for one in KINDS[2:4]]
    activity = Signal.of_readings("activity", count_s * np.arange(len(counts)), counts)
    return Night((signals[0], signals[1], activity))


def slow_blob(features=SLOW_FEATURES):
    return LoadedBlob(write_blob(PROFILES["tiny"], features))


def paced_model(study, folder):
    """Wake and sleep from heart rate and counts, with hr_interval."""
    features = [name for name in SLOW_FEATURES if not name.startswith("spo2")]
    return train(study, write_recipe(folder, features=features, profile="tiny"))


class Firmware:
    """One night of the core, driven through the calls of readings.h."""

    def __init__(self, blob, **rates_mhz):
        self.blob, self.rows = blob, []
        config = ffi.new("slw_night_config_t *", {"rate_mhz": [rates_mhz.get(k, 0) for k in KINDS]})
        self.arena, night = (
            new_arena(lib.slw_night_bytes(blob.pointer, config)),
            ffi.new("slw_night_t **"),
        )
        check(lib.slw_night_open(blob.pointer, config, self.arena, len(self.arena), night))
        self.night = night[0]

    def push(self, kind, time_ms, value):
        return lib.slw_night_push_reading(self.night, KINDS.index(kind), time_ms, value)

    def advance(self, time_ms):
        for signal in range(len(KINDS)):
            lib.slw_night_advance(self.night, signal, time_ms)

    def work(self, budget=2000):
        row = ffi.new("slw_row_t *")
        while lib.slw_night_step(self.night, budget) in (lib.SLW_BUSY, lib.SLW_READY):
            if lib.slw_night_take_row(self.night, row):
                self.rows.append(bytes(ffi.buffer(row)))

    def finish(self):
        lib.slw_night_finish(self.night)
        self.work()
        return np.frombuffer(b"".join(self.rows), ROW)
