from functools import cache

import pytest

from sleepwarp import simulate_night
from sleepwarp_hil.firmware import BOARDS, build_firmware
from support.compiling import STRICT


@pytest.fixture(scope="session")
def firmware(tmp_path_factory):
    @cache
    def build(board):
        return build_firmware(BOARDS[board], tmp_path_factory.mktemp(board), flags=STRICT)

    return build


@pytest.fixture(scope="session")
def short_night():
    return simulate_night(hours=0.1, seed=2)
