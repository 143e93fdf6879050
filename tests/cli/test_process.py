"""What shows only in a process of its own."""

import os
import re
import signal
import subprocess
import sys

import pytest

import sleepwarp
from sleepwarp.io.edf.simulated import simulated_edf


def imported(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "sleepwarp", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return set(re.findall(r"\| +(\w+)", log))


HEAVY = {"numpy", "scipy", "numba", "pandas", "wfdb", "distributed", "serial", "bleak"}


@pytest.mark.parametrize("command", [[], ["score"], ["evaluate"]])
def test_help_imports_nothing_heavy(command):
    assert not imported(*command, "--help") & {*HEAVY, "_cffi_backend"}


@pytest.mark.parametrize("flags", [[], ["--live"]])
def test_scoring_breathing_and_ecg_imports_nothing_heavy_but_numpy(tmp_path, flags):
    night = sleepwarp.simulate_night(hours=0.2, kinds=("resp", "ecg"))
    (tmp_path / "night.edf").write_bytes(simulated_edf(night))
    modules = imported("score", tmp_path / "night.edf", "--out", tmp_path / "out", *flags)
    assert modules & HEAVY == {"numpy"}


def test_a_closed_pipe_ends_quietly(recording):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "sleepwarp", "features", recording]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_every_public_name_loads():
    assert all(getattr(sleepwarp, name) for name in sleepwarp.__all__)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_unwinds_even_if_a_library_renames_it(cli, monkeypatch, number):
    def run(arguments):
        try:
            signal.raise_signal(number)
        except KeyboardInterrupt:
            raise ImportError from None

    monkeypatch.setattr("sleepwarp.cli.commands.demo.run", run)
    earlier = signal.signal(number, signal.SIG_DFL)  # the tests may run under nohup
    done = cli("demo")
    signal.signal(number, earlier)
    assert (done.status, done.err) == (128 + number, "sleepwarp: interrupted\n")


@pytest.mark.parametrize("module", ["sleepwarp.errors", "argparse"])
def test_ctrl_c_during_start_up_prints_no_traceback(module):
    program = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(
    lambda event, what: event == "import" and what[0] == {module!r} and signal.raise_signal(2)
)
from sleepwarp.cli.main import main
sys.exit(main(["--version"]))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "sleepwarp: interrupted\n")
