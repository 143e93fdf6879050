"""What a night exercises of a model, so that a test says what it has not shown."""

from typing import NamedTuple

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.native import lib
from sleepwarp.core.stream import Feed
from sleepwarp.data.arrays import Array
from sleepwarp.data.features import QUALITIES
from sleepwarp.data.results import MISSING
from sleepwarp.data.signals import KINDS, TITLES, choose_inputs, sources_of
from sleepwarp.errors import SleepwarpError


class Unexercised(NamedTuple):
    inputs: tuple[str, ...]  # kinds that the model can read, and that gave no good epoch
    features: tuple[str, ...]  # that never had two different values


def unexercised(model: LoadedBlob, feed: Feed, rows: Array) -> Unexercised:
    """Judge the ROW records that the feed gave."""
    is_good = (rows["quality"] == lib.SLW_QUALITY_GOOD).any(axis=0)
    chosen = choose_inputs(model.signals, [stream.kind for stream in feed.streams])
    good = {kind for signal, kind in chosen.items() if is_good[KINDS.index(signal)]}
    usable = {kind for signal in model.signals for kind in sources_of(signal)}
    columns = zip(model.features, rows["values"].T, strict=False)
    return Unexercised(
        tuple(kind for kind in KINDS if kind in usable - good),
        tuple(name for name, values in columns if len(np.unique(values[values != MISSING])) < 2),
    )


def count_scored(model: LoadedBlob, rows: Array, results: Array) -> int:
    """Count the epochs that have a stage. With none, a comparison would pass on anything."""
    if scored := int((results["stage"] != lib.SLW_STAGE_UNSCORED).sum()):
        return scored
    commonest = {
        signal: QUALITIES[
            np.bincount(rows["quality"][:, KINDS.index(signal)], minlength=1).argmax()
        ]
        for signal in model.signals
    }
    faults = ", ".join(f"{TITLES[one]}: {fault}" for one, fault in commonest.items())
    if "good" in commonest.values():
        faults = "it is too short"
    raise SleepwarpError(
        f"no epoch could be scored ({faults}), so it would prove nothing; "
        "check its channels and units, or use another night"
    )
