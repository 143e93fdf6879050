"""What a wearable's refusals say."""

from types import SimpleNamespace

import pytest

from sleepwarp import SleepwarpError
from sleepwarp.core.native import lib
from sleepwarp.device.link.client import Reply
from sleepwarp.device.link.wearable import MODEL, Wearable


@pytest.mark.parametrize(
    ("runs_micropython", "message"),
    [(True, "run sleepwarp collect"), (False, "a model of 9,000 bytes does not fit its flash")],
)
def test_collecting_is_advised_only_where_it_makes_room_for_a_model(runs_micropython, message):
    full = Reply(status=lib.SLW_ERR_FULL, ticks=0, body=b"")
    link = SimpleNamespace(room_bytes=200, runs_micropython=runs_micropython, ask=lambda *_: full)
    link.identity = bytes(8)
    with pytest.raises(SleepwarpError, match=message):
        Wearable(link).replace(MODEL, bytes(9000))
