"""Raw acceleration, as three channels."""

from collections.abc import Callable
from functools import partial

from sleepwarp.data.arrays import Array
from sleepwarp.data.night import Signal
from sleepwarp.data.readings import Runs
from sleepwarp.io.contents import Channel


def axis_channels(
    in_g: Callable[[int], Array], samples: int, rate_hz: float, runs: Runs = ((0.0, 0),)
) -> tuple[Channel, ...]:
    """``in_g`` gives an axis by its number, when it is asked for."""

    def load(axis: int, label: str, kind: str) -> Signal:
        return Signal(kind, in_g(axis), rate_hz, label, runs)

    return tuple(
        Channel("accel", label, rate_hz, samples, partial(load, axis, label), "g")
        for axis, label in enumerate(("Acc X", "Acc Y", "Acc Z"))
    )
