"""WFDB, and the signals beside breathing in tables and EDF."""

from datetime import datetime, timedelta

import edfio
import numpy as np
import pytest
import wfdb

from sleepwarp import SleepwarpError, SleepwarpWarning, extract_features, read_night, simulate_night
from support.signals import features_of
from support.studies import write_table


@pytest.fixture(scope="module")
def body():
    return simulate_night(hours=0.05, kinds=["resp", "ecg", "beats", "accel"])


def write_record(folder, body, form="212"):
    ecg = body.signal("ecg").values.astype(int)
    leads = {
        "sig_name": ["V5", "V2"],
        "units": ["mV"] * 2,
        "adc_gain": [200] * 2,
        "baseline": [0] * 2,
    }
    wfdb.wrsamp(
        "r1", 250, d_signal=np.column_stack([ecg, -ecg]), fmt=[form] * 2, write_dir=folder, **leads
    )
    return folder / "r1.hea"


@pytest.mark.parametrize("form", ["16", "212", "24"])
@pytest.mark.parametrize("names", [["r1.hea"], ["r1.dat"], ["r1"], ["r1.dat", "r1.hea"]])
def test_a_record_is_read_by_any_of_its_names(tmp_path, body, form, names):
    write_record(tmp_path, body, form)
    (signal,) = read_night(*(tmp_path / name for name in names)).signals
    assert (signal.kind, signal.label, signal.rate_hz) == ("ecg", "V5", 250)
    assert np.array_equal(signal.values, body.signal("ecg").values)


def test_detected_beats_are_the_true_ones_and_can_be_read_back(cli, tmp_path, body):
    done = cli("detect", "beats", write_record(tmp_path, body), "--channel", "ecg=V2")
    assert done.out.startswith("time_s,rr_ms\n")
    (tmp_path / "found.csv").write_text(done.out)
    found_s = read_night(tmp_path / "found.csv").signal("beats").values
    assert found_s == pytest.approx(body.signal("beats").values, abs=0.003)


def test_annotations_give_beats_and_stages(tmp_path, body):
    write_record(tmp_path, body)
    wfdb.wrann("r1", "atr", np.array([5, 250, 500, 600, 750]), list("+NV~N"), write_dir=tmp_path)
    notes = ["W", "2 LA", "4", "MT", "R OA"]
    wfdb.wrann("r1", "st", np.arange(5) * 7500 + 1, ['"'] * 5, aux_note=notes, write_dir=tmp_path)
    night = read_night(*tmp_path.glob("r1.*"))
    assert night.signal("beats").values.tolist() == [1, 2, 3]
    assert night.labelled_stages(5) == ["wake", "n2", "n3", "unscored", "rem"]


def test_a_record_that_is_cut_short_or_damaged(tmp_path, body):
    header, samples = write_record(tmp_path, body), tmp_path / "r1.dat"
    samples.write_bytes(samples.read_bytes()[:30001])
    with pytest.warns(SleepwarpWarning, match="reading 10000 of 45000"):
        assert len(read_night(header).signal("ecg").values) == 10000
    samples.unlink()
    with pytest.raises(SleepwarpError, match=r"in r1\.dat, which is not beside it"):
        read_night(header)
    for text in ("", "hello there\n", "r1 2 250 100\n"):
        header.write_text(text)
        with pytest.raises(SleepwarpError, match="WFDB"):
            read_night(header)


@pytest.mark.parametrize(
    ("rest", "start"),
    [
        ("0", None),
        ("45000 0:0:0 0/0/0", None),
        ("0 0:0:0 0/0/0", None),
        ("0 23:07:00 19/1/1989", datetime(1989, 1, 19, 23, 7)),
    ],
)
def test_a_header_may_leave_length_and_date_unknown(tmp_path, body, rest, start):
    header = write_record(tmp_path, body)
    header.write_text(header.read_text().replace("250 45000", f"250 {rest}"))
    wfdb.wrann("r1", "atr", np.array([250, 500, 750]), list("NNN"), write_dir=tmp_path)
    night = read_night(header, tmp_path / "r1.atr")
    assert (night.start, night.signal("beats").values.tolist()) == (start, [1, 2, 3])
    assert np.array_equal(night.signal("ecg").values, body.signal("ecg").values)


def test_a_header_that_claims_months_is_refused(tmp_path, body):
    header = write_record(tmp_path, body)
    header.write_text(header.read_text().replace("250 45000", "250 9000000000"))
    with pytest.raises(SleepwarpError, match="claims 9000000000 samples, and its files hold 45000"):
        read_night(header)


def test_edf_gives_units_to_the_signals_that_have_them(tmp_path, body):
    axes = body.signal("accel").values
    signals = [edfio.EdfSignal(axes[:, k], 30, label=f"Acc {'XYZ'[k]}") for k in (2, 0, 1)]
    signals.append(edfio.EdfSignal(np.full(180, 96.0), 1, label="SaO2", physical_range=(0, 100)))
    edfio.Edf(signals).write(tmp_path / "n.edf")
    night = read_night(tmp_path / "n.edf")
    assert night.signal("accel").values == pytest.approx(axes, abs=1e-4)
    assert features_of(night)["spo2_mean"].tolist() == [96] * 6


def test_a_table_of_bare_axes_is_acceleration(tmp_path, body):
    x, y, z = (axes := body.signal("accel").values).T
    night = read_night(
        write_table(tmp_path / "a.csv", time_s=np.arange(len(x)) / 30, y=y, x=x, z=z)
    )
    assert np.array_equal(night.signal("accel").values, axes)


def test_a_left_out_count_is_a_gap_and_is_not_made_up(tmp_path):
    table = write_table(tmp_path / "a.csv", time_s=[0, 30, 90, 120], activity=[100, 0, 300, 7])
    counts = 2 ** features_of(read_night(table))["activity_counts"] - 1
    assert counts == pytest.approx([100, 0, np.nan, 300, 7], rel=0.002, nan_ok=True)


def test_uneven_readings_are_joined_but_not_across_a_pause_or_a_zero(tmp_path):
    time_s = np.cumsum(np.random.default_rng(0).uniform(3, 9, 60))
    time_s = time_s[(time_s < 120) | (time_s > 180)]
    table = write_table(
        tmp_path / "h.csv", time_s=time_s, hr=np.where(np.arange(len(time_s)) == 7, 0, 61)
    )
    means = features_of(read_night(table))["hr_mean"][:8]
    assert means == pytest.approx([61] * 4 + [np.nan] * 2 + [61] * 2, nan_ok=True)


def test_intervals_are_not_taken_for_beat_times(tmp_path):
    write_table(tmp_path / "b.csv", beat_time_ms=np.random.default_rng(0).integers(800, 990, 99))
    with pytest.raises(SleepwarpError, match="and not the intervals"):
        read_night(tmp_path / "b.csv")


def timed_table(path, start_s, seconds, **columns):
    start = datetime(2026, 1, 1, 22) + timedelta(seconds=start_s)
    ((name, value),) = columns.items()
    rows = (f"{start + timedelta(seconds=at)},{value(start_s + at)}\n" for at in range(seconds))
    path.write_text(f"time,{name}\n" + "".join(rows))
    return path


def test_files_are_aligned_by_their_clocks_whichever_signals_are_read(tmp_path):
    resp = timed_table(tmp_path / "r.csv", 0, 300, resp=lambda at: at % 4 * 100)
    pulse = timed_table(tmp_path / "p.csv", -45, 300, pulse=lambda at: 60 + at // 30)
    spo2 = timed_table(tmp_path / "s.csv", 60, 240, spo2=lambda at: 90 + at // 30)
    found = features_of(read_night(spo2, pulse, resp))
    assert found["hr_mean"][:8].tolist() == list(range(60, 68))
    assert found["spo2_mean"] == pytest.approx([np.nan] * 2 + list(range(92, 100)), nan_ok=True)
    alone = read_night(spo2, pulse, resp, signals=["spo2"])
    assert alone.kinds == ("spo2",)
    assert np.array_equal(features_of(alone)["spo2_mean"], found["spo2_mean"], equal_nan=True)


def test_an_invalid_second_signal_is_left_out_unless_it_is_asked_for(tmp_path):
    resp = timed_table(tmp_path / "r.csv", 0, 300, resp=lambda at: at % 4 * 100)
    late = timed_table(tmp_path / "s.csv", 9000, 60, spo2=lambda at: 95)
    with pytest.warns(SleepwarpWarning, match=r"leaving out the SpO2 .* outside r\.csv"):
        assert extract_features(read_night(resp, late)).raw.shape == (10, 34)
    with pytest.raises(SleepwarpError, match="check the dates"):
        read_night(resp, late, signals=["resp", "spo2"])


@pytest.mark.parametrize(
    ("suffix", "gravity", "unit"), [("", 1, 9.80665), ("", 1, 1000), ("_mg", 0, 1000)]
)
def test_acceleration_is_read_in_g(tmp_path, body, suffix, gravity, unit):
    axes = body.signal("accel").values
    axes = axes - (1 - gravity) * axes.mean(axis=0)
    columns = {f"acc_{axis}{suffix}": unit * axes[:, at] for at, axis in enumerate("xyz")}
    path = write_table(tmp_path / "a.csv", time_s=np.arange(len(axes)) / 30, **columns)
    assert read_night(path).signal("accel").values == pytest.approx(axes, abs=1e-6)


def test_acceleration_in_no_known_unit_is_refused(tmp_path, body):
    x, y, z = 256 * body.signal("accel").values.T
    path = write_table(tmp_path / "a.csv", time_s=np.arange(len(x)) / 30, x=x, y=y, z=z)
    with pytest.raises(SleepwarpError, match="convert them to g"):
        read_night(path)


@pytest.mark.parametrize("other", ["hr_confidence", "heart_rate_variability_ms", "hr_zone"])
def test_a_column_about_the_heart_rate_is_not_taken_for_it(tmp_path, other):
    columns = {"time_s": np.arange(90), other: np.full(90, 99), "heart_rate": np.full(90, 61)}
    night = read_night(write_table(tmp_path / "a.csv", **columns))
    assert set(night.signal("heart_rate").values) == {61}


def test_a_file_without_a_clock_among_several_starts_is_called_out(tmp_path):
    for name, start_s in (("heart_rate", 1_700_001_200), ("activity", 1_700_000_000)):
        write_table(tmp_path / f"{name}.csv", time_s=start_s + np.arange(90), **{name: [60] * 90})
    (tmp_path / "stages.csv").write_text("start_s,stage\n0,W\n")
    with pytest.warns(SleepwarpWarning, match="with activity.csv, not with heart_rate.csv"):
        read_night(*tmp_path.iterdir())


def test_one_stray_value_does_not_lose_spo2_as_a_fraction(tmp_path):
    spo2 = np.append(np.full(119, 0.95), 1.27)
    night = read_night(write_table(tmp_path / "a.csv", time_s=np.arange(120), spo2=spo2))
    with pytest.warns(SleepwarpWarning, match="as a fraction"):
        assert features_of(night)["spo2_mean"][0] == pytest.approx(95)
