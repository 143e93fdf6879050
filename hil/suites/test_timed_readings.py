"""Timed readings on each target, through its log, and on a device that does not take them."""

from contextlib import contextmanager

import numpy as np
import pytest

from sleepwarp import (
    Night,
    Signal,
    SleepwarpWarning,
    collect_nights,
    export_model,
    flash_device,
    read_night,
    replay_night,
    run_hil,
    score,
)
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import lib
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.readings import model_feed
from sleepwarp.device.known_models import remember
from sleepwarp.device.link.client import Link, Request
from sleepwarp.device.link.wearable import MODEL, open_wearable
from sleepwarp.emulation.micropython_qemu import run_on_qemu
from sleepwarp.emulation.qemu import emulate
from sleepwarp.emulation.simulated_board import simulated_board
from sleepwarp.errors import silenced
from sleepwarp.firmware.baremetal import BOARDS, cached_firmware
from support.collected import assert_same_bits, log_of
from support.readings import paced_model, watch_night

QEMU = pytest.mark.needs("qemu")


@pytest.fixture(scope="module")
def model(full_study, tmp_path_factory):
    return paced_model(full_study, tmp_path_factory.mktemp("paced"))


@pytest.fixture(scope="module")
def night():
    pulse, _, counts = watch_night("changing", hours=1.25, count_s=300).signals
    return Night((pulse, counts))


def collected_from(address, folder):
    (collected,) = collect_nights(address, folder / "nights")
    assert collected.mismatches == 0
    return collected


@pytest.mark.parametrize(
    ("target", "stored"),
    [
        pytest.param("qemu-m4", True, marks=QEMU),
        pytest.param("qemu-m0", False, marks=QEMU),
        pytest.param("micropython", False, marks=pytest.mark.needs("micropython")),
    ],
)
def test_a_target_has_the_hosts_bits(night, model, target, stored):
    result = run_hil(night, target, model, stored=stored)  # the warning of a fallback would fail it
    assert (result.mismatches, result.epochs, result.scored_epochs) == (0, 150, 150)


@contextmanager
def bare_metal(folder):
    (folder / "firmware.elf").write_bytes(cached_firmware("mps2-an386").read_bytes())
    with emulate(BOARDS["mps2-an386"], folder / "firmware.elf") as address:
        yield address


@contextmanager
def app(folder):
    with simulated_board(folder / "board") as board:
        flash_device(board.port)
        yield board.port


@pytest.mark.parametrize("board", [pytest.param(bare_metal, marks=QEMU), app])
def test_a_collected_night_keeps_its_readings_and_scores_as_on_the_device(
    night, model, board, tmp_path
):
    with board(tmp_path) as address:
        with open_wearable(address) as wearable:
            wearable.replace(MODEL, model.blob)
        remember(model)
        replay_night(night, address)
        with silenced():
            collected = collected_from(address, tmp_path)
    log = log_of(collected)
    assert log.rates_mhz[lib.SLW_SIGNAL_HEART_RATE] == lib.SLW_RATE_TIMED
    assert_same_bits(log, night)
    again = read_night(collected.folder / "night.edf")
    kept, sent = (one.signal("heart_rate").readings for one in (again, night))
    assert kept.time_s == pytest.approx(sent.time_s, abs=1e-6)
    assert kept.values == pytest.approx(sent.values)
    assert_same_bits(log, again)
    with silenced():
        assert np.array_equal(score(again, model).stages, score(night, model).stages)


def test_a_device_without_timed_readings_is_sent_samples(night, model, tmp_path, monkeypatch):
    ask, timed = Link.ask, lib.SLW_RATE_TIMED.to_bytes(4, "little")

    def as_released(link, request, payload=b"", *rest, **options):
        if request in (Request.BEGIN, Request.BEGIN_WITH_EVIDENCE, Request.START):
            # To it, this is one more rate out of range.
            payload = payload.replace(timed, (lib.SLW_RATE_TIMED + 1).to_bytes(4, "little"))
        return ask(link, request, payload, *rest, **options)

    monkeypatch.setattr(Link, "ask", as_released)
    with simulated_board(tmp_path / "board") as board:
        with silenced():  # the board has no such sensors
            flash_device(board.port, model)
        with pytest.warns(SleepwarpWarning, match="takes no readings with their times"):
            assert run_hil(night, board.port, model).mismatches == 0
        with pytest.warns(SleepwarpWarning, match="sending evenly spaced samples"):
            replay_night(night, board.port)
        with silenced():
            log = log_of(collected_from(board.port, tmp_path))
    assert log.rates_mhz[lib.SLW_SIGNAL_HEART_RATE] == 1000


PUSHING = """
import model, sleepwarp_core as core
night, row = core.Night(model.BLOB, 0, 0, core.RATE_TIMED), bytearray(core.RECORD_BYTES)
def work():
    while night.step(2000) in (core.BUSY, core.READY):
        size = night.take_row(row)
        if size:
            print("".join("%02x" % byte for byte in row[:size]))
for time_ms, value in ((0, 6000), (4000, 6350), (100000, core.NO_READING), (200000, 5800)):
    while not night.push_reading(core.HEART_RATE, time_ms, value):
        work()
try:
    night.push_reading(core.HEART_RATE, 5, 6000)
except ValueError:
    night.advance(core.HEART_RATE, 600000)
night.finish()
work()
"""


@pytest.mark.needs("micropython", "qemu", "arm-headers")
def test_micropython_pushes_readings_one_by_one(model, tmp_path):
    pulse = Signal.of_readings("heart_rate", [0, 4, 100, 200], [60, 63.5, np.nan, 58])
    blob = LoadedBlob(model.blob)
    rows = replay_on_host(blob, model_feed(Night((pulse,), duration_s=600), blob))[0].rows
    export_model(model, tmp_path / "model.py", "micropython")
    assert run_on_qemu("armv6m", PUSHING, tmp_path).split() == [row.hex() for row in rows]
    assert len(rows) == 20
