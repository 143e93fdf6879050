import numpy as np
import pytest
from dtaidistance import dtw

from sleepwarp import SleepwarpError, warp
from sleepwarp.data.profiles import Search
from sleepwarp.reference import warping


def random_series(random, count, length):
    """Waves as in DTW, peaked spectra as in DFW, heavy ties, or the extremes of int8."""
    at = np.arange(length)
    centres = random.uniform(0, length, (count, 1))
    shapes = [
        60 * np.sin(at * random.uniform(0.1, 0.5, (count, 1)) + centres),
        255 * np.exp(-(((at - centres) / 3) ** 2)) - 128,
        random.integers(2, size=(count, length)),
        random.choice([-128, 127], (count, length)),
    ]
    return shapes[random.integers(4)].astype(np.int8)


@pytest.mark.parametrize("seed", range(10))
def test_cost_and_path_length_equal_the_reference_and_dtaidistance(seed):
    random = np.random.default_rng(seed)
    for _ in range(30):
        length = random.choice([1, 2, 7, 48, 144, 300])
        a, b = random_series(random, 2, length)
        band = int(random.choice([0, 1, 5, 60, 1000]))
        ours = warp.align(a, b, band)
        a, b = a.astype(float), b.astype(float)
        assert ours == warping.warp(a, b, band)
        assert ours.cost == round(dtw.distance(a, b, window=band + 1, use_c=True) ** 2)


@pytest.mark.parametrize("kernel", warp.kernels())
@pytest.mark.parametrize("seed", range(10))
def test_nearest_equals_the_reference(seed, kernel):
    random = np.random.default_rng(seed)
    for _ in range(6):
        series = random_series(random, random.integers(2, 70), random.integers(1, 90))
        band, window = map(int, random.integers([0, 1], [30, 80]))
        expected = warping.nearest(series, Search(band, window, window))
        found = warp.nearest(series, band, window, kernel=kernel)
        assert found.index.tolist() == expected.partner.tolist()
        assert found.cost.tolist() == expected.cost.tolist()


@pytest.mark.parametrize("kernel", warp.kernels())
@pytest.mark.parametrize("last", [21, 22, 23])
def test_costs_around_the_limit_of_16_bit_lanes_are_exact(kernel, last):
    series = np.array([[-128, 0, 0, 0], [127, last, 5, 1]])
    assert warp.nearest(series, 0, 1, kernel=kernel).cost.tolist() == [255**2 + last**2 + 26] * 2


@pytest.mark.parametrize("kernel", warp.kernels())
def test_the_largest_cost_is_exact(kernel):
    series = np.repeat([[-128], [127]], 8192, axis=1)
    assert warp.nearest(series, 3, 1, kernel=kernel).cost.tolist() == [8192 * 255**2] * 2


def test_the_lowest_index_in_the_window_wins_a_tie():
    assert warp.nearest(np.zeros((6, 4), np.int8), 1, 2).index.tolist() == [1, 0, 0, 1, 2, 3]


@pytest.mark.parametrize(("count", "window"), [(0, 5), (1, 5), (3, 0)])
def test_an_epoch_with_nobody_in_reach_gets_minus_one(count, window):
    found = warp.nearest(np.zeros((count, 4), np.int8), 1, window)
    assert found.index.tolist() == found.cost.tolist() == [-1] * count


@pytest.mark.parametrize(
    ("epochs", "band", "cause"),
    [
        (np.zeros((2, 3)), 1, "integers from -128 to 127"),
        (np.full((2, 3), 128), 1, "integers from -128 to 127"),
        (np.zeros(3, np.int8), 1, "2-dimensional"),
        (np.zeros((2, 8193), np.int8), 1, "1 to 8192"),
        (np.zeros((2, 3), np.int8), -1, "band must be 0 or more"),
    ],
)
def test_bad_arguments_are_named(epochs, band, cause):
    with pytest.raises(SleepwarpError, match=cause):
        warp.nearest(epochs, band, 1)
