"""What a cohort's work shares with the rest of a program, and with later runs."""

import logging
import time
import warnings

import numpy as np

from sleepwarp.data.features import FEATURES
from sleepwarp.errors import silenced
from sleepwarp.study.feature_cache import FeatureCache
from sleepwarp.study.parallel.threads import Threads
from support.rows import core_rows


def test_threads_that_silence_a_library_leave_the_filters_as_they_were():
    def task(_, seconds):
        with silenced():
            time.sleep(seconds)  # without a lock, the later one out puts back the other's filter

    before = list(warnings.filters)
    Threads(2).map(task, None, [0.02, 0.05])
    assert warnings.filters == before


def test_a_users_settings_of_the_readers_log_are_put_back(caplog, monkeypatch):
    caplog.set_level(logging.ERROR, "sleepwarp.io")
    monkeypatch.setattr(readers := logging.getLogger("sleepwarp.io"), "propagate", False)
    Threads(2).map(max, 0, [1, 2])
    assert (readers.level, readers.propagate, readers.handlers) == (logging.ERROR, False, [])


def test_no_flipped_bit_at_the_header_of_a_cached_table_changes_its_rows(tmp_path, monkeypatch):
    names = [name for name, one in FEATURES.items() if one.signal == "resp"][:8]
    values = np.random.default_rng(0).integers(-999, 999, (len(names), 960), np.int16)
    rows = core_rows(dict(zip(names, values, strict=True)))
    FeatureCache(tmp_path).rows("night", lambda: rows)
    monkeypatch.setattr(FeatureCache, "_write", lambda *_: None)
    (path,) = tmp_path.rglob("*.npz")
    first = (valid := path.read_bytes()).index(b"values.npy")
    for at in range(first, first + 250):
        for bit in (1, 8, 128):
            path.write_bytes(valid[:at] + bytes([valid[at] ^ bit]) + valid[at + 1 :])
            assert np.array_equal(
                FeatureCache(tmp_path).rows("night", lambda: rows).values, rows.values
            )
