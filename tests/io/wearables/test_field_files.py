"""Samples of wearables' files, against the values that other readers gave."""

from collections import Counter

import numpy as np
import pytest

from benchmarks.recordings import SHARED
from sleepwarp import read_night
from sleepwarp.io.survey import survey

pytestmark = [
    pytest.mark.needs("recordings"),
    pytest.mark.filterwarnings("ignore:.*cut short:sleepwarp.SleepwarpWarning"),
]
FILES = SHARED / "field-files"


@pytest.mark.parametrize(
    ("name", "start", "kind", "count", "first", "end_s"),
    [
        ("gt3x/wrist.gt3x", "2025-06-02T22:15:00", "accel", 36000, [0.0742, -0.1602, 0.9766], 1200),
        ("axivity/ax3.cwa", "2019-02-26T10:55:06", "accel", 17400, [0.3281, 0.9844, 0.2031], 176),
        ("geneactiv/wrist.bin", "2013-05-30T10:12:54.5", "accel", 5031, [0.7405, 0.0141], 58.7),
        ("empatica_e4", "2019-06-11T19:03:45+00", "accel", 9998, [-61 / 64, 25 / 64], 312.4),
        ("empatica_e4", "2019-06-11T19:03:45+00", "heart_rate", 4998, [93, 101], 5008),
        ("empatica_e4", "2019-06-11T19:03:45+00", "beats", 4999, [83.5038], 8934.05),
        ("opensignals/SampleECG.txt", "2016-06-11T07:03:47", "ecg", 22350, [496, 496, 497], 22.35),
        ("wfdb_segments/v102s.hea", None, "ecg", 225000, [-26, -18], 900),
        ("o2ring_binary/20250314232000", "2025-03-14T23:20:00", "heart_rate", 5400, [61, 59], None),
        ("fit/activity.fit", "2011-11-02T12:54:19+00", "heart_rate", 2263, [81, 81], 2264),
        (
            "fitbit/heart_rate-1995-06-24.json",
            "1995-06-24T16:00:10+00",
            "heart_rate",
            201,
            [70, 68],
            None,
        ),
        ("apple_health/export.xml", "2025-03-14T23:20:00+01", "heart_rate", 84, [58, 59], None),
        ("dreamt/whole_df.csv", None, "accel", 330 * 64, [-12 / 64, 21 / 64, 60 / 64], 330),
    ],
)
def test_signals(name, start, kind, count, first, end_s):
    night = read_night(FILES / name, signals=[kind])
    signal = night.signal(kind)
    values = signal.readings.values if signal.readings else signal.values
    assert night.start.isoformat().startswith(start) if start else night.start is None
    assert len(values) == count
    assert np.ravel(values)[: len(first)] == pytest.approx(first, abs=1e-4)
    assert end_s is None or signal.end_s == pytest.approx(end_s, abs=0.1)


def test_stages():
    night = read_night(FILES / "domino/night.edf", FILES / "domino/Sleep profile.txt")
    counts = {"unscored": 1, "wake": 22, "n1": 26, "n2": 40, "n3": 16, "rem": 15}
    assert (Counter(night.hypnogram.labels), night.hypnogram.start_s[0]) == (counts, -12)
    (source,) = survey([FILES / "fitbit/sleep-1995-06-23_Fitbit.json"]).sources
    minutes = {
        stage: count / 2 for stage, count in Counter(source.contents.hypnogram.labels).items()
    }
    # The log's own summary, in whole minutes.
    assert [minutes[one] for one in ("deep", "light", "rem")] == pytest.approx([59, 143, 34], abs=1)


def test_dreamt_beats():
    assert len(read_night(FILES / "dreamt/whole_df.csv").signal("beats").values) == 325
