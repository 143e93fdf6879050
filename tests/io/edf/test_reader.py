import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import edfio
import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, extract_features, read_night, simulate_night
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
def test_what_is_valid_is_read_and_the_rest_is_named(read, content, warning, samples):
    with pytest.warns(SleepwarpWarning, match=warning):
        assert len(read(content).signal("resp").values) == samples


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (edf_bytes({"Resp": RAMP})[:300], "cut short inside its EDF header"),
        (patched(252, b"many"), "number of signals"),
        (patched(244, b"99999999"), "the limit is 31"),
        (patched(236, b"99999999"), "claims 99999999 records of 20 bytes, and it holds 4"),
        (patched(472, b"99999999"), "claims 4 records of 199999998 bytes, and it holds 0"),
        (edf_bytes({"Model stage": RAMP}), "there are only stages, so give a file"),
        (edf_bytes({"Resp": RAMP}, onsets=[0, 9, 3, 4]), "record 3 goes back in time"),
        (edf_bytes({"Resp": RAMP}, onsets=[0, "x", 3, 4]), "record 2 has no time"),
        (edf_bytes({"EEG": RAMP}), r"no breathing, heart, SpO2 or activity signal \(found 'EEG'\)"),
    ],
    ids=[
        "header",
        "signals",
        "duration",
        "records",
        "samples",
        "stages",
        "backwards",
        "untimed",
        "eeg",
    ],
)
def test_errors_name_the_file_and_the_cause(read, content, cause):
    with pytest.raises(SleepwarpError, match=f"night.dat: .*{cause}"):
        read(content)


def test_colons_in_the_start_time(read):
    assert read(patched(176, b"23:59:30")).start == datetime(2025, 2, 1, 23, 59, 30)


def test_labels_may_be_latin_1_or_repeated(read):
    content = edf_bytes({"Thorax é": RAMP, "Thorax #": -RAMP}).replace(b"#", b"\xe9", 1)
    signal = read(content).signal("resp")
    assert (signal.label, signal.values[-1]) == ("Thorax é", 39)


def test_a_channel_with_equal_digital_limits_is_left_out(read):
    content = edf_bytes({"Chest": RAMP, "Flow": RAMP}).replace(b"-32768", b"32767 ", 1)
    with pytest.warns(SleepwarpWarning, match="leaving out 'Chest'"):
        assert read(content).signal("resp").label == "Flow"


def test_records_that_last_no_time_hold_no_signals(read):
    with pytest.warns(SleepwarpWarning, match="last no time"), pytest.raises(SleepwarpError):
        read(patched(244, b"0"))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.edf").open("wb") as file:
        file.write(edf_bytes({"Resp": RAMP}))
        file.truncate(9 << 30)  # a hole, which takes no room
    with pytest.raises(SleepwarpError, match="9 GB and the limit is 8"):
        read_night(tmp_path / "huge.edf")


def test_stages_among_other_annotations_count_from_the_first_sample(read):
    notes = {
        0.5: b"+0.5\x1530\x14Sleep stage W\x14\0+2\x14R\xe9veil\x14\0",
        1.5: b"+30.5\x1560\x14Snore\x14Sleep stage N2\x14\0",
    }
    night = read(edf_bytes({"Resp": np.zeros((90, 5))}, np.arange(90) + 0.5, notes=notes))
    assert night.hypnogram.start_s.tolist() == [0, 30, 60]
    assert night.labelled_stages(3) == ["wake", "n2", "n2"]


def test_a_pap_machines_flow_and_oximetry(read):
    readings = np.array([[-1], [96], [96], [-1]])
    signals = {"Flow.40ms": np.tile(np.arange(25), (4, 1)), "Press.40ms": np.zeros((4, 25))}
    signals |= {"Pulse.1s": readings, "SpO2.1s": readings}
    night = read(edf_bytes(signals, limits=dict.fromkeys(signals, (-32768, 32767))))
    assert (night.signal("resp").label, night.signal("resp").rate_hz) == ("Flow.40ms", 25)
    for kind in ("heart_rate", "spo2"):
        assert night.signal(kind).values == pytest.approx([np.nan, 96, 96, np.nan], nan_ok=True)


@pytest.mark.parametrize("others", [10, 20000])  # samples a record, to read through or seek over
@pytest.mark.parametrize("form", ["Edf", "Bdf"])
def test_one_channel_is_edfios_and_costs_no_memory_for_the_others(tmp_path, form, others):
    random, make = np.random.default_rng(0), getattr(edfio, f"{form}Signal")
    signals = [
        make(np.zeros(50 * others), others, label="EEG", physical_range=(-1, 1)),
        make(random.normal(size=500), 10, label="Chest"),
        make(random.uniform(90, 99, 50), 1, label="SpO2"),
    ]
    getattr(edfio, form)(signals).write(path := tmp_path / "night")
    written = getattr(edfio, f"read_{form.lower()}")(path).signals
    tracemalloc.start()
    night = read_night(path)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(night.signal("resp").values, written[1].digital)
    assert np.array_equal(night.signal("spo2").values, written[2].data)
    assert peak_bytes < 500_000  # the larger file has 2 or 3 MB


def test_an_ecg_that_turns_to_noise_for_hours_gives_no_beats_there(read):
    ecg = simulate_night(hours=0.1, kinds=["ecg"]).signal("ecg").values
    noise = np.random.default_rng(0).normal(0, 300, 2 * 3600 * 250)
    values = np.concatenate([-ecg, noise, np.zeros(len(ecg)), ecg]).reshape(-1, 250)
    rows = extract_features(read(edf_bytes({"ECG": values})), features=["hr_mean"])
    is_good = rows.qualities["heart_rate"] == "good"
    assert is_good[:11].all()
    assert is_good[-11:].all()
    assert not is_good[12:-12].any()
    assert np.isnan(rows.values[12:-12]).all()


@pytest.mark.filterwarnings("ignore::sleepwarp.SleepwarpWarning")
def test_any_damage_gives_a_night_or_our_own_error(read):
    random = np.random.default_rng(0)
    valid = edf_bytes({"Resp": RAMP}, onsets=[0, 1, 5, 6])
    refused = 0
    for trial in range(1500):
        content = bytearray(valid[: len(valid) if trial % 5 else random.integers(len(valid))])
        if content:
            content[trial % len(content)] = random.choice(list(b"\0\xff -09.eEx"))
        try:
            read(bytes(content))
        except SleepwarpError:
            refused += 1
    assert 100 < refused < 1000


def test_a_header_that_claims_countless_signals_is_refused(tmp_path):
    valid = edf_bytes({"Resp": np.zeros((2, 1))})
    (tmp_path / "a.edf").write_bytes(valid[:252] + b"1e99" + valid[256:])
    with pytest.raises(SleepwarpError, match="inside its EDF header"):
        read_night(tmp_path / "a.edf")


def test_reading_on_several_threads_leaves_the_warning_filters_alone(recording):
    before = list(warnings.filters)
    with ThreadPoolExecutor(8) as threads:
        assert len(list(threads.map(read_night, [recording] * 200))) == 200
    assert warnings.filters == before
