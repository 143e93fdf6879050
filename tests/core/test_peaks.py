"""The core's peak detector, built alone, beside the reference on the same integers."""

import ctypes
import subprocess

import numpy as np
import pytest

from sleepwarp.firmware.sources import core_includes, core_sources
from sleepwarp.reference.peaks import find_breaths


class Breath(ctypes.Structure):
    _fields_ = (
        ("peak", ctypes.c_uint32),
        ("depth", ctypes.c_int32),
        ("length", ctypes.c_uint16),
        ("rise", ctypes.c_uint16),
    )


@pytest.fixture(scope="module")
def core_breaths(tmp_path_factory):
    library = tmp_path_factory.mktemp("peaks") / "peaks.so"
    sources = [path for path in core_sources() if path.stem in ("peaks", "statistics", "fixed")]
    subprocess.run(
        ["cc", "-shared", "-fPIC", *core_includes(), *sources, "-o", library], check=True
    )
    add = ctypes.CDLL(str(library)).slw_peaks_add
    add.restype = ctypes.c_bool

    def find(values, limits):
        state, breath = (ctypes.c_int32 * 256)(), Breath()
        samples = enumerate(zip(values.tolist(), limits.tolist(), strict=True))
        return [
            (breath.peak, breath.depth, breath.length, breath.peak - breath.rise)
            for at, sample in samples
            if add(state, at, *sample, ctypes.byref(breath))
        ]

    return find


@pytest.mark.parametrize("seed", range(30))
def test_breaths_equal_the_reference(core_breaths, seed):
    random = np.random.default_rng(seed)
    scale = random.choice([3, 100, 1 << 26])  # the smallest gives plateaus and ties
    wave = np.sin(np.cumsum(random.uniform(0.05, 0.3, 2000)))
    values = np.rint(scale * (wave + random.normal(0, random.uniform(0, 0.5), 2000))).astype(int)
    limits = np.repeat(random.integers(scale, size=20), 100)
    expected = find_breaths(values, limits)
    assert len(expected) > 20
    assert core_breaths(values, limits) == expected


def test_a_shallow_swing_and_a_hasty_one_are_no_breaths(core_breaths):
    breath = [0, 3, 6, 9, 6, 3]
    values = np.array(breath * 4 + [0, 3, 6, 9, 0, 9] + breath + [0, 2, 0] + breath + [0])
    peaks = [peak for peak, *_ in core_breaths(values, np.full(len(values), 2))]
    assert peaks == [3, 9, 15, 21, 27, 33, 42]
