from datetime import datetime

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from support.edf import edf_bytes

RAMP = np.arange(40).reshape(4, 10)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "night.dat").write_bytes(content)
        return read_night(tmp_path / "night.dat", **options)

    return read


def patched(at, text):
    content = edf_bytes({"Resp": RAMP})
    return content[:at] + text + content[at + len(text) :]


def test_counts_rate_and_start(read):
    night = read(edf_bytes({"ECG": np.zeros((4, 50)), "Resp": RAMP}))
    assert night.signal("resp").values.tolist() == list(range(40))
    assert (night.signal("resp").rate_hz, night.duration_s) == (10, 4)
    assert night.start == datetime(2025, 2, 1, 23, 59, 30)


def test_gaps_of_edf_plus_d_stay_in_place(read):
    night = read(edf_bytes({"Resp": RAMP}, onsets=[0.25, 1.25, 60.25, 100.75]))
    assert night.signal("resp").runs == ((0, 0), (60, 20), (100.5, 30))
    assert night.duration_s == 101.5
    assert night.start.microsecond == 250000


def test_limits_that_invert_the_signal_are_honoured(read):
    night = read(edf_bytes({"Resp": RAMP}, limits={"Resp": (1, -1)}))
    assert night.signal("resp").values[-1] == -39


@pytest.mark.parametrize(
    ("labels", "wanted", "chosen"),
    [
        (["Resp (nasal)", "Resp (abdomen)"], None, "Resp (abdomen)"),
        (["Airflow", "ABDO RES", "THOR RES"], None, "THOR RES"),
        (["Resp rate", "ECG chest", "Flow.40ms"], None, "Flow.40ms"),
        (["Chest", "Resp (nasal)"], "airflow", "Resp (nasal)"),
        (["Chest", "Resp (nasal)"], "NASAL", "Resp (nasal)"),
        (["belt_battery", "Chest position", "chest_x", "resp_per_min", "RSP"], None, "RSP"),
        (["Chest", "Aux 3"], "aux 3", "Aux 3"),
    ],
)
def test_a_belt_is_preferred_unless_another_is_named(read, labels, wanted, chosen):
    night = read(edf_bytes(dict.fromkeys(labels, RAMP)), resp=wanted)
    assert night.signal("resp").label == chosen


@pytest.mark.parametrize(
    ("content", "warning", "samples"),
    [
        (edf_bytes({"Resp": RAMP})[:-25], "cut short; reading the 2 whole records of 4", 20),
        (patched(236, b"-1"), "never closed", 40),
        (patched(168, b"00.00.00"), "no valid time", 40),
        (edf_bytes({"Chest": RAMP, "Flow": RAMP}, limits={"Chest": (0, 0)}), "'Chest'", 40),
    ],
    ids=["cut", "unclosed", "date", "limits"],
)
def test_what_is_sound_is_read_and_the_rest_is_named(read, content, warning, samples):
    with pytest.warns(SleepwarpWarning, match=warning):
        assert len(read(content).signal("resp").values) == samples


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (edf_bytes({"Resp": RAMP})[:300], "cut short inside its EDF header"),
        (patched(252, b"many"), "number of signals"),
        (patched(244, b"99999999"), "the limit is 31"),
        (edf_bytes({"Resp": RAMP}, onsets=[0, 9, 3, 4]), "record 3 goes back in time"),
        (edf_bytes({"Resp": RAMP}, onsets=[0, "x", 3, 4]), "record 2 has no time"),
        (edf_bytes({"EEG": RAMP}), r"no breathing, heart, SpO2 or activity signal \(found 'EEG'\)"),
    ],
    ids=["header", "signals", "duration", "backwards", "untimed", "eeg"],
)
def test_errors_name_the_file_and_the_cause(read, content, cause):
    with pytest.raises(SleepwarpError, match=f"night.dat: .*{cause}"):
        read(content)


@pytest.mark.filterwarnings("ignore::sleepwarp.SleepwarpWarning")
def test_any_damage_gives_a_night_or_our_own_error(read):
    random = np.random.default_rng(0)
    sound = edf_bytes({"Resp": RAMP}, onsets=[0, 1, 5, 6])
    refused = 0
    for trial in range(1500):
        content = bytearray(sound[: len(sound) if trial % 5 else random.integers(len(sound))])
        if content:
            content[trial % len(content)] = random.choice(list(b"\0\xff -09.eEx"))
        try:
            read(bytes(content))
        except SleepwarpError:
            refused += 1
    assert 100 < refused < 1000
