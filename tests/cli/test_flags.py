"""Every flag is in some test, and those that no other test has are here."""

import csv
import io
import re
import shutil
from pathlib import Path

import pytest

from released.surface.commands import parser_of, parsers_under
from released.surface.outputs import virtual_board
from sleepwarp import (
    __version__,
    device_status,
    extract_features,
    flash_device,
    load_model,
    replay_night,
    simulate_night,
    start_night,
)
from sleepwarp.io.edf.simulated import simulated_edf
from sleepwarp_hil.sources import ROOT
from support.studies import write_recipe, write_study


def flags_in_no_test(parser):
    files = [*ROOT.glob("tests/**/test_*.py"), *ROOT.glob("hil/**/test_*.py")]
    # That file's flags are of a made-up command.
    text = "".join(file.read_text() for file in files if file.name != "test_pins_notice.py")
    tested = set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", text))
    return [
        f"{command} {action.option_strings[0]}"
        for command, one in parsers_under("sleepwarp", parser)
        for action in one._actions
        if action.option_strings and tested.isdisjoint(action.option_strings)
    ]


def test_every_flag_appears_in_a_test():
    parser = parser_of("sleepwarp")
    assert flags_in_no_test(parser) == []
    parser.add_argument(untested := "--" + "in-no-test")
    assert flags_in_no_test(parser) == [f"sleepwarp {untested}"]


def test_version_and_help(cli):
    assert cli("--version").out == f"sleepwarp {__version__}\n"
    assert "score" in cli("--help").out


def test_reference_adds_features_and_changes_none(cli):
    night = simulate_night(hours=0.2, kinds=["ecg"])
    Path(recording := "night.edf").write_bytes(simulated_edf(night))
    core, both = (
        list(csv.DictReader(io.StringIO(cli("features", recording, *flags).out)))
        for flags in (["--profile", "tiny"], ["--profile", "tiny", "--reference"])
    )
    added = both[0].keys() - core[0].keys()
    assert added
    assert added <= set(extract_features(night, "tiny", reference=True).names)
    assert all(any(row[name] for row in both) for name in added)
    assert [{name: row[name] for name in core[0]} for row in both] == core


def test_also_population_and_limits_reach_the_card(cli, study, tmp_path):
    other = write_study(tmp_path, subjects=1, first=9)
    recipe = write_recipe(tmp_path, features=["resp_rate", "resp_rate_sd"], profile="tiny")
    text = ["--population", "Five made-up adults", "--limits", "Not for children"]
    done = cli("train", study, "--recipe", recipe, "--also", other, *text, "--out", "m.json")
    assert "5 nights of 5 subjects" in done.out
    card = load_model("m.json").card
    assert (card.population, card.limits) == ("Five made-up adults", "Not for children")


def test_only_force_replaces_an_edited_study(cli, study):
    Path("lab").mkdir()
    shutil.copy(study.parent / "s0.edf", "lab")
    shutil.copy(study.parent / "s0.csv", "lab/s0.stages.csv")
    assert cli("study", "lab").status == 0
    path = Path("lab/study.csv")
    written = path.read_text()
    path.write_text(edited := written.replace("s0,", "ada,"))
    assert (cli("study", "lab").status, path.read_text()) == (1, edited)
    assert (cli("study", "lab", "--force").status, path.read_text()) == (0, written)


def test_scan_says_how_long_to_listen(cli, monkeypatch):
    listened_s = []
    monkeypatch.setattr(
        "sleepwarp.device.discovery.ble.scan", lambda time_s: listened_s.append(time_s) or []
    )
    for flags in ([], ["--scan", "0.5"], ["--scan", "0"]):
        assert cli("devices", *flags).status == 0
    assert listened_s == [4, 0.5]
    assert cli("devices", "--scan", "-1").status == 2


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    """The port of a flashed virtual board, and the folder that holds its files."""
    home = tmp_path_factory.mktemp("flags")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLEEPWARP_HOME", str(home))
        with virtual_board() as port:
            flash_device(port, "breathing")
            yield port, home


def test_only_stop_ends_and_collects_a_night_in_progress(cli, board):
    port, _ = board
    number = start_night(port)
    assert "there is no new night" in cli("collect", port).err
    assert device_status(port).night == number
    assert f"night {number}:" in cli("collect", port, "--stop").out
    status = device_status(port)
    assert (status.state, status.finished_nights) == ("idle", 0)


def test_only_erase_unreadable_erases_a_log_that_cannot_be_read(cli, board):
    port, home = board
    replay_night(simulate_night(hours=0.1), port)
    (log,) = home.rglob("*.log")
    log.write_bytes(damaged := bytes(20) + log.read_bytes()[20:])
    for flags, nights_left in (([], 1), (["--erase-unreadable"], 0)):
        done = cli("collect", port, *flags)
        assert done.status == 1
        assert ("the device keeps it" if nights_left else "the device's is erased") in done.err
        assert device_status(port).finished_nights == nights_left
        (copy,) = Path("nights").glob("*/night-*-unreadable/night.log")
        assert copy.read_bytes() == damaged
    assert cli("collect", port, "--erase-unreadable", "--keep").status == 2
