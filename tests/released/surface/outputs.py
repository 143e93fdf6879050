"""Runs each command on simulated nights, and describes all that it writes."""

import io
import runpy
import shlex
import subprocess
import sys
from contextlib import chdir, contextmanager, redirect_stdout
from datetime import datetime, timedelta
from pathlib import Path
from unittest import mock

import edfio
import numpy as np

import sleepwarp
from hil.mocks.bluez import bluez
from hil.mocks.strap import SimulatedStrap, notifications
from released.surface.bits import seeded_signals
from released.surface.documents import describe_document, describe_files

_RECIPE = """
classes = ["wake", "light", "deep", "rem"]
features = ["resp_rate", "resp_rate_sd", "resp_length_cv"]
profile = "tiny"
selection = {method = "asmd", count = 3}
classifier = {shrinkage = [0.1, 0.3], live = true}

[variants.bayes]
classes = ["wake", "sleep"]
classifier = {kind = "bayes", live = false}
"""
_HOOK = """
from wearable.settings import minute_of_day

facts = ["wearable.settings.minute_of_day('01:30'): %d" % minute_of_day("01:30")]

def on_start(settings):
    facts.append("on_start(settings): %r" % (settings,))

def on_stage(live):
    for name in dir(live):
        if not name.startswith("_"):
            facts.append("on_stage(live).%s: %s" % (name, type(getattr(live, name)).__name__))
    if live.epoch == 2:
        chances = sorted((name, round(p * 32768)) for name, p in live.probabilities.items())
        facts.append("on_stage(live) at epoch 2: %r" % ((live.stage, chances, live.elapsed_min),))

def on_stop():
    with open("hook-facts.txt", "w") as file:
        file.write("\\n".join(facts + ["on_stop(): called"]))
"""
_FIXED_FEATURE_COLUMNS = 16


def run(line, status=0):
    """Run ``python -m sleepwarp`` in this process, and return its standard output."""
    ended = None
    with (
        mock.patch.object(sys, "argv", ["sleepwarp", *shlex.split(line)]),
        redirect_stdout(io.StringIO()) as out,
    ):
        try:
            runpy.run_module("sleepwarp", run_name="__main__")
        except SystemExit as stop:
            ended = stop.code
    assert ended == status, line
    return out.getvalue()


def _printed(line, suffix, **options):
    return describe_document(f"{line} >", run(line), suffix, **options)


def _written(line, out, status=0):
    run(f"{line} --out {out}", status)
    yield from describe_files(line, Path(out))


def _write_night(name, hours, kinds=("resp",), seed=0):
    night = sleepwarp.simulate_night(hours, seed, kinds)
    labels = {"resp": "Resp chest", "ecg": "ECG", "spo2": "SpO2"}
    signals = [
        edfio.EdfSignal(one.values.astype(float), one.rate_hz, label=labels.get(one.kind, one.kind))
        for one in night.signals
    ]
    recording = edfio.Recording(startdate=datetime(2025, 1, 30).date())
    edfio.Edf(signals, recording=recording).write(f"{name}.edf")
    rows = "".join(f"{30 * at},{label}\n" for at, label in enumerate(night.hypnogram.labels))
    Path(f"{name}.stages.csv").write_text(f"start_s,stage\n{rows}")


def _write_watch(seconds=900):
    pulse, counts = (seeded_signals()[kind].values for kind in ("heart_rate", "activity"))
    times = (datetime(2025, 1, 30, 23) + timedelta(seconds=at) for at in range(seconds))
    rows = "".join(f"{time},{pulse[at]},{counts[at]}\n" for at, time in enumerate(times))
    Path("watch.csv").write_text(f"time,heart_rate,activity\n{rows}")


def describe_night_outputs(folder):
    with chdir(folder):
        _write_night("belt", 0.5)
        _write_night("lab", 0.5, ("resp", "ecg", "spo2", "activity"))
        _write_watch(2400)  # long enough for any model to find sleep, or statistics are null
        times = (datetime(2025, 1, 30, 12) + timedelta(minutes=at) for at in range(2880))
        Path("days.csv").write_text("time,activity\n" + "".join(f"{at},9\n" for at in times))
        for name in ("lab.edf", "days.csv"):
            yield from _printed(f"inspect {name} --json", ".json")
        for events in ("beats", "breaths"):
            yield from _printed(f"detect {events} lab.edf", ".csv")
        for line in (
            "features lab.edf --profile tiny",
            "features belt.edf --profile tiny --reference",
        ):
            yield from _printed(line, ".csv", fixed_columns=_FIXED_FEATURE_COLUMNS)
        yield from _written("score belt.edf", "belt-out")
        yield from _written("score lab.edf lab.stages.csv", "lab-out")
        yield from _written("score watch.csv --live", "watch-out")
        run("export breathing --format micropython --out model.py")
        for name, value in runpy.run_path("model.py").items():
            if not name.startswith("_"):
                yield f"export --format micropython > {name}: {type(value).__name__}"


def describe_study_outputs(folder):
    with chdir(folder):
        Path("lab").mkdir()
        for number in range(3):
            _write_night(f"lab/s{number}", 2, seed=number)
        Path("recipe.toml").write_text(_RECIPE)
        for line in ("study lab --coding aasm --out coded.csv", "study lab --out study.csv"):
            run(line)
            yield from describe_document(line, Path(line.split()[-1]).read_text(), ".csv")
        with Path("study.csv").open("a") as study:
            study.write("unscored,1,lab/unscored.edf\n")
        _write_night("lab/unscored", 0.1)
        study = "study.csv --jobs 1 --recipe recipe.toml"
        yield from _written(f"evaluate {study} --live --against recipe.toml", "live")
        yield from _written(f"evaluate {study}:bayes --no-learning-curve", "bayes")
        run(f"train {study} --validate --out model.json")
        yield from describe_document("train > model.json", Path("model.json").read_text(), ".json")


@contextmanager
def virtual_board():
    """Yield the port of ``sleepwarp virtual``, which keeps its flash in SLEEPWARP_HOME."""
    command = [sys.executable, "-m", "sleepwarp", "virtual"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def describe_device_outputs(folder):
    """Also what a hook is given."""
    with (
        chdir(folder),
        mock.patch.dict("os.environ", SLEEPWARP_HOME=str(folder / "home")),
        mock.patch("serial.tools.list_ports.comports", list),
        virtual_board() as port,
    ):
        Path("port").symlink_to(port)
        _write_watch()
        Path("hook.py").write_text(_HOOK)
        Path("wearable.toml").write_text('[accelerometer]\n[hook]\nwake_by = "06:45"\n')
        run(f"flash {port} --model wrist --settings wearable.toml --hook hook.py")
        yield from _printed("devices --scan 0 --json", ".json")
        run("replay watch.csv")
        (facts,) = Path("home").rglob("hook-facts.txt")
        yield from (f"hook {fact}" for fact in facts.read_text().splitlines())
        run("start")
        yield from _printed("monitor --once --json", ".json")
        run("stop")
        yield from _written("collect ./port", "nights")
        yield from describe_files(
            "collect, in a night's folder", min(Path().glob("nights/*/night-*"))
        )
        yield from _written("hil watch.csv --model wrist --target ./port", "passed")
        yield from _written("hil watch.csv --model wrist --target ./no-port", "failed", status=1)


def describe_strap_outputs(folder):
    with bluez() as radio, mock.patch.dict("os.environ", DBUS_SYSTEM_BUS_ADDRESS=radio.address):
        script = notifications(np.arange(1, 60) * 0.9)
        strap = SimulatedStrap(radio, script, (), start_s=1.8e9, end_s=61)
        sleepwarp.record_strap(folder / "night", hours=1 / 60, clock=strap.clock)
    yield from describe_files("record", folder / "night")
