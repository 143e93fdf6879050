"""A pulse wave, from each kind of file to its beats and its report."""

import edfio
import numpy as np
import pytest
import wfdb

from benchmarks.recordings import SHARED
from sleepwarp import Night, Signal, SleepwarpError, detect_beats, read_night
from sleepwarp.cli.main import main
from sleepwarp.simulation.body import ecg_wave, pulse_wave

BEAT_S = np.cumsum(np.random.default_rng(0).uniform(0.85, 1.05, 380))
BEAT_S = BEAT_S[BEAT_S < 362]
WAVE = pulse_wave(BEAT_S, 363, 50)


def as_edf(folder, *others):
    wave = edfio.EdfSignal(WAVE, 50, label="Pleth")
    edfio.Edf([wave, *others]).write(folder / "night.edf")
    return folder / "night.edf"


def as_wfdb(folder):
    samples = np.rint(16_000_000 - 3000 * WAVE).astype(np.int32)[:, None]
    scale = {"fmt": ["32"], "adc_gain": [1], "baseline": [0]}
    wfdb.wrsamp("night", 50, ["NU"], ["PLETH"], d_signal=samples, write_dir=str(folder), **scale)
    return folder / "night.hea"


def as_table(folder):
    rows = np.column_stack([np.arange(len(WAVE)) / 50, 1.65 - 0.002 * WAVE])
    np.savetxt(folder / "night.csv", rows, "%.6f", ",", header="time_s,BVP", comments="")
    return folder / "night.csv"


def printed_beats(capsys, *arguments):
    main(["detect", "beats", *map(str, arguments)])
    return [float(line.split(",")[0]) for line in capsys.readouterr().out.split()[1:]]


@pytest.mark.parametrize("write", [as_edf, as_wfdb, as_table])
def test_each_format_gives_the_beats(tmp_path, capsys, write):
    assert read_night(path := write(tmp_path)).kinds == ("ppg",)
    assert printed_beats(capsys, path) == pytest.approx(BEAT_S, abs=0.02)


def test_an_ecg_goes_first_unless_the_pulse_wave_is_named(tmp_path, capsys):
    path = as_edf(tmp_path, edfio.EdfSignal(ecg_wave(BEAT_S - 0.3, 363, 250), 250, label="ECG"))
    assert printed_beats(capsys, path) == pytest.approx(BEAT_S - 0.3, abs=0.02)
    assert printed_beats(capsys, path, "--channel", "ppg=Pleth") == pytest.approx(BEAT_S, abs=0.02)


def test_the_report_shows_the_wave_and_says_that_it_is_not_validated(tmp_path):
    main(["score", str(as_edf(tmp_path)), "--out", str(tmp_path / "out")])
    page = (tmp_path / "out" / "report.html").read_text()
    for text in ("“Pleth” at 50 Hz", "6 s of pulse wave", "pulse wave has not been validated"):
        assert text in page


@pytest.mark.needs("recordings")
def test_a_real_wave_with_a_tall_dicrotic_wave_and_no_header():
    path = SHARED / "field-files" / "raw_ppg" / "data.csv"
    with pytest.raises(SleepwarpError, match="no RR intervals"):
        read_night(path)
    beat_s = detect_beats(Night([Signal("ppg", np.loadtxt(path), 100)])).time_s
    assert (len(beat_s), round(60 / np.diff(beat_s).mean(), 1)) == (24, 58.9)  # as HeartPy finds


@pytest.mark.needs("recordings")
def test_a_real_wrist_in_motion_gives_next_to_no_beats():
    """In these 156 s the band itself gives six intervals."""
    values = np.loadtxt(SHARED / "field-files" / "empatica_e4" / "BVP.csv", skiprows=2)
    assert len(detect_beats(Night([Signal("ppg", values, 64)])).time_s) < 15
