"""The search for rest through the link, on a made-up nap. test_matrix.py has other processors."""

import pytest

from sleepwarp import run_hil
from support.days import made_up_days


@pytest.mark.needs("qemu")
def test_every_step_of_the_search_is_the_hosts():
    day = made_up_days("up 0.1, asleep 1.8", ["activity"])
    result = run_hil(day, "qemu-m4", "activity")
    (check,) = (one for one in result.checks if one.name == "rest periods")
    assert (check.values, result.first_mismatch) == (5 * (result.epochs + 1), None)
