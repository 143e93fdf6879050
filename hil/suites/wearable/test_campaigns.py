"""A quick cut of each campaign in hil/campaigns against the app and its host."""

import pytest

from hil.campaigns import bad_links, broken_apps
from hil.campaigns.app_power_cuts import app_power_cuts
from hil.campaigns.host_faults import host_faults
from hil.campaigns.thirty_nights import thirty_nights


def test_power_cuts(flashed):
    counts = app_power_cuts(flashed, every=60, points=10, seed=0)
    assert counts["cuts at those changes"] >= 5
    assert counts["cuts in model update"]


def test_an_app_that_breaks_a_guarantee_is_caught(flashed):
    assert "are lost" in broken_apps.caught(flashed, "puts off writing its log", seed=0)


def test_a_killed_host_and_a_full_disk(flashed):
    counts = host_faults(flashed, every=45, kills=0, sizes=1, seed=0)
    assert counts["kills between file operations"] >= 2


@pytest.mark.needs("dbus")
def test_bad_links(flashed):
    with bad_links.link_rig(flashed) as rig:
        for case in (
            ("serial", "disorder and noise", "replay"),
            ("serial", "resets", "replay"),
            ("serial", "10 % spoilt", "hil"),
            ("BLE", "disorder and noise", "collect"),
        ):
            assert rig.run(*case, seed="1")["frames lost"]


def test_no_device_can_keep_a_command_waiting():
    assert bad_links.unresponsive_devices()["commands that gave up on an unresponsive device"] > 30


def test_nights_on_end_in_a_pico_ws_heap(flashed):
    counts = thirty_nights(flashed, nights=3, hours=0.1, seed=0)
    assert counts["collections"] > 1
    assert counts["wraps of ticks_ms"] == 1
