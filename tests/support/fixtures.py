"""A pytest plugin for tests/ and hil/suites/. Every night made here is simulated."""

import os
from types import SimpleNamespace

import pytest

import sleepwarp
from benchmarks.recordings import SHARED
from sleepwarp.cli.main import main
from sleepwarp.data.features import FULL_ROW_FEATURES
from sleepwarp.io.edf.simulated import simulated_edf
from sleepwarp.io.tables.timed import read_timed_table
from support.needs import require
from support.sharing import parsed_once
from support.studies import KINDS, write_recipe, write_study


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for name in marker.args:
            require(name)


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """Common to the workers of this run, and to no other run."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session", autouse=True)
def fixed_folders():
    """Those whose tables no test changes, so that each need be parsed only once."""
    folders = [SHARED / "data"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "sleepwarp.io.readers.read_timed_table", parsed_once(read_timed_table, folders)
        )
        yield folders


@pytest.fixture(scope="session", autouse=True)
def _own_world(tmp_path_factory, run_folder):
    """No test finds the user's cache, keys, serial ports, drives or radio."""
    with pytest.MonkeyPatch.context() as patch:
        home = tmp_path_factory.mktemp("home")
        patch.setenv("SLEEPWARP_HOME", str(home))
        patch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={home}/no-bus")
        patch.setattr("serial.tools.list_ports.comports", list)
        patch.setattr("sleepwarp.device.install.microbit_drive._MOUNTS", home / "no-mounts")
        patch.setenv("SLEEPWARP_CACHE", str(run_folder / "feature-cache"))
        yield


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command in an empty folder. A fault in sleepwarp itself fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        assert "a fault in sleepwarp" not in err
        assert "encountered in" not in err
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def night():
    return sleepwarp.simulate_night(hours=0.5, seed=1)


@pytest.fixture
def recording(night, tmp_path):
    path = tmp_path / "night.edf"
    path.write_bytes(simulated_edf(night))
    return path


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("study"), subjects=4)


@pytest.fixture(scope="session")
def full_study(tmp_path_factory, fixed_folders):
    fixed_folders.append(folder := tmp_path_factory.mktemp("full-study"))
    return write_study(folder, subjects=4, kinds=KINDS)


@pytest.fixture(scope="session")
def models(study, full_study):
    """Four stages: from breathing at each profile, from all that the core can do, and live."""
    classes = ["wake", "light", "deep", "rem"]
    everything = write_recipe(
        full_study.parent,
        classes=classes,
        features=FULL_ROW_FEATURES,
        profile="tiny",
        smoothing__sigmas=1,
        smoothing__knots=5,
        smoothing__delay=3,
    )
    live = {"wrist": sleepwarp.load_model("wrist")}
    return (
        live
        | {"everything": sleepwarp.train(full_study, everything)}
        | {
            profile: sleepwarp.train(
                study, write_recipe(study.parent, classes=classes, profile=profile)
            )
            for profile in ("paper", "wearable", "tiny")
        }
    )
