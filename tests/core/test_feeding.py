"""The host feeds the core in large pieces, and gets what a device gets epoch by epoch."""

from dataclasses import replace

import numpy as np
import pytest

from sleepwarp import Night, SleepwarpError, load_model, simulate_night
from sleepwarp.core import adc
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.front_end import FrontEnd


@pytest.fixture(scope="module")
def blob_and_feed():
    """Longer than one call's rows, with a gap in the breathing and an ECG that ends early."""
    breathing, ecg = simulate_night(1.1, kinds=("resp", "ecg")).signals
    gapped = np.where(np.arange(len(breathing.values)) // 4000 == 3, np.nan, breathing.values)
    night = Night((replace(breathing, values=gapped), replace(ecg, values=ecg.values[:300_001])))
    blob = LoadedBlob(load_model("cardiorespiratory").blob)
    return blob, feed_for(night, blob.signals)


def test_a_whole_night_gives_the_rows_of_one_fed_by_epoch(blob_and_feed):
    blob, feed = blob_and_feed
    whole, by_epoch = (FrontEnd(blob, feed.rates_mhz) for _ in range(2))
    rows = whole.run(feed.whole())
    assert (len(rows), rows.tobytes()) == (132, by_epoch.run(feed.by_epoch()).tobytes())
    assert whole.saturations() == by_epoch.saturations()


def test_a_signal_that_waits_for_another_is_an_error_and_no_hang(blob_and_feed):
    blob, feed = blob_and_feed
    with pytest.raises(SleepwarpError, match="out of order"):
        FrontEnd(blob, feed.rates_mhz).run(replace(feed, streams=feed.streams[:1]).whole())


@pytest.mark.parametrize("last", [7.0, 0.5, 1e9, np.nan])
def test_blocks_change_no_count_and_leave_the_samples_alone(monkeypatch, last):
    values = np.append(np.random.default_rng(0).integers(-500, 500, 1000), last)
    values.flags.writeable = False

    def converted():
        scale = adc.offset_and_unit(values)
        return scale, adc.counts(values[np.isfinite(values)], *scale).tolist()

    expected = converted()
    assert (expected[0] == (0, 1)) == (last not in (0.5, 1e9))
    monkeypatch.setattr(adc, "_BLOCK", 64)
    assert converted() == expected
