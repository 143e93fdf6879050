"""The core's search for rest periods, on made-up days."""

import numpy as np
import pytest

from sleepwarp.core.native import ffi, lib
from sleepwarp.reference.rest import rest_periods
from support.days import HOUR, counts_and_pulse

DAY = "up 6, desk 3, up 5, asleep 8, up 2"


def pushed(counts, pulse, up_pulse=0):
    """The periods, the epoch after which each came out, and the state after every epoch."""
    rest, ended = ffi.new("slw_rest_t *"), ffi.new("slw_rest_period_t *")
    lib.slw_rest_open(rest, up_pulse)
    values = np.nan_to_num([counts, np.rint(100 * pulse)], nan=lib.SLW_MISSING).astype(int)
    periods, out_at, states = [], [], []
    for epoch, pair in enumerate([*values.T.tolist(), None]):
        if lib.slw_rest_push(rest, *pair, ended) if pair else lib.slw_rest_finish(rest, ended):
            periods.append((ended.first, ended.end))
            out_at.append(epoch)
        states.append(lib.slw_rest_state(rest))
    return periods, out_at, np.array(states)


def assert_hours(found, expected):
    """An end may lie some minutes early, at the last long stillness."""
    assert np.ravel(found[0]) / HOUR == pytest.approx(np.ravel(expected), abs=0.5)


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (DAY, [(14, 22)]),
        ("asleep 7, up 16, asleep 6", [(0, 7), (23, 29)]),
        ("up 4, asleep 2, up 8, asleep 7, up 2", [(4, 6), (14, 21)]),
        ("up 4, asleep 1.2, up 4", []),
        ("up 4, still 2, up 4", []),
        ("up 4, asleep 2, up 0.6, asleep 2, up 2", [(4, 8.6)]),
        ("up 4, asleep 4, up 2, asleep 4, up 2", [(4, 8), (10, 14)]),
        ("up 4, asleep 3, gap 1.5, asleep 3, up 2", [(4, 11.5)]),
        ("up 4, table 9, up 4", []),
        ("up 4, table 3, asleep 7, table 5, up 1", [(7, 14)]),
        ("up 2, asleep 20, up 2", [(2, 18), (18, 22)]),
        ("gap 30", []),
    ],
)
def test_rest_is_told_from_being_up_and_from_a_table(plan, expected):
    assert_hours(pushed(*counts_and_pulse(plan)), expected)


@pytest.mark.parametrize(
    "seen",
    [
        lambda counts, pulse: (counts, pulse * np.nan),
        lambda counts, pulse: (counts * np.nan, pulse),
        lambda counts, pulse: (counts * np.nan, np.where(np.arange(2880) % 20, np.nan, pulse)),
        lambda counts, pulse: (counts, 0 * pulse + 70),
        lambda counts, pulse: (1000 * counts, pulse),
        lambda counts, pulse: (np.ceil(counts / 30), pulse),
        lambda counts, pulse: (counts + 40 + np.arange(2880) % 30, pulse),
        lambda counts, pulse: (np.repeat(np.ceil(counts.reshape(-1, 4).mean(1)), 4), pulse),
    ],
    ids=["counts", "pulse", "rare pulse", "paced", "large", "small", "never 0", "two minutes"],
)
def test_either_signal_will_do_at_any_scale_or_pace(seen):
    assert_hours(pushed(*seen(*counts_and_pulse(DAY))), [(14, 22)])


def test_a_sleeper_who_is_never_still_for_ten_minutes_has_the_whole_night():
    counts, pulse = counts_and_pulse(DAY)
    counts[14 * HOUR : 22 * HOUR : 12] = 60
    assert_hours(pushed(counts, pulse), [(14, 22)])


def test_lying_still_with_a_racing_pulse_is_no_rest():
    counts, pulse = counts_and_pulse("asleep 8")
    assert pushed(counts, pulse + 90)[0] == []


def test_a_known_wearer_needs_no_hour_up_first():
    counts, pulse = counts_and_pulse("asleep 7, up 3")
    assert pushed(counts * np.nan, pulse)[0] == []
    assert_hours(pushed(counts * np.nan, pulse, up_pulse=8200), [(0, 7)])


def test_the_state_follows_the_wearer():
    states = pushed(*counts_and_pulse("up 4, asleep 7, up 4, table 3"))[2]
    at = [round(hour * HOUR) for hour in (4.5, 6, 17)]
    assert states[at].tolist() == [
        lib.SLW_REST_SETTLING,
        lib.SLW_REST_RESTING,
        lib.SLW_REST_NOT_WORN,
    ]
    assert np.mean(states[13 * HOUR : 15 * HOUR] == lib.SLW_REST_UP) > 0.7


@pytest.mark.parametrize("seed", range(24))
def test_random_days_keep_the_headers_promises_and_agree_with_the_reference(seed):
    random = np.random.default_rng(seed)
    doings = random.choice(["up", "desk", "still", "asleep", "asleep", "table", "gap"], 20)
    plan = ",".join(f"{doing} {random.exponential(2):.2f}" for doing in doings)
    counts, pulse = counts_and_pulse(plan + ", up 2, asleep 6", seed)
    counts, pulse = counts * [1, 1, np.nan][seed % 3], pulse * [1, np.nan, 1][seed % 3]
    periods, out_at, states = pushed(counts, pulse, 8200)
    assert periods
    assert (np.diff(np.ravel(periods)) >= 0).all()
    for (first, end), out in zip(periods, out_at, strict=True):
        assert lib.SLW_REST_MIN_EPOCHS <= end - first <= lib.SLW_REST_MAX_EPOCHS
        assert out - end <= lib.SLW_REST_MAX_LAG_EPOCHS
        assert set(states[first:out]) <= {lib.SLW_REST_SETTLING, lib.SLW_REST_RESTING}
        assert first == 0 or states[first - 1] in (lib.SLW_REST_UP, lib.SLW_REST_NOT_WORN)
    assert np.ravel(periods) == pytest.approx(np.ravel(rest_periods(counts, pulse, 82)), abs=2)


def test_values_at_the_limits_of_their_type_are_no_rest():
    for value in (2**31 - 1, -(2**31)):
        assert pushed(np.full(3000, float(value)), np.full(3000, value / 100))[0] == []
