"""What `sleepwarp hil` writes for a CI server, and its check of a stored night."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from sleepwarp import SleepwarpError, run_hil
from sleepwarp.emulation import hil, hil_stored_night
from sleepwarp.io.edf.simulated import simulated_edf

QEMU = pytest.mark.needs("qemu")


@pytest.fixture
def recording(short_night, tmp_path):
    (tmp_path / "night.edf").write_bytes(simulated_edf(short_night))
    return tmp_path / "night.edf"


def suite_in(folder):
    return ElementTree.parse(Path(folder, "junit.xml")).find("testsuite")


@pytest.mark.parametrize(
    "target",
    [
        pytest.param("qemu-m4", marks=QEMU),
        pytest.param("qemu-m0", marks=QEMU),
        pytest.param("micropython", marks=pytest.mark.needs("micropython")),
    ],
)
def test_a_stored_night_is_compared_too(cli, recording, target):
    done = cli(
        "hil", recording, "--target", target, "--model", "microbit", "--stored", "--out", "r"
    )
    assert done.status == 0, done.err
    checks = {
        one["name"]: one["values"] for one in json.loads(Path("r/hil.json").read_text())["checks"]
    }
    stages = checks["features"] + checks["final stages"] + checks["live stages"]
    assert checks["stored night"] - stages in (0, 18)  # the verdict, if its firmware has one
    counts = [suite_in("r").get(name) for name in ("tests", "failures", "errors", "skipped")]
    assert counts == [str(len(checks)), "0", "0", "0"]


@QEMU
def test_a_mismatch_is_a_failed_case_that_names_it(cli, recording, monkeypatch):
    replay_on = hil.replay_on

    def altered(*job):
        replay = replay_on(*job)
        row = replay.outputs.rows[7]
        replay.outputs.rows[7] = row[:20] + bytes([row[20] ^ 1]) + row[21:]
        return replay

    monkeypatch.setattr(hil, "replay_on", altered)
    assert (
        cli("hil", recording, "--target", "qemu-m4", "--model", "microbit", "--out", "r").status
        == 1
    )
    (failure,) = suite_in("r").findall("testcase/failure")
    assert failure.get("message").startswith("in epoch 7, resp_sd is ")


@QEMU
def test_a_log_that_lacks_a_result_fails(short_night, monkeypatch):
    decode = hil_stored_night.decode_log
    monkeypatch.setattr(
        hil_stored_night,
        "decode_log",
        lambda content: replace(
            log := decode(content), results=dict(list(log.results.items())[:-1])
        ),
    )
    result = run_hil(short_night, "qemu-m4", "microbit", stored=True)
    assert (
        result.first_mismatch
        == "in epoch 11, the result's number is absent there and 11 on the host"
    )
    with pytest.raises(SleepwarpError, match="stores no night"):
        hil_stored_night.check_stored("qemu-micropython", None, None, None)


def test_a_run_that_cannot_start_replaces_the_last_ones_reports(cli, recording):
    Path("r").mkdir()
    Path("r/hil.json").write_text("{}")
    assert cli("hil", recording, "--target", "./<a&\x1b>", "--out", "r").status == 1
    assert "./<a&\ufffd>: it cannot be opened" in suite_in("r").find("testcase/error").get(
        "message"
    )
    assert not Path("r/hil.json").exists()
