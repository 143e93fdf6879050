"""Empatica's E4, DREAMT, OpenSignals, Wellue's binary, DOMINO, and WFDB in segments."""

import json
import shutil
import struct
from datetime import UTC, datetime

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from sleepwarp.io.survey import survey
from sleepwarp.study.cache_keys import _read_with

E4 = {
    "ACC.csv": "1560279825.0, 1560279825.0, 1560279825.0\n32.0, 32.0, 32.0\n" + "-16,32,64\n" * 640,
    "BVP.csv": "1560279825.00\n64.000000\n" + "-0.25\n" * 1280,
    "HR.csv": "1560279835.000000\n1.000000\n" + "61.00\n" * 10,
    "IBI.csv": "1560279825.000000, IBI\n2.0,1.0\n3.25,1.25\n4.25,1.0\n5.0,0.75\n9.0,0.75\n",
    "EDA.csv": "1560279825.000000\n4.000000\n" + "0.3\n" * 80,
}


@pytest.mark.parametrize("given", ["files", "folder", "zip"])
def test_an_e4_session(tmp_path, given):
    (folder := tmp_path / "session").mkdir()
    for name, text in E4.items():
        (folder / name).write_text(text)
    archive = shutil.make_archive(tmp_path / "session", "zip", folder)
    night = read_night({"files": sorted(folder.iterdir()), "folder": folder, "zip": archive}[given])
    assert (night.start, night.duration_s) == (datetime(2019, 6, 11, 19, 3, 45, tzinfo=UTC), 20)
    assert night.signal("accel").values[0].tolist() == [-0.25, 0.5, 1]
    assert night.signal("beats").values.tolist() == [2, 3.25, 4.25, 5, 9]
    assert night.signal("heart_rate").readings.time_s[0] == 10
    assert night.signal("ppg").rate_hz == 64


def test_dreamt_holds_each_interval_until_the_next_beat(tmp_path):
    beats = np.cumsum([64, 60, 66, 66, 66, 61, 70, 63, 59])
    held = np.append(np.nan, np.diff(beats, prepend=0) / 64)[
        np.searchsorted(beats, range(640), "right")
    ]
    rows = [
        f"{at / 64},1,-16,32,64,33,0.2,60,{one}".replace("nan", "") for at, one in enumerate(held)
    ]
    path = tmp_path / "S002_whole_df.csv"
    path.write_text("\n".join(["TIMESTAMP,BVP,ACC_X,ACC_Y,ACC_Z,TEMP,EDA,HR,IBI", *rows]))
    night = read_night(path)
    assert (night.signal("beats").values * 64).tolist() == [0, *beats]
    assert night.signal("accel").values[0].tolist() == [-0.25, 0.5, 1]


def test_opensignals_keeps_the_time_of_lost_samples(tmp_path):
    device = {"sensor": ["PZT", "ECG"], "column": ["nSeq", "I1", "A1", "A2"]}
    device |= {"date": "2016-6-11", "time": "7:3:47.0", "sampling rate": 100}
    header = f"# OpenSignals Text File Format\n# {json.dumps({'a': device})}\n# EndOfHeader\n"
    rows = [f"{at % 16}\t1\t{at}\t{2 * at}\t\n" for at in range(100) if at not in (15, 16, 17)]
    (path := tmp_path / "board.txt").write_text(header + "".join(rows))
    with pytest.warns(SleepwarpWarning, match="3 lost samples"):
        night = read_night(path)
    assert night.start == datetime(2016, 6, 11, 7, 3, 47)
    assert night.signal("resp").values.tolist() == list(range(100))
    assert night.signal("ecg").values[-1] == 198


def oximeter(version, step_s, copies=1, count=10):
    header = struct.pack(
        "<HH5BIH25x", version, 2025, 3, 14, 23, 20, 0, 40 + 5 * count, step_s * count
    )
    readings = [(255, 65535) if at == 3 else (96, 60 + at) for at in range(count)]
    return header + b"".join(struct.pack("<BHxx", *one) * copies for one in readings)


@pytest.mark.parametrize(("version", "step_s", "copies"), [(3, 4, 1), (3, 4, 2), (5, 2, 1)])
def test_wellue(tmp_path, version, step_s, copies):
    (path := tmp_path / "ring").write_bytes(oximeter(version, step_s, copies))
    night = read_night(path)
    assert (night.start, night.duration_s) == (datetime(2025, 3, 14, 23, 20), 10 * step_s)
    pulse = night.signal("heart_rate").readings
    assert pulse.time_s[1] == step_s
    np.testing.assert_array_equal(pulse.values[:5], [60, 61, 62, np.nan, 64])


def test_a_wellue_file_cut_in_half_keeps_its_step(tmp_path):
    (path := tmp_path / "ring").write_bytes(oximeter(5, 2)[:67])
    with pytest.warns(SleepwarpWarning, match="5 of 10 readings"):
        assert read_night(path).duration_s == 10
    path.write_bytes(oximeter(3, 9))
    with pytest.raises(SleepwarpError, match="do not fit"):
        read_night(path)


def test_an_o2ring_s_has_its_times_at_the_end(tmp_path):
    data = bytes.fromhex("01030000000000000400") + bytes([96, 60, 0]) * 20
    (path := tmp_path / "ring").write_bytes(data + struct.pack("<8xIIB31x", 1741994400, 20, 1))
    night = read_night(path)
    assert (night.start, night.duration_s) == (datetime(2025, 3, 14, 23, 20), 20)
    path.write_bytes(data)
    with pytest.raises(SleepwarpError, match="lacks its ending"):
        read_night(path)


@pytest.mark.parametrize("days", [("", ""), ("14.03.2025 ", "15.03.2025 ")])
def test_domino_is_placed_by_its_clock(tmp_path, days):
    header = "Signal ID: SchlafProfil\\profil\nStart Time: 3/14/2025 11:59:00 PM\nRate: 30 s\n\n"
    rows = "{0}23:59:00,000; A\n{0}23:59:30,000; Wake\n"
    rows += "{1}00:00:00,000; Stadium 2\n{1}00:00:30,000; Rem"
    (path := tmp_path / "Sleep profile.txt").write_text(header + rows.format(*days))
    (pulse := tmp_path / "pulse.csv").write_text(
        "time,hr\n"
        + "".join(f"2025-03-14 23:58:{at:02},60\n" for at in range(60))
        + "2025-03-15 00:01:00,60\n"
    )
    assert read_night(pulse, path).labelled_stages(6)[2:] == ["unscored", "wake", "n2", "rem"]
    path.write_text(header.replace("SchlafProfil\\profil", "FlowD\\flow") + rows.format(*days))
    with pytest.raises(SleepwarpError, match="DOMINO's export of 'FlowD"):
        survey([path])


def test_wfdb_segments_keep_their_gaps_and_share_one_gain(tmp_path):
    (path := tmp_path / "r.hea").write_text("r/4 2 100 400\nr_layout 0\nr_1 100\n~ 200\nr_2 100\n")
    for name, gain, labels in (("r_1", 200, ["II"]), ("r_2", 100, ["RESP", "II"])):
        lines = [f"{name}.dat 16 {gain}/mV 16 0 0 0 0 {label}\n" for label in labels]
        (tmp_path / f"{name}.hea").write_text(f"{name} {len(labels)} 100 100\n" + "".join(lines))
        np.full(100 * len(labels), gain, "<i2").tofile(tmp_path / f"{name}.dat")
    night = read_night(path)
    assert (night.signal("ecg").runs, night.signal("resp").runs) == (((0, 0), (3, 100)), ((3, 0),))
    assert set(night.signal("ecg").values) == {200}
    assert tmp_path / "r_2.dat" in _read_with(path)
    (tmp_path / "r_2.hea").unlink()
    with pytest.raises(SleepwarpError, match=r"r_2\.hea is not beside it"):
        read_night(path)
