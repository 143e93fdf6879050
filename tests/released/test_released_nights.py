"""What a release stored of a wearable. The night is simulated. Add to these; never change one."""

import json
from pathlib import Path

import numpy as np

from released.surface.pins import unpack_sample
from sleepwarp import collect_nights, read_night
from sleepwarp.core.night_log import decode_log
from sleepwarp.device.install.settings import read_settings, sensor_kinds
from sleepwarp.device.keys import key_path, read_key
from sleepwarp.device.link.encryption import Session

HERE = Path(__file__).parent


def unpacked(name, folder):
    (folder / name).write_bytes(unpack_sample(name))
    return folder / name


def test_night_log_1_and_its_edf_open_whole(tmp_path):
    path = unpacked("night-1.log", tmp_path)
    log = decode_log(path.read_bytes())
    assert (len(log.rows), len(log.live_results), len(log.results)) == (15, 15, 15)
    assert (log.resets, list(log.clocks), log.stop_cause) == ([(12, 13, True)], [0, 13], "command")
    (collected,) = collect_nights(str(path), tmp_path)
    assert collected.mismatches == 0
    now, then = map(read_night, (collected.folder / "night.edf", unpacked("night-1.edf", tmp_path)))
    assert now.kinds == then.kinds == ("beats", "activity")
    assert then.simulated
    assert (now.start, now.duration_s) == (then.start, then.duration_s)
    for ours, theirs in zip(now.signals, then.signals, strict=True):
        assert len(ours.values) > 400
        assert np.array_equal(ours.values, theirs.values, equal_nan=True)


def test_key_1_settings_1_and_an_encrypted_request():
    identity, key = bytes(range(8)), bytes(range(32))
    document = {"format": "sleepwarp-key", "version": 1, "id": identity.hex(), "key": key.hex()}
    key_path(identity).parent.mkdir(exist_ok=True)
    key_path(identity).touch(0o600)
    key_path(identity).write_text(json.dumps(document))
    sealed = Session(read_key(identity), b"h" * 16, b"d" * 16).encrypt(7, b"\x02")
    assert sealed.hex() == "010000007632f8ba8d66a10d3577a9dcd39166a0d3"
    assert sensor_kinds(read_settings(HERE / "settings-1.toml")) == ["ecg", "accel"]
