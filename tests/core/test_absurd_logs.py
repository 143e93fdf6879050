"""Small logs with valid checksums that tell of far more than they hold."""

import struct

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, load_model, read_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.frames import encode_frame, pack_samples
from sleepwarp.core.log_signals import kept_signals
from sleepwarp.core.night_log import decode_log
from sleepwarp.core.records import gap_row
from sleepwarp.device.collect.unpack import unpack


def log_of(epochs, signal=0, rate_mhz=1000, runs=()):
    blob, rates_mhz = load_model("activity").blob, [rate_mhz * (n == signal) for n in range(8)]
    model = LoadedBlob(blob)
    records = [(1, struct.pack("<4sBBI8s8I", b"SLWN", 1, 4, 1, bytes(8), *rates_mhz))]
    records += [(2, blob[at:][:240]) for at in range(0, len(blob), 240)]
    records += [(5, gap_row(model, epoch)) for epoch in epochs]
    records += [(7, struct.pack("<BI", signal, at) + pack_samples(run, 235)[0]) for at, run in runs]
    return decode_log(b"".join(encode_frame(t, n % 256, one) for n, (t, one) in enumerate(records)))


def test_a_row_cannot_be_days_after_the_one_before():
    assert len(log_of([0, 100]).rows) == 101
    with pytest.raises(SleepwarpError, match="a row is later than the log is long"):
        log_of([0, 20_000])


def test_a_fast_signal_that_is_mostly_lost_is_thinned():
    log = log_of(range(1920), rate_mhz=4_096_000, runs=[(30, range(30, 130))])
    with pytest.warns(SleepwarpWarning, match="one sample in 29"):
        (signal,) = kept_signals(log)
    assert len(signal.values) / signal.rate_hz == pytest.approx(16 * 3600)
    assert np.array_equal(signal.values[:6], [np.nan, np.nan, 58, 87, 116, np.nan], equal_nan=True)


def test_a_heap_of_beats_in_one_epoch_is_refused(tmp_path):
    log = log_of(range(1000), 1, 1_000_000, [(235 * n, [1] * 235) for n in range(100)])
    with pytest.raises(SleepwarpError, match="beats or gaps in one epoch"):
        unpack(log, tmp_path)


def test_a_signal_at_an_odd_rate_may_be_wholly_lost(tmp_path):
    with pytest.warns(SleepwarpWarning, match="EDF cannot hold"):
        files, _ = unpack(log_of(range(2), rate_mhz=1001, runs=[(9999, [1])]), tmp_path)
    (path := tmp_path / "night.edf").write_bytes(files[path])
    assert read_night(path).duration_s == 60
