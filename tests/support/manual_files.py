"""Made-up files under the names that the manual's commands use."""

import shutil
from dataclasses import replace
from datetime import datetime, timedelta

import edfio
import numpy as np

from sleepwarp import simulate_night
from sleepwarp.io.edf.simulated import simulated_edf
from support.studies import write_stages

_BEDTIME = datetime(2025, 1, 30, 23)


def write_manual_files(folder):
    night = simulate_night(hours=0.25, kinds=("resp", "ecg"))
    for name in ("night.edf", "monday.edf", "tuesday.edf"):
        (folder / name).write_bytes(simulated_edf(night))
    _write_pulse_waves(folder)
    _write_watch(folder)
    _write_scored(folder, night)
    _write_studies(folder)


def _write_pulse_waves(folder):
    (pulse,) = simulate_night(hours=0.25, kinds=["ppg"]).signals
    for name, columns in (("band", ["ppg"]), ("max30102", ["red", "ir"])):
        table = np.c_[np.arange(len(pulse.values)) / pulse.rate_hz, *[pulse.values] * len(columns)]
        header = ",".join(["time_s", *columns])
        np.savetxt(folder / f"{name}.csv", table, "%.3f", ",", header=header, comments="")


def _write_watch(folder):
    night = simulate_night(kinds=("heart_rate", "activity"))
    for name, signal in zip(("pulse", "counts"), night.signals, strict=True):
        values = signal.values.reshape(960, -1)
        values = values.sum(axis=1) if name == "counts" else values[:, 0]
        times = (_BEDTIME + timedelta(seconds=30 * epoch) for epoch in range(960))
        rows = "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=True))
        (folder / f"{name}.csv").write_text(f"time,{signal.kind}\n{rows}")
    minute = np.arange(1440)
    moves = (np.abs(minute - 900) > 240) | (minute % 25 == 0)
    day = np.random.default_rng(0).integers(50, 500, 1440) * moves
    header = ["made up", "30-Jan-2025", "12:00", "4", "30", "V000000", "M"]
    (folder / "week.awd").write_text("\n".join([*header, *map(str, np.tile(day, 3))]) + "\n")


def _write_scored(folder, night):
    breathing = night.signal("resp")
    signals = [edfio.EdfSignal(breathing.values.astype(float), breathing.rate_hz, label="Sum")]
    stages = [
        edfio.EdfAnnotation(0, 300, "Sleep stage W"),
        edfio.EdfAnnotation(300, 600, "Sleep stage 2"),
    ]
    edfio.Edf(signals).write(folder / "SC4001E0-PSG.edf")
    edfio.Edf([], annotations=stages).write(folder / "SC4001EC-Hypnogram.edf")
    (folder / "ucddb").mkdir()
    for place in (folder, folder / "ucddb"):
        shutil.copy(folder / "SC4001E0-PSG.edf", place / "ucddb002.rec")
        (place / "ucddb002_stage.txt").write_text("0\n" * 10 + "3\n" * 20)


def _write_studies(folder):
    (folder / "lab").mkdir()
    rows = []
    for number in range(5):
        night, name = simulate_night(hours=0.75, seed=number), f"lab/s{number}"
        (folder / f"{name}.edf").write_bytes(simulated_edf(replace(night, hypnogram=None)))
        write_stages(folder / f"{name}.stages.csv", night.hypnogram.labels)
        rows.append(f"s{number},1,{name}.edf\ns{number},1,{name}.stages.csv\n")
    for name, own in (("study", rows), ("here", rows[:3]), ("there", rows[3:])):
        (folder / f"{name}.csv").write_text("subject,night,file\n" + "".join(own))
