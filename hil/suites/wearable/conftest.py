"""Simulated boards on MicroPython's unix port, each a copy of one that mpremote flashed."""

import json
import shutil
from contextlib import ExitStack
from itertools import count

import pytest

from hil.campaigns.running import flash_template
from hil.mocks.bluez import bluez
from hil.mocks.radio import BoardOnAir
from sleepwarp import load_model, simulate_night
from sleepwarp.device.collect import fetch
from sleepwarp.device.install import repl
from sleepwarp.device.link import client
from sleepwarp.device.link.wearable import MODEL, SETTINGS, open_wearable
from sleepwarp.emulation.simulated_board import simulated_board
from support.needs import require


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    """Not the one after QUIT, which must outlast the app's own 200 ms before its reset."""
    monkeypatch.setattr(fetch, "_RECONNECT_PAUSE_S", 0.05)
    monkeypatch.setattr(client, "_RESEND_S", 0.1)
    # On a pseudo-terminal, mpremote waits this out if a restarting board misses its first keys.
    monkeypatch.setattr(repl, "_TIMEOUT_S", 30)


@pytest.fixture(scope="session")
def sleeper():
    return simulate_night(hours=1, seed=3, kinds=["resp", "ecg", "accel"])


@pytest.fixture(scope="session")
def flashed(tmp_path_factory):
    require("micropython")
    return flash_template(tmp_path_factory.mktemp("flashed"))


@pytest.fixture
def stack():
    with ExitStack() as opened:
        yield opened


@pytest.fixture
def boards(flashed, sleeper, tmp_path, stack):
    numbers = count()

    def start(model=None, settings=None, like=flashed, **plan):
        folder = shutil.copytree(like, tmp_path / f"board-{next(numbers)}")
        plan = {"wearer": sleeper} | plan
        board = stack.enter_context(simulated_board(folder, micropython=True, **plan))
        board.folder = folder
        if model or settings:
            with open_wearable(board.port) as wearable:
                wearable.replace(SETTINGS, json.dumps(settings or {}).encode())
                wearable.replace(MODEL, load_model(model or "breathing").blob)
        return board

    return start


@pytest.fixture
def board(boards):
    return boards()


@pytest.fixture
def radio(stack, monkeypatch):
    require("dbus")
    radio = stack.enter_context(bluez())
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", radio.address)
    return radio


@pytest.fixture
def air(radio, board):
    return BoardOnAir(board, radio)
