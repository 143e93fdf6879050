"""Timed readings from a night log to EDF+, and back into the core."""

import numpy as np
import pytest

from sleepwarp import Night, read_night
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.log_readings import logged_readings
from sleepwarp.core.readings import model_feed
from sleepwarp.core.stream import words_ms
from sleepwarp.io.edf.collected_night import night_edf
from support.readings import PACES, SLOW_FEATURES, slow_blob, watch_night

LABELS = {"heart_rate": "Heart rate", "spo2": "SpO2", "activity": "Activity"}


def rows_of(feed, blob):
    return FrontEnd(blob, feed.rates_mhz, keeps_evidence=True).run(feed.whole()).tobytes()


def collected(feed, folder):
    signals = []
    for stream in feed.streams:
        parts = np.array_split(stream.pieces[0].astype(np.int64), 7)
        positions = np.cumsum([0, *(words_ms(part).sum() for part in parts[:-1])])
        records = list(zip(positions.tolist(), parts, strict=True))
        signals.append(logged_readings(stream.kind, LABELS[stream.kind], records, feed.duration_s))
    stages = {"Model stage": np.full(int(feed.duration_s // 30), "wake")}
    (folder / "night.edf").write_bytes(night_edf(Night(tuple(signals)), stages))
    return read_night(folder / "night.edf")


@pytest.mark.parametrize("pace", PACES)
def test_a_collected_night_gives_the_rows_that_the_device_made(pace, tmp_path):
    blob = slow_blob()
    feed = model_feed(watch_night(pace, hours=1, count_s=300), blob)
    assert rows_of(model_feed(collected(feed, tmp_path), blob), blob) == rows_of(feed, blob)


def test_with_a_released_model_its_slow_readings_are_no_stuck_sensor(tmp_path):
    feed = model_feed(watch_night("ten minutes", hours=1), slow_blob(["hr_mean", "hr_interval"]))
    blob = slow_blob(
        [name for name in SLOW_FEATURES if name.startswith("hr") and name != "hr_interval"]
    )
    assert rows_of(model_feed(collected(feed, tmp_path), blob), blob) == rows_of(feed, blob)


@pytest.mark.parametrize("kind", LABELS)
@pytest.mark.parametrize(
    "words", [[], [-9000], [6000], [-1, -2, 6000, -2, 6100, -14000, 0, -(2**23), 5]]
)
def test_a_log_with_hardly_any_reading_still_gives_each_second(kind, words):
    signal = logged_readings(kind, "", [(0, np.array(words, np.int64))], 60)
    assert (len(signal.values), signal.rate_hz) == (60, 1)
