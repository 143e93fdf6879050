"""Files from other people's programs, against the values that their sources state."""

import json

import pytest

from benchmarks.recordings import SHARED

pytestmark = pytest.mark.needs("recordings")


@pytest.mark.parametrize(
    ("name", "start", "duration_s", "signal"),
    [
        ("edf_plus_d/edfPlusD.edf", "2009-12-10T12:44:02", 20, ("ecg", "ECG", 200, 2200)),
        ("edf_plus_c/edfPlusC.edf", "2009-12-10T12:44:02", 20, ("ecg", "ECG", 200, 4000)),
        ("edf_plus_c/test_subsecond.edf", "2020-01-24T04:05:56.394531", 698, None),
        ("edf/short_psg.edf", "1989-04-24T16:13:00", 300, ("resp", "Resp oro-nasal", 1, 300)),
        ("bdf/short_psg.bdf", "1989-04-24T16:13:00", 300, ("resp", "Resp oro-nasal", 1, 300)),
        ("edf/simulated-01.edf", "2014-05-07T14:25:42", 10, ("heart_rate", "H.R.", 1, 10)),
        ("edf/zero-data-records.edf", "1985-01-31T20:14:57", 0, ("resp", "THOR RES", 10, 0)),
        ("edf/invalid-date.edf", None, 0, ("spo2", "SaO2", 1, 0)),
    ],
)
def test_inspect(cli, name, start, duration_s, signal):
    found = json.loads(cli("inspect", SHARED / "formats" / name, "--json").out)
    assert (found["start"], found["duration_s"]) == (start, duration_s)
    signals = [tuple(one.values()) for one in found["signals"]]
    assert signal in signals if signal else signals == []


def test_every_sample_is_scored_or_refused_by_name(cli):
    paths = sorted(SHARED.glob("formats/*/*"))
    assert len(paths) > 30
    for path in paths:
        done = cli("score", path)
        assert done.status == 0 or path.name in done.err.splitlines()[-1]
