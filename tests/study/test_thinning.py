"""Copies of a night at a slower pace of readings."""

import shutil

import numpy as np
import pytest

from sleepwarp import Night, Signal, SleepwarpError
from sleepwarp.data.recipe import Thinning
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.study.cohorts import read_studies
from sleepwarp.study.thinning import heart_rate_of, thinned
from support.studies import KINDS, write_study

RECIPE = load_recipe("cardiac")


@pytest.mark.parametrize(
    ("readings", "live", "times_s", "values"),
    [
        ("means", False, [0, 60, 240], [66, 78, 114]),
        ("means", True, [59, 119, 299], [66, 78, 114]),
        ("single", True, [0, 60, 120, 240], [60, 72, 84, 108]),
    ],
)
def test_readings_leave_gaps_alone_and_live_means_come_late(readings, live, times_s, values):
    time_s = np.r_[0:125:5, 235:305:5]
    night = Night((Signal.of_readings("heart_rate", time_s, 60 + time_s / 5),))
    rates, interval_s = heart_rate_of(night, RECIPE)
    found = thinned(night, rates, Thinning(60, readings), live).signal("heart_rate").readings
    assert (interval_s, found.time_s.tolist(), found.values.tolist()) == (5, times_s, values)


def test_beats_give_way_to_their_rate():
    night = Night((Signal.of_beats(np.arange(0, 600, 0.75)), Signal("activity", np.zeros(600), 1)))
    copy = thinned(night, heart_rate_of(night, RECIPE)[0], Thinning(300, "means"))
    assert copy.kinds == ("heart_rate", "activity")
    assert copy.signal("heart_rate").readings.values.tolist() == [80, 80]


def test_copies_stay_in_the_cache_until_they_are_asked_for(tmp_path):
    study = write_study(tmp_path, 1, KINDS)
    ((night,),), _ = read_studies([study], RECIPE, {}, tmp_path / "cache")
    slowest = night.thinned[-1].rows(live=False)
    assert len(slowest) == len(night.truth)
    log2_interval = np.median(slowest.values[:, slowest.names.index("hr_interval")]) / 1024
    assert 2**log2_interval == pytest.approx(300, rel=0.01)
    shutil.rmtree(tmp_path / "cache")
    with pytest.raises(SleepwarpError, match="has gone from the feature cache"):
        night.thinned[-1].rows(live=False)
