"""Chooses the parts of the core that a product needs, and the source files that hold them."""

from collections.abc import Collection
from pathlib import Path

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.rest import can_find_rest
from sleepwarp.data.readings import TIMED_KINDS
from sleepwarp.data.signals import KINDS, choose_inputs, in_words, sources_of
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.firmware.sources import all_parts, core_sources
from sleepwarp.model.blob_writer import Section, sections_of

OPTIONAL_PARTS = ("blocks", "files", "readings", "rest", "verdict")

_HEART, _TREND = ("BEATS", "ECG", "PPG"), ("HEART_RATE", "SPO2")
# A file that matches is needed only by a build with one of these parts. Without them, all calls
# into it lie in dead code, which a test checks with the compiler.
_NEEDED_BY = {
    "activity/*": ("ACTIVITY", "ACCEL"),
    "activity/counts.c": ("ACCEL",),
    "ecg/*": ("ECG",),
    "heart/*": _HEART,
    "model/network_layout.c": ("NETWORK",),
    "model/transitions_layout.c": ("TRANSITIONS",),
    "ppg/*": ("PPG",),
    "readings/*": ("READINGS",),
    "readings/periods.c": ("ACTIVITY", "ACCEL"),
    "readings/stretches.c": _TREND,
    "resp/*": ("RESP",),
    "rest/*": ("REST",),
    "score/network.c": ("NETWORK",),
    "score/transitions.c": ("TRANSITIONS",),
    "store/block_store.c": ("BLOCKS",),
    "store/file_store.c": ("FILES",),
    "store/pages.c": ("BLOCKS",),
    "tracker/watch.c": ("REST",),
    "trend/*": (*_HEART, *_TREND),
    "trend/front_end.c": _TREND,
    "verdict/*_check.c": ("VERDICT",),
}


def product_sensors(model: LoadedBlob, sensors: Collection[str] | None) -> tuple[str, ...]:
    """Check the kinds of signal that a product has. None means all that the model can read."""
    usable = [kind for kind in KINDS if any(kind in sources_of(one) for one in model.signals)]
    if sensors is None:
        return tuple(usable)
    choices = f"choose from {', '.join(usable)}"
    if not sensors:
        raise SleepwarpError(f"no sensor is named; {choices}")
    for kind in sensors:
        if kind not in usable:
            raise SleepwarpError(f"the model has no use for the sensor {kind!r}; {choices}")
    # A model that reads heart rate as well as beats is meant to work from either.
    given = {*choose_inputs(model.signals, sensors), *["beats"] * ("heart_rate" in sensors)}
    if lacking := [one for one in model.signals if one not in given]:
        warn(f"the model also reads {in_words(lacking)}, which these sensors do not give")
    return tuple(kind for kind in usable if kind in sensors)


def needed_parts(blob: bytes, sensors: Collection[str], without: Collection[str] = ()) -> set[str]:
    """Name the parts to build, as SLW_NO_... does. ``without`` names optional ones to leave out."""
    for name in without:
        if name not in OPTIONAL_PARTS:
            raise SleepwarpError(
                f"{name!r} is no optional part; choose from {', '.join(OPTIONAL_PARTS)}"
            )
    sections = sections_of(blob)
    is_needed = {
        **{kind: kind in sensors for kind in KINDS},
        "network": Section.NETWORK in sections,
        "transitions": Section.TRANSITIONS in sections,
        "readings": any(kind in TIMED_KINDS for kind in sensors),
        "rest": can_find_rest(LoadedBlob(blob)),
    } | dict.fromkeys(without, False)
    return {part for part in all_parts() if is_needed.get(part.lower(), True)}


def needed_sources(parts: Collection[str]) -> list[Path]:
    return [
        source
        for source in core_sources()
        if all(
            any(part in parts for part in users)
            for pattern, users in _NEEDED_BY.items()
            if source.match(pattern)
        )
    ]
