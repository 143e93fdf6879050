"""A pytest plugin for tests/ and hil/suites/. Every night made here is simulated."""

from types import SimpleNamespace

import pytest

import sleepwarp
from sleepwarp.cli.main import main
from sleepwarp.files.edf import simulated_edf
from support.needs import require
from support.studies import write_recipe, write_study


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for name in marker.args:
            require(name)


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
def models(study):
    """Four stages, at each profile."""
    classes = ["wake", "light", "deep", "rem"]
    return {
        profile: sleepwarp.train(
            study, write_recipe(study.parent, classes=classes, profile=profile)
        )
        for profile in ("paper", "wearable", "tiny")
    }
