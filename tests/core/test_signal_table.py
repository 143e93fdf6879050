"""The package's table of signals mirrors the core's."""

from sleepwarp.core.native import ffi, lib
from sleepwarp.data.signals import KINDS, SIGNALS


def test_each_signal_is_as_the_core_has_it():
    in_core = []
    while info := lib.slw_signal_info(len(in_core)):
        name, unit, logged_as = (
            ffi.string(text).decode() for text in (info.name, info.unit, info.logged_as)
        )
        rate_hz = info.min_rate_mhz / 1000
        in_core.append((name, KINDS[info.yields], unit, info.steps_per_unit, rate_hz, logged_as))
    assert in_core == [
        (one.name, one.yields, one.unit, one.steps_a_unit, one.least_rate_hz, one.logged_as)
        for one in SIGNALS.values()
    ]
