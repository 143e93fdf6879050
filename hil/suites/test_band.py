"""The wrist band's firmware on the host, with mock chips that drift, fail and dazzle."""

from contextlib import ExitStack

import numpy as np
import pytest

from hil.campaigns.firmware_on_host import EDGE, TICK_HZ, Board, build_board
from sleepwarp import load_model
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.log_signals import kept_signals
from sleepwarp.core.native import lib
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.rest import rest_steps
from sleepwarp.device.install.self_test import self_test
from sleepwarp.device.link.wearable import MODEL
from sleepwarp.firmware.sources import ROOT
from support.wrists import host_feed, wrist

pytestmark = pytest.mark.needs("sanitizers")

PULSE, ACCELEROMETER = 0x57, 0x19


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    sources = [*sorted(EDGE.glob("band/*.c")), ROOT / "hil/mocks/band_chips.c"]
    return build_board(tmp_path_factory.mktemp("band"), sources)


@pytest.fixture
def band_on(program, tmp_path, monkeypatch):
    with ExitStack() as boards:

        def band_on(light, movement, model="cardiac", **settings):
            for name, values in {"light": light, "movement": movement}.items():
                values.tofile(tmp_path / name)
                settings[name] = tmp_path / name
            for name, value in settings.items():
                monkeypatch.setenv(f"BAND_{name.upper()}", str(value))
            board = boards.enter_context(Board(program, pages=768, slot_pages=64))
            board.wearable.replace(MODEL, load_model(model).blob)
            return board

        yield band_on


def wait(board, seconds, button=0):
    board.tell("tick", round(seconds * TICK_HZ), 0, button)


def record(board, seconds):
    board.wearable.start()
    wait(board, seconds)


def stopped(board):
    board.wearable.stop()
    return board.log(max(board.wearable.nights()))


def beat_errors_ms(log, true_s, since_s):
    """Of each interval after that time, and of each beat's own time."""
    found_s = next(one for one in kept_signals(log) if one.kind == "beats").values
    found_s = found_s[(found_s > since_s) & (found_s < log.duration_s - 5)]
    assert len(found_s) > 0.9 * (log.duration_s - 5 - since_s) * 57 / 60
    first = np.searchsorted(true_s, found_s[0])
    return min(
        (1000 * (found_s - true_s[at : at + len(found_s)]) for at in range(first - 3, first + 3)),
        key=lambda errors: np.diff(errors).std(),
    )


@pytest.mark.parametrize("permille", [-30, 0, 30])
def test_a_chip_whose_clock_is_off_loses_no_time_and_moves_no_beat(band_on, permille):
    beat_s, *samples = wrist("asleep 11", clock=1 + permille / 1000)
    board = band_on(*samples, clock_permille=permille)
    record(board, 600)
    assert board.wearable.status().lost_samples == 0
    log = stopped(board)
    assert log.duration_s == pytest.approx(600, abs=1.5)  # not 582 or 618
    errors_ms = beat_errors_ms(log, beat_s, since_s=180)
    assert np.diff(errors_ms).std() < 3  # whole samples, dropped or repeated, would give 10
    assert np.abs(errors_ms).max() < 1500


@pytest.mark.parametrize("level", [4000, 1_500_000])
def test_the_led_finds_its_current_on_dark_or_bright_skin(band_on, level):
    beat_s, *samples = wrist("asleep 6", level=level)
    board = band_on(*samples)
    record(board, 60)
    lost = board.wearable.status().lost_samples
    wait(board, 240)
    assert 0 < lost == board.wearable.status().lost_samples < 60
    assert np.diff(beat_errors_ms(stopped(board), beat_s, since_s=60)).std() < 5


@pytest.mark.parametrize(
    ("address", "name", "rate_hz"), [(PULSE, "pulse sensor", 50), (ACCELEROMETER, "accelero", 25)]
)
@pytest.mark.parametrize("cut_s", [0, 100])
def test_a_chip_that_loses_power_leaves_a_gap_and_is_set_up_again(
    band_on, address, name, rate_hz, cut_s
):
    beat_s, *samples = wrist("asleep 7")
    board = band_on(*samples, cut_address=address, cut_ms=60_000, cut_for_ms=1000 * cut_s)
    record(board, 120)
    assert (name in board.wearable.status().fault) == bool(cut_s)
    wait(board, 240)
    status = board.wearable.status()
    assert status.fault == ""
    assert cut_s < status.lost_samples / rate_hz < cut_s + 1.5
    log = stopped(board)
    assert log.duration_s == pytest.approx(360, abs=0.5)
    assert np.abs(beat_errors_ms(log, beat_s, since_s=200)).max() < 300


def test_a_fifo_that_overflows_leaves_a_gap_as_long_as_the_stall(band_on):
    beat_s, *samples = wrist("asleep 5")
    board = band_on(*samples)
    record(board, 60)
    board.tell("stall", 5 * TICK_HZ)
    wait(board, 175)
    assert board.wearable.status().lost_samples == pytest.approx(5 * (50 + 25), abs=20)
    assert np.abs(beat_errors_ms(stopped(board), beat_s, since_s=90)).max() < 300


def test_a_model_without_a_pulse_needs_no_pulse_sensor(band_on):
    board = band_on(*wrist("asleep 3")[1:], "activity", cut_address=PULSE, cut_for_ms=10**9)
    record(board, 120)
    status = board.wearable.status()
    assert (status.fault, status.lost_samples, status.state) == ("", 0, "recording")


def test_with_its_jumper_it_finds_the_night_across_a_reset(band_on):
    _, light, movement = wrist("up 45, asleep 180, up 100")
    board = band_on(light, movement, finds_nights=1)
    wait(board, 40 * 60)
    assert board.wearable.status().state == "idle"
    wait(board, 150 * 60)
    assert board.wearable.status().state == "recording"
    board.boot()
    assert board.wearable.status().state == "recording"
    wait(board, 130 * 60)
    assert board.wearable.status().state == "idle"
    (number,) = board.wearable.nights()
    log = board.log(number)
    assert log.flags & lib.SLW_NIGHT_FOUND
    assert len(log.resets) == 1
    blob = LoadedBlob(log.blob)
    _, rows, _ = replay_on_host(blob, host_feed(light, movement, epochs=651))
    ((first, end),) = [step[-2:] for step in rest_steps(blob, rows) if step[-1]]
    assert 300 < len(log.results) == pytest.approx(end - first, abs=2)


def test_watching_gives_way_to_the_host_and_the_button(band_on):
    """A sensor is missed only while the band samples, which shows that it is watching."""
    samples = wrist("up 20")[1:]
    board = band_on(*samples, finds_nights=1, cut_address=ACCELEROMETER, cut_for_ms=10**9)

    def await_watching():
        assert "accelerometer" not in board.wearable.status().fault
        wait(board, 70)
        status = board.wearable.status()
        assert (status.state, "accelerometer" in status.fault) == ("idle", True)

    await_watching()
    assert self_test(board.link, load_model("activity")) > 0
    await_watching()
    board.wearable.replace(MODEL, load_model("activity").blob)
    await_watching()
    record(board, 90)
    assert not stopped(board).flags & lib.SLW_NIGHT_FOUND
    await_watching()
    wait(board, 1.5, button=1)
    assert board.wearable.status().night == 2
