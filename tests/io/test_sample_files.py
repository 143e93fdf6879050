"""Files from other people's programs, against the values that their sources state."""

import json
from collections import Counter

import numpy as np
import pytest

from benchmarks.recordings import SHARED
from sleepwarp.io.edf.header import read_header
from sleepwarp.io.edf.timeline import read_timeline
from sleepwarp.io.readers import read_file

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


def channels_of(name):
    """Each channel's label, rate and values in their unit, whatever it holds."""
    contents = read_file(SHARED / "formats" / name)
    return contents, [(one.label, one.rate_hz, one.load("").values) for one in contents.channels]


@pytest.mark.parametrize(
    ("name", "signals", "duration_s", "rate_hz", "samples", "first", "mean"),
    [
        ("bdf/short_psg.bdf", 7, 300, 100, 30000, 5.0168, 0.1929),
        ("bdf/test_generator_datarec_generator_0_5.bdf", 5, 30, 2000, 60000, 31.4106, 0),
        ("bdf/test_bdf_stim_channel.bdf", 4, 10, 500, 5000, 9081.9486, 9019.5144),
        ("bdf/bdfPlusC.bdf", 11, 20, 200, 4000, 100, 0.0001),
        ("edf/short_psg.edf", 7, 300, 100, 30000, 5.0168, 0.1929),
        ("edf/test_uneven_samp.edf", 2, 110, 100, 11000, 0, 0.0024),
        ("edf/duplicate_channel_labels.edf", 3, 10, 250, 2500, 44.6, 15.2109),
        ("edf/simulated-01.edf", 3, 10, 1, 10, 50.0008, 50.0076),
        ("edf_plus_c/test_subsecond.edf", 1, 698, 128, 89344, 6.2473, -0.2999),
        ("edf_plus_c/test_utf8.edf", 1, 698, 128, 89344, 6.2473, -0.2999),
        ("edf_plus_c/edfPlusC.edf", 11, 20, 200, 4000, 99.9924, 0.0153),
        ("edf_plus_c/edfAnnonC.edf", 2, 1.2, 30000, 36000, -9066.7582, 23.6430),
        ("edf_plus_d/edfPlusD.edf", 11, 20, 200, 2200, 99.9924, -27.2512),
    ],
)
def test_the_first_signal(name, signals, duration_s, rate_hz, samples, first, mean):
    contents, channels = channels_of(name)
    _, found_hz, values = channels[0]
    assert (len(channels), contents.duration_s) == (signals, duration_s)
    assert (found_hz, len(values)) == (rate_hz, samples)
    assert (values[0], values.mean()) == pytest.approx((first, mean), abs=1e-4)


def test_edf_plus_d_has_11_seconds_in_6_fragments():
    ecg = read_file(SHARED / "formats/edf_plus_d/edfPlusD.edf").channels[3].load("")
    assert (len(ecg.runs), ecg.end_s) == (6, 20)
    found = ecg.values.min(), ecg.values.max(), ecg.values.mean()
    assert found == pytest.approx((-17.319, 61.4786, 0.0205997), abs=1e-3)


def annotations_of(name):
    path = SHARED / "formats" / name
    timeline = read_timeline(path, read_header(path))
    return timeline.records.annotations(timeline.zero_s)


def test_annotations():
    onsets_s = [onset_s for onset_s, _, _ in annotations_of("edf_plus_c/test_subsecond.edf")]
    assert onsets_s == pytest.approx([1.9511719, 3.4921875, 290.5019531, 583.5722656], abs=1e-7)
    assert annotations_of("edf_plus_c/test_utf8.edf")[2][2] == "中文测试八个字"
    assert len(annotations_of("edf_plus_c/edfAnnonC.edf")) == 8
    assert len(annotations_of("bdf/bdfPlusC.bdf")) == 2


def test_a_hypnogram_of_annotations_alone():
    name = "sleep_edf_hypnogram/SC4001EC-Hypnogram.edf"
    assert len(annotations_of(name)) == 154
    epochs = {"wake": 1997, "n1": 58, "n2": 250, "n3": 101 + 119, "rem": 125, "unscored": 230}
    assert Counter(read_file(SHARED / "formats" / name).hypnogram.labels) == epochs


@pytest.mark.filterwarnings("ignore:.*its header starts on 2017-12-09 and its rows on 2017-09-12")
@pytest.mark.parametrize(
    ("name", "start", "period_s", "rows", "stated"),
    [
        ("actigraph/test_sample.agd", "2019-04-15 15:00", 10, 5394, {}),
        ("actigraph/ActiGraph61.csv", "2016-08-15 21:35", 5, 990, {"steps": 253, "all": 63952.33}),
        (
            "actigraph/ActiGraph13.csv",
            "2013-08-26 09:00",
            15,
            990,
            {"steps": 1118, "all": 272870.6},
        ),
        (
            "actigraph/ActiGraph13_timestamps_headers.csv",
            *("2017-12-09 15:00", 1, 1000, {"steps": 442, "all": 255707.4}),
        ),
        ("actiware_csv/test_sample_rpx_eng.csv", "2015-07-04 09:45", 30, 20160, {"last": 540}),
        ("actiware_csv/test_sample_rpx_ger_no_light.csv", "2020-01-24 09:05", 30, 20160, {}),
        ("actiware_csv/Actiwatch.csv", "2019-11-23 06:00", 15, 860, {"counts": 4589}),
        ("awd/Actiwatch.AWD", "2009-10-01 17:00", 60, 329, {"counts": 108864}),
        ("awd/test_sample.AWD", "2018-01-01 08:30", 60, 11718, {}),
        ("awd/test_sample_aw7.AWD", "2009-11-17 19:30", 15, 30623, {}),
        ("awd/test_sample_awmk2.AWD", "2016-05-25 14:30", 30, 29992, {}),
    ],
)
def test_actigraphs(name, start, period_s, rows, stated):
    contents, ((_, rate_hz, counts), *others) = channels_of(name)
    assert (contents.channels[0].kind, f"{contents.start:%Y-%m-%d %H:%M}") == ("activity", start)
    assert (1 / rate_hz, len(counts), contents.duration_s) == (period_s, rows, period_s * rows)
    found = {"counts": np.nansum(counts), "last": counts[-1]}
    if others:
        *axes, steps = (values for _, _, values in others)
        found |= {"steps": steps.sum(), "all": np.sum(axes) + np.linalg.norm(axes, axis=0).sum()}
    assert {key: found[key] for key in stated} == pytest.approx(stated, abs=0.05)


def test_every_small_sample_is_scored_or_refused_by_name(cli):
    """The actigraphs' weeks, which take long to score, are read above."""
    paths = [p for p in sorted(SHARED.glob("formats/*/*")) if not p.match("a*/test_sample*")]
    assert len(paths) > 25
    for path in paths:
        done = cli("score", path)
        assert done.status == 0 or path.name in done.err.splitlines()[-1]
