"""``sleepwarp record``, through real bleak, from a simulated strap on a simulated clock."""

import csv
import errno
import io
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from itertools import pairwise

import numpy as np
import pytest
from bleak import BleakClient
from bleak.exc import BleakError

from benchmarks.recordings import SHARED
from hil.mocks.bluez import bluez
from hil.mocks.strap import Notification, Outage, SimulatedStrap, notifications
from sleepwarp import SleepwarpError, SleepwarpWarning, read_night, score
from sleepwarp.device.ble.port import scan
from sleepwarp.device.strap import recorder, search
from sleepwarp.device.strap.record import record_strap

pytestmark = pytest.mark.needs("dbus")

START_S = 1.8e9
BEATS_S = np.cumsum(0.9 + 0.05 * np.sin(1.3 * np.arange(800)))


@pytest.fixture(autouse=True)
def radio(monkeypatch):
    monkeypatch.setattr(recorder, "RETRY_PAUSE_S", 0.01)
    with bluez() as radio:
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", radio.address)
        yield radio


@pytest.fixture
def record(cli, monkeypatch):
    def run(strap, *arguments):
        monkeypatch.setattr("sleepwarp.device.strap.record.NightClock", lambda: strap.clock)
        return cli("record", "--out", "night", *arguments)

    return run


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def wear(radio, script=None, outages=(), **settings):
    """For an hour."""
    script = notifications(BEATS_S) if script is None else script
    return SimulatedStrap(radio, script, outages, **{"start_s": START_S, "end_s": 3601} | settings)


def beats_of(path):
    night = read_night(path)
    return night.signal("beats").values + (night.start.timestamp() - START_S)


def gaps_of(path):
    return [(a, b) for a, b in pairwise(beats_of(path)) if b - a > 2]


def near(*spans):
    return [pytest.approx(span, abs=3) for span in spans]


def stages_of(path):
    with path.open() as file:
        return np.array([row["stage"] for row in csv.DictReader(file)])


@contextmanager
def recording(strap, folder):
    """With a clock that stands still after the script, until the block ends."""
    with ThreadPoolExecutor() as pool:
        result = pool.submit(record_strap, folder, strap.address, 1, clock=strap.clock)
        try:
            yield
        finally:
            strap.clock.go_to(3601)
        result.result()


@pytest.mark.needs("recordings")
def test_a_real_night_over_a_bad_link(radio, record, cli, tmp_path):
    source = SHARED / "data" / "slpdb-beats" / "slp04.beats.csv"
    true_s = np.loadtxt(source, skiprows=1)
    random = np.random.default_rng(0)
    script = [
        Notification(time_s + random.uniform(0, 0.1), packet)
        for time_s, packet in notifications(true_s)
        if not 30 < time_s < true_s[-30] or random.random() > 0.003
    ]
    outages = [Outage("drop", 3000, 3008), Outage("stall", 9000, 9600), Outage("drop", 15e3, 15040)]
    strap = wear(radio, script, outages, end_s=8 * 3600 + 1)
    assert record(strap, "--strap", strap.address, "--hours", 8).status == 0
    assert strap.connections == 4

    # Each run of beats is a stretch of the true ones, tick for tick, at about its true time.
    got_s, true_ticks = beats_of(tmp_path / "night/beats.csv"), np.diff(np.rint(true_s * 1024))
    runs = np.split(got_s, np.flatnonzero(np.diff(got_s) > 2) + 1)
    for run in runs:
        ticks = np.rint(np.diff(run) * 1024)
        starts = np.flatnonzero(np.abs(true_s - run[0]) < 1)
        assert any(np.array_equal(true_ticks[at : at + len(ticks)], ticks) for at in starts)
    reachable = sum(not any(o.start_s < at_s < o.until_s for o in outages) for at_s in true_s)
    assert len(got_s) > 0.985 * reachable

    stages, expected = stages_of(tmp_path / "night/epochs.csv"), score(read_night(source)).stages
    assert len(stages) == len(expected)
    assert set(stages[305:315]) == {"unscored"}
    scored = stages != "unscored"
    assert scored.mean() > 0.95
    assert (stages == expected)[scored].mean() > 0.9  # the network reaches far past a gap
    assert cli("score", "night/beats.csv", "--out", "again").status == 0
    assert (stages_of(tmp_path / "again/epochs.csv") == stages).all()


def test_faults_of_link_and_strap_become_gaps_in_place(radio, tmp_path):
    def spoil(time_s, packet):
        if 300 < time_s < 330:
            packet = bytes([packet[0] & ~0x02]) + packet[1:]  # off the skin
        elif int(time_s) == 400:
            packet = packet[:-1]
        elif int(time_s) == 500:
            packet = packet[:2] + b"\xff\xff"
        return Notification(time_s, packet)

    script = [spoil(*one) for one in notifications(BEATS_S)]
    strap = wear(radio, script, [Outage("drop", 100, 120), Outage("stall", 200, 260)])
    with pytest.warns(SleepwarpWarning, match="1 malformed"):
        path = record_strap(tmp_path, strap.address, 1, clock=strap.clock)
    assert gaps_of(path) == near((100, 120), (200, 260), (300, 330), (400, 402), (500, 502))
    assert not strap.handle.connected


def test_the_night_outlasts_the_adapter(radio, tmp_path, caplog):
    caplog.set_level("INFO", "sleepwarp")
    strap = wear(radio, [one for one in notifications(BEATS_S) if one.time_s < 100], end_s=None)
    with recording(strap, tmp_path):
        wait_until(lambda: strap.clock.now_s() > START_S + 99)
        radio.powered = False
        wait_until(lambda: "Bluetooth is off" in caplog.text)
        strap.script.extend(one for one in notifications(BEATS_S) if 200 < one.time_s < 300)
        strap.clock.go_to(200)
        radio.powered = True
        wait_until(lambda: strap.clock.now_s() > START_S + 299)
    assert gaps_of(tmp_path / "beats.csv") == near((100, 200))


def test_it_saves_as_it_goes_and_outlasts_a_full_disk(radio, tmp_path, monkeypatch):
    failures, sync = [OSError(errno.ENOSPC, "No space left on device")], os.fsync
    synced = threading.Event()

    def sync_or_fail(descriptor):
        if failures:
            raise failures.pop()
        sync(descriptor)
        synced.set()

    monkeypatch.setattr(os, "fsync", sync_or_fail)
    strap = wear(radio, outages=[Outage("drop", 100, 110)], end_s=None)
    path = tmp_path / "beats.csv"

    def saved_until_s():
        rows = path.read_text().split("\n")
        return datetime.fromisoformat(rows[-2].partition(",")[0]).timestamp() - START_S

    with pytest.warns(SleepwarpWarning, match="kept in memory"), recording(strap, tmp_path):
        wait_until(lambda: synced.is_set() and saved_until_s() > BEATS_S[-1] - 30)
    assert gaps_of(path) == near((100, 110))


def test_a_strap_without_intervals_is_told_of_early_and_scored(radio, record, tmp_path):
    strap = wear(radio, notifications(BEATS_S, intervals=False), [Outage("drop", 30, 32)])
    done = record(strap, "--strap", strap.address, "--hours", 1)
    assert done.status == 0
    assert done.err.index("no RR intervals") < done.err.index("reconnecting")
    assert "on heart rate" in done.err
    assert not (tmp_path / "night/beats.csv").exists()
    rates = read_night(tmp_path / "night/heart_rate.csv").signal("heart_rate").values
    assert rates.mean() == pytest.approx(60 / 0.9, abs=1)


def test_a_second_run_continues_the_night_or_refuses(radio, tmp_path):
    script = list(notifications(BEATS_S))
    first = wear(radio, script[:300], end_s=361)
    path = record_strap(tmp_path, first.address, 0.1, clock=first.clock)
    before = path.read_bytes()
    for strap, hours, time_s, cause in [
        (None, 0.1, 400, "is over"),
        (None, None, 20 * 3600, "is over"),
        (None, None, 0, "is over"),
        ("02:00:00:00:00:01", 1, 400, f"is from {first.address}"),
    ]:
        first.clock.go_to(time_s)
        with pytest.raises(SleepwarpError, match=cause):
            record_strap(tmp_path, strap, hours, clock=first.clock)
    assert path.read_bytes() == before
    first.script.extend(script[400:])
    first.end_s = 3601
    first.clock.go_to(400)
    record_strap(tmp_path, hours=1, clock=first.clock)
    assert path.read_bytes().startswith(before)
    assert gaps_of(path) == near((300, 401))


def test_choosing_a_strap(radio, record, monkeypatch, tmp_path):
    def scan_until_all_are_heard(_):
        scans = (scan(seconds) for seconds in (0.06, 1, 10))
        return next(heard for heard in scans if len(heard) == len(straps))

    straps = []
    monkeypatch.setattr(search, "scan", scan_until_all_are_heard)
    with pytest.raises(SleepwarpError, match="no heart-rate strap is in range"):
        search.find_strap(None)
    straps.append(wear(radio, address="02:00:00:00:00:01", name="Chest 12"))
    assert search.find_strap(None) == "02:00:00:00:00:01"
    straps.append(mine := wear(radio, address="02:00:00:00:00:02", name="Chest 1"))
    mine.handle.rssi_dbm = -80
    assert search.find_strap("chest 1") == mine.address
    assert search.find_strap("12") == "02:00:00:00:00:01"
    for arguments in ([], ["--strap", "chest"], ["--strap", "arm"]):
        done = record(mine, *arguments)
        assert done.status == 1
        assert "name one of: 02:00:00:00:00:01 (Chest 12), 02:00:00:00:00:02 (Chest 1)" in done.err
        assert not (tmp_path / "night").exists()
    monkeypatch.setattr(sys, "stdin", io.StringIO("2\n"))
    sys.stdin.isatty = lambda: True
    assert record(mine, "--hours", 1).status == 0
    assert [strap.connections for strap in straps] == [0, 1]


def test_what_cannot_work_fails_in_the_evening(radio, record, tmp_path):
    strap = wear(radio)
    assert "a strap does not give" in record(strap, "--model", "breathing").err
    with pytest.raises(SleepwarpError, match="above 0"):
        record_strap(tmp_path, hours=float("nan"))
    radio.powered = False
    assert "Bluetooth is off" in record(strap, "--strap", strap.address).err
    assert strap.connections == 0


def test_kill_then_continue_then_end_by_signal(radio, tmp_path):
    strap = wear(radio, start_s=time.time() - 3700)
    path = record_strap(tmp_path, strap.address, 1, clock=strap.clock)
    earlier = path.read_bytes()
    strap.script.extend(notifications(BEATS_S[:5]))
    strap.outages.append(Outage("drop", 10, 11))
    command = [sys.executable, "-m", "sleepwarp", "record", "--strap", strap.address, "--out", "."]

    def run(stop, connections):
        with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
            watchdog = threading.Timer(60, process.kill)
            watchdog.start()
            for _ in range(connections):
                any("recording from" in line for line in process.stderr)
            process.send_signal(stop)
            said = process.communicate()[1]
            watchdog.cancel()
        return process.returncode, said

    assert run(signal.SIGKILL, connections=2)[0] == -signal.SIGKILL
    assert strap.handle.connected  # so it does not advertise
    before = path.read_bytes()
    assert before.removeprefix(earlier).count(b"\n") == 5
    status, said = run(signal.SIGTERM, connections=1)
    assert (status, strap.handle.connected) == (0, False), said
    assert path.read_bytes() == before
    assert (tmp_path / "report.html").exists()


def test_a_night_too_short_to_score_says_why(radio, record, monkeypatch, tmp_path):
    strap = wear(radio, notifications(BEATS_S[:5]), [Outage("drop", 10, 11)], end_s=None)
    monkeypatch.setattr(
        recorder.StrapRecorder, "_reconnect", lambda _: signal.raise_signal(signal.SIGTERM)
    )
    done = record(strap, "--strap", strap.address)
    assert (done.status, "sleepwarp: error: beats.csv" in done.err) == (1, True)
    assert len(beats_of(tmp_path / "night/beats.csv")) == 5


@pytest.mark.parametrize("unpaired", ["refuses", "is silent"])
def test_a_strap_that_notifies_only_once_paired_is_paired(radio, record, monkeypatch, unpaired):
    strap, paired = wear(radio, notifications(BEATS_S[:60])), []
    start_notify, silence_s = BleakClient.start_notify, recorder.StrapListener.silence_s

    async def pair(client):
        paired.append(client.address)

    async def notify_if_paired(client, *arguments):
        if paired:
            await start_notify(client, *arguments)
        elif unpaired == "refuses":
            raise BleakError("Insufficient Authentication")

    monkeypatch.setattr(BleakClient, "pair", pair)
    monkeypatch.setattr(BleakClient, "start_notify", notify_if_paired)
    monkeypatch.setattr(
        recorder.StrapListener, "silence_s", lambda self: silence_s(self) if paired else 11
    )
    done = record(strap, "--strap", strap.address, "--hours", "1")
    assert "trying to pair with it" in done.err
    assert paired == [strap.address]
    assert len(beats_of("night/beats.csv")) >= 59
