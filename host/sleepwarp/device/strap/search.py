"""Finds the heart-rate strap that the user means."""

import logging
from collections.abc import Callable, Sequence

from sleepwarp.device.ble.port import HEART_RATE_SERVICE, Advertisement, is_ble_address, scan
from sleepwarp.errors import SleepwarpError

log = logging.getLogger(__name__)

SCAN_S = 5.0

Chooser = Callable[[Sequence[Advertisement]], Advertisement]


def find_strap(wanted: str | None, choose: Chooser | None = None) -> str:
    """The address for an address, for part of a name, or for the only strap in range."""
    if wanted and is_ble_address(wanted):
        return wanted.upper()
    log.info("looking for a heart-rate strap")
    in_range = scan(SCAN_S)
    found = straps = [one for one in in_range if HEART_RATE_SERVICE in one.services]
    if wanted:  # a watch may have the service and not advertise it
        named = [one for one in in_range if wanted.casefold() in one.name.casefold()]
        found = [one for one in named if one in straps] or named
        found = [one for one in found if one.name.casefold() == wanted.casefold()] or found
    if not found and straps:
        raise SleepwarpError(f"no strap is called {wanted!r}; name one of: {_listed(straps)}")
    if not found:
        raise SleepwarpError(
            "no heart-rate strap is in range; wet its electrodes, put it on, "
            "and close any app or watch that is connected to it"
        )
    if len(found) == 1:
        return found[0].address.upper()
    if choose is None:
        raise SleepwarpError(f"several straps are in range; name one of: {_listed(found)}")
    return choose(found).address.upper()


def describe(strap: Advertisement) -> str:
    return f"{strap.address} ({strap.name})" if strap.name else strap.address


def _listed(straps: Sequence[Advertisement]) -> str:
    return ", ".join(map(describe, straps))
