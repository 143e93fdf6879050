"""Flash, replay, collect and rescore, through MicroPython, mpremote, pyserial and bleak."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.recordings import STUDY
from hil.mocks.radio import BoardOnAir
from sleepwarp import collect_nights, read_night, replay_night, score, simulate_night, train
from sleepwarp.core.night_log import decode_log
from sleepwarp.data.stages import STAGES
from sleepwarp.device.install.repl import mpremote
from sleepwarp.emulation.simulated_board import simulated_board
from sleepwarp.study.study_file import read_study
from support.collected import assert_same_bits, collect_one, log_of
from support.networks import TRANSITIONS, network_model
from support.studies import write_recipe, write_stages


@pytest.mark.needs("micropython", "recordings")
def test_a_real_night_comes_back_with_the_hosts_bits(cli, radio, stack, tmp_path):
    (files,) = [one.files for one in read_study(STUDY) if one.night.endswith("slp45")]
    board = stack.enter_context(simulated_board(tmp_path / "board", micropython=True))
    Path("settings.toml").write_text("[belt]\n[ecg]\n")
    flashed = cli("flash", board.port, "--settings", "settings.toml")
    assert "'cardiorespiratory'" in flashed.out
    assert "Self-test passed" in flashed.out
    air = BoardOnAir(board, radio)
    assert cli("replay", *files, "--device", board.port).status == 0

    assert "the same bits" in cli("collect", board.port, "--out", "cable", "--keep").out
    assert "the same bits" in cli("collect", air.address, "--out", "air").out
    (by_cable,), (by_air,) = (list(Path(out).glob("*/night-*")) for out in ("cable", "air"))
    for name in ("night.log", "night.edf", "epochs.csv"):
        assert (by_air / name).read_bytes() == (by_cable / name).read_bytes()
    assert_same_bits(decode_log((by_air / "night.log").read_bytes()), read_night(*files))
    cli("score", *files, "--model", "cardiorespiratory", "--out", "host")
    assert (by_air / "epochs.csv").read_text() == Path("host/epochs.csv").read_text()
    assert (by_air / "epochs.csv").read_text().count("sleep") > 50
    assert "no new night" in cli("collect", board.port).err


@pytest.mark.parametrize(
    ("model", "kinds"),
    [
        ("breathing-activity", ["resp", "accel"]),
        ("wrist", ["heart_rate", "activity"]),
        ("oximetry", ["heart_rate", "spo2"]),
        ("heart", ["beats"]),
    ],
)
def test_the_edf_scores_as_the_device_did(boards, model, kinds):
    night, board = simulate_night(hours=0.3, seed=4, kinds=kinds), boards(model)
    for one in night.signals:
        if one.kind != "beats":
            object.__setattr__(one, "values", one.values.astype(float))
            one.values[round(400 * one.rate_hz) : round(470 * one.rate_hz)] = np.nan
    replay_night(night, board.port)
    collected = collect_one(board)
    assert_same_bits(log_of(collected), night)
    stored = read_night(collected.folder / "night.edf")
    assert_same_bits(log_of(collected), stored)
    assert stored.simulated
    assert stored.hypnogram is None


def test_a_network_with_transitions_needs_no_other_firmware(boards):
    night = simulate_night(hours=0.3, seed=4, kinds=["heart_rate", "activity"])
    board = boards(network_model(transitions=TRANSITIONS))
    replay_night(night, board.port)
    assert_same_bits(log_of(collect_one(board)), night)


def test_other_readers_open_the_edf(boards):
    import mne
    import pyedflib

    board = boards("cardiorespiratory")
    night = simulate_night(hours=0.2, seed=3, kinds=["resp", "ecg"])
    replay_night(night, board.port)
    collected = collect_one(board)
    path, stages = collected.folder / "night.edf", score(night, "cardiorespiratory").stages
    with pyedflib.EdfReader(str(path)) as edf:
        assert edf.getSignalLabels() == ["Breathing", "Model stage", "Model live stage"]
        assert edf.getStartdatetime() == log_of(collected).clocks[0].replace(tzinfo=None)
        assert edf.readSignal(0).tolist() == night.signal("resp").values.tolist()
        assert [STAGES[round(code)] for code in edf.readSignal(1)] == stages.tolist()
    raw = mne.io.read_raw_edf(path, verbose="error")
    marks = raw.annotations
    assert raw.get_data("Breathing")[0].tolist() == night.signal("resp").values.tolist()
    assert marks.duration[marks.description == "Model stage sleep"].sum() == 30 * sum(
        stages == "sleep"
    )
    true_s = simulate_night(hours=0.2, seed=3, kinds=["beats"]).signal("beats").values
    assert marks.onset[marks.description == "Beat"] == pytest.approx(true_s, abs=0.01)


def test_collected_nights_and_their_hypnograms_make_a_study(board, tmp_path):
    nights = [simulate_night(hours=0.4, seed=seed) for seed in (1, 2)]
    for night in nights:
        replay_night(night, board.port)
    study = tmp_path / "nights" / "study.csv"
    for collected, night in zip(collect_nights(board.port, study.parent), nights, strict=True):
        write_stages(collected.folder / "stages.csv", night.hypnogram.labels)
        row = [collected.device, collected.folder.name, str(collected.folder / "stages.csv")]
        study.write_text(study.read_text() + ",".join(row) + "\n")
    model = train(study, write_recipe(tmp_path, classifier__shrinkage=0.3))
    assert set(score(nights[0], model).stages) == {"wake", "sleep"}


def test_every_command_finds_the_virtual_board(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("SLEEPWARP_HOME", str(tmp_path / "home"))
    command = [sys.executable, "-m", "sleepwarp", "virtual", "--speed", "1000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as virtual:
        try:
            port = virtual.stdout.readline().strip()
            assert "runs already" in cli("virtual").err
            assert "Self-test passed" in cli("flash").out
            (found,) = json.loads(cli("devices", "--json").out)["devices"]
            assert (found["address"], found["kind"]) == (port, "wearable")
            assert cli("start").out == "Night 1 has started.\n"
            assert "sleepwarp stop" in cli("flash").err
            for _ in range(100_000):
                if json.loads(cli("monitor", "--once", "--json").out)["live_epochs"] > 12:
                    break
            assert "| breathing good |" in cli("monitor", "--once").out
            assert "in progress" in cli("collect").err
            assert cli("stop").out == "Night 1 is ready to collect.\n"
            assert "the same bits" in cli("collect").out
            assert "simulated" in next(Path("nights").glob("*/*/report.html")).read_text()
            assert cli("repl").status == 0
            cli("devices")  # which gives it time to restart
            listing = (
                "import os, json; print('sleepwarp:', json.dumps({'names': os.listdir('/../..')}))"
            )
            assert sorted(mpremote(port, ["exec", listing])["names"]) == ["main.py", "sleepwarp"]
        finally:
            virtual.terminate()  # a background job ignores SIGINT
    assert virtual.returncode == 0
    assert "no board is plugged in" in cli("flash").err


def test_the_virtual_board_shows_what_a_hook_does(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("SLEEPWARP_HOME", str(tmp_path / "home"))
    Path("hook.py").write_text(
        "from machine import Pin\nprint('good', 'night')\nPin(14, Pin.OUT, value=1).on()"
    )
    command = [sys.executable, "-m", "sleepwarp", "virtual"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as virtual:
        try:
            port = virtual.stdout.readline().strip()
            assert cli("flash", port, "--hook", "hook.py").status == 0
            assert (cli("start", port).status, cli("stop", port).status) == (0, 0)
        finally:
            virtual.terminate()
        shown = virtual.stderr.read()
    assert "hook: good night\n" in shown
    assert (shown.count("GP14 is high"), shown.count("LED")) == (1, 0)
