"""ActiGraph's, Axivity's and GENEActiv's own files."""

import struct
import zipfile
from datetime import datetime
from functools import reduce
from operator import xor

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from sleepwarp.io.wearables.drift import evened

START = datetime(2025, 6, 2, 22, 15)
START_S = 1748902500


def record(record_type, second, payload):
    body = struct.pack("<BBIH", 0x1E, record_type, START_S + second, len(payload)) + payload
    return body + bytes([reduce(xor, body) ^ 0xFF])


def second_of(second, x=64):
    return record(0x1A, second, struct.pack("<3h", x, -128, 256) * 30)


def gt3x(tmp_path, log, serial="MOS2E1", member="log.bin"):
    path, ticks = tmp_path / "wrist.gt3x", (START_S + 62135596800) * 10**7
    with zipfile.ZipFile(path, "w") as archive:
        info = f"Serial Number: {serial}\r\nSample Rate: 30\r\nStart Date: {ticks}\r\n"
        archive.writestr("info.txt", info)
        archive.writestr(member, log)
    return path


@pytest.mark.parametrize("member", ["log.bin", "activity.bin"])
def test_gt3x_samples_of_12_bits_are_those_of_actigraphs_example(tmp_path, member):
    packed = bytes.fromhex("006008EBD007009EBF") * 15
    log = record(0, 0, packed) if member == "log.bin" else packed
    night = read_night(gt3x(tmp_path, log, "NEO1C", member))
    assert night.start == START
    expected = [[0.023, 0.018, -0.947], [0.026, 0.021, -0.941]]
    assert night.signal("accel").values[:2] == pytest.approx(np.array(expected), abs=5e-4)


def test_gt3x_idle_sleep_is_still_and_any_other_pause_a_gap(tmp_path):
    idle = record(3, 1, b"\x08") + record(3, 9, b"\x09")
    docked = record(0x1A, 11, b"\x5a") + b"\0\0\0"
    night = read_night(
        gt3x(tmp_path, second_of(0) + idle + second_of(10, 0) + docked + second_of(20))
    )
    signal = night.signal("accel")
    assert (signal.runs, night.duration_s) == (((0, 0), (20, 330)), 21)
    assert signal.values[[0, 299, 300]].tolist() == [[0.25, -0.5, 1]] * 2 + [[0, -0.5, 1]]
    assert "idle sleep" in night.notes[0]


def test_gt3x_takes_its_scale_from_the_parameters(tmp_path):
    parameters = record(0x15, 0, bytes.fromhex("00003700 0000400A"))  # 512 steps
    night = read_night(gt3x(tmp_path, parameters + second_of(0)))
    assert night.signal("accel").values[0, 2] == 0.5
    with pytest.raises(SleepwarpError, match="how many steps make 1 g"):
        read_night(gt3x(tmp_path, second_of(0), serial="NEW1"))


def test_a_damaged_gt3x_record_leaves_a_gap(tmp_path):
    damaged = second_of(1)[:50] + b"\x77" + second_of(1)[51:]
    log = second_of(0) + damaged + second_of(2) + second_of(3)[:99]
    with pytest.warns(SleepwarpWarning, match="damaged or cut records, in 2 places"):
        assert read_night(gt3x(tmp_path, log)).signal("accel").runs == ((0, 0), (2, 30))


def cwa(blocks):
    """Blocks of 80 samples at 100 Hz, stamped at a whole second."""
    data = bytearray(b"MD\xfc\x03".ljust(1024, b"\0"))
    data[36] = 0x4A
    for at in range(blocks):
        second = -(-at * 80 // 100)
        stamp = 25 << 26 | 6 << 22 | 2 << 17 | 22 << 12 | 15 << 6 | second
        block = struct.pack(
            "<2sHHIIIHHBBBBhH", b"AX", 508, 0, 0, at, stamp, 0, 0, 0, 0, 0x4A, 0x32,
            100 * second - 80 * at, 80,
        )  # fmt: skip
        block += struct.pack("<3h", 64, -128, 256) * 80
        data += block + struct.pack("<H", -sum(struct.unpack("<255H", block)) % 65536)
    return data


def test_a_damaged_cwa_block_moves_no_later_sample(tmp_path):
    path, data = tmp_path / "wrist.cwa", cwa(10)
    path.write_bytes(data)
    night = read_night(path)
    assert (night.start, night.duration_s) == (START, 8)
    assert night.signal("accel").values[0].tolist() == [0.25, -0.5, 1]
    data[1024 + 3 * 512 + 99] ^= 1
    path.write_bytes(data)
    with pytest.warns(SleepwarpWarning, match="damaged"):
        assert read_night(path).signal("accel").runs == ((0, 0), (3.2, 240))


@pytest.mark.parametrize("data", [cwa(0), cwa(0)[:99], b"Device Identity\r\nDevice Uni"])
def test_a_file_that_ends_with_its_header_is_refused(tmp_path, data):
    (path := tmp_path / "wrist").write_bytes(data)
    with pytest.raises(SleepwarpError, match=r"cut short|no valid samples"):
        read_night(path)


def test_a_drifting_rate_keeps_each_sample_near_its_time():
    time_s = np.cumsum(np.repeat([1 / 98, 1 / 101], 20_000))
    even = evened((time_s * 1e9).astype(np.int64), time_s - time_s[0], 100)
    assert np.abs(even.samples - np.arange(len(even.samples)) / even.rate_hz).max() < 0.05
    with pytest.raises(SleepwarpError, match="steps back"):
        evened(np.array([5, 6, 1]) * 10**9, np.zeros(3), 100)
