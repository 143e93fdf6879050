"""Runs the example in every public docstring, on the simulated files that docs/python.md names."""

import doctest
import inspect
import re
import shutil

import numpy as np
import pytest

import sleepwarp
from hil.mocks.bluez import bluez
from hil.mocks.strap import SimulatedStrap, notifications
from released.surface.outputs import virtual_board
from sleepwarp.io.edf.simulated import simulated_edf
from support.needs import require
from support.public import PUBLIC
from support.studies import write_stages

RECIPE = """
classes = ["wake", "sleep"]
features = ["resp_rate", "resp_rate_sd", "resp_length_cv"]
profile = "tiny"
selection = {method = "asmd", count = 2}
classifier = {shrinkage = 0.1, live = true}

[variants.four-stages]
classes = ["wake", "light", "deep", "rem"]
"""
NEEDS_A_WEARABLE = re.compile(r"sleepwarp\.(\w*device\w*|(start|stop|replay|collect)_nights?)\(")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    (folder / "lab").mkdir()
    nights = {"night": sleepwarp.simulate_night(0.5, kinds=["resp", "ecg"])}
    nights |= {f"lab/s{seed}": sleepwarp.simulate_night(2, seed) for seed in range(3)}
    for name, night in nights.items():
        (folder / f"{name}.edf").write_bytes(simulated_edf(night))
        write_stages(folder / f"{name}.stages.csv", night.hypnogram.labels)
    (folder / "recipe.toml").write_text(RECIPE)
    sleepwarp.make_study(folder / "lab")
    return folder


@pytest.fixture(scope="module")
def wearable(tmp_path_factory):
    """A flashed virtual board, which is the only device."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLEEPWARP_HOME", str(tmp_path_factory.mktemp("examples-home")))
        with virtual_board() as port:
            sleepwarp.flash_device(port, "breathing")
            yield


@pytest.fixture
def strap(monkeypatch):
    """A simulated strap, whose clock runs as fast as its notifications are taken."""
    require("dbus")
    with bluez() as radio:
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", radio.address)
        worn = SimulatedStrap(radio, notifications(np.arange(1.0, 36)), (), start_s=1.8e9, end_s=37)
        monkeypatch.setattr("sleepwarp.device.strap.record.NightClock", lambda: worn.clock)
        yield


def run_examples(name, docstring):
    """Return how many ran, and the report of those that failed."""
    names, report = {"sleepwarp": sleepwarp, "np": np}, []
    test = doctest.DocTestParser().get_doctest(docstring, names, name, None, None)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    return runner.run(test, out=report.append).attempted, "".join(report)


@pytest.mark.parametrize("name", [name for name in PUBLIC if callable(PUBLIC[name])])
def test_an_example_gives_what_it_shows(name, files, tmp_path, monkeypatch, request):
    docstring = inspect.getdoc(PUBLIC[name])
    if NEEDS_A_WEARABLE.search(docstring):
        request.getfixturevalue("wearable")
    if "sleepwarp.record_strap(" in docstring:
        request.getfixturevalue("strap")
    if '"qemu-m4"' in docstring:
        require("qemu")
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "files"))
    attempted, failures = run_examples(name, docstring)
    assert attempted
    assert not failures, failures


def test_a_wrong_example_fails():
    assert "Expected:" in run_examples("wrong", ">>> np.ndim(1)\n1")[1]
