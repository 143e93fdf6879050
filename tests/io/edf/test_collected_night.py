"""A device's night as EDF+, at any length."""

from datetime import datetime

import numpy as np
import pytest

from sleepwarp import Night, Signal, SleepwarpWarning, read_night
from sleepwarp.io.edf.collected_night import night_edf


def written(night, stages, folder):
    (folder / "night.edf").write_bytes(night_edf(night, {"Model stage": np.array(stages)}))
    return folder / "night.edf"


@pytest.mark.parametrize("seed", range(12))
def test_nights_of_any_length_come_back_whole(seed, tmp_path):
    import pyedflib

    random = np.random.default_rng(seed)
    seconds = int(random.integers(6 * 3600, 9 * 3600))
    pulse = np.round(random.uniform(40, 200, seconds), 2)
    pulse[random.integers(seconds, size=20)] = np.nan
    beat_s = np.sort(random.choice(1000 * seconds, 300, replace=False)) / 1000
    start = [None, datetime(2031, 5, 6, 23, 8, 9)][seed % 2]
    signals = Signal.of_beats(beat_s, "Beats"), Signal("heart_rate", pulse, 1, "Heart rate")
    stages = random.choice(["wake", "sleep", "unscored"], seconds // 30)
    path = written(Night(signals, start=start), stages, tmp_path)
    night = read_night(path)
    assert (night.start, night.duration_s) == (start, seconds)
    assert night.signal("beats").values.tolist() == beat_s.tolist()
    assert night.signal("heart_rate").values == pytest.approx(pulse, abs=1e-9, nan_ok=True)
    with pyedflib.EdfReader(str(path)) as edf:
        assert edf.readAnnotations()[2].tolist().count("Beat") == 300


def test_breathing_beyond_16_bits_is_scaled_and_says_so(tmp_path):
    values = np.sin(np.arange(600.0)) * 1e6 + 2e6
    night = Night((Signal("resp", values, 10, "Breathing"),))
    with pytest.warns(SleepwarpWarning, match="cannot hold 'Breathing' exactly"):
        path = written(night, ["wake"] * 2, tmp_path)
    assert np.corrcoef(read_night(path).signal("resp").values, values)[0, 1] > 0.999999
