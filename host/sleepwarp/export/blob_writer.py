"""Lays out a model blob, as docs/formats.md describes it."""

import math
import struct
import zlib
from collections.abc import Sequence
from dataclasses import astuple
from enum import IntEnum

from sleepwarp.data.features import FEATURES
from sleepwarp.data.profiles import Profile
from sleepwarp.errors import SleepwarpError

MAGIC = b"SLWM"
BLOB_VERSION = 1
_FRONT_END_RATE_HZ = 10


class Section(IntEnum):
    FEATURES = 1
    RESP = 2
    CLASSES = 3
    CHANNELS = 4
    SMOOTHERS = 5
    TERMS = 6
    WEIGHTS = 7
    PRIORS = 8


def write_blob(
    profile: Profile, features: Sequence[str], scoring: dict[Section, bytes] | None = None
) -> bytes:
    """Without the scoring sections, the blob only extracts features."""
    sections = {Section.FEATURES: _feature_ids(features), Section.RESP: _resp_settings(profile)}
    body = b"".join(
        struct.pack("<HH", tag, len(content)) + content
        for tag, content in (sections | (scoring or {})).items()
    )
    checked = MAGIC + struct.pack("<II", BLOB_VERSION, len(body) + 16) + body
    return checked + struct.pack("<I", zlib.crc32(checked))


def butterworth_feedback(order: int, cutoff_hz: float) -> list[tuple[float, float]]:
    """a1 and a2 of each biquad, by the bilinear transform.

    The most damped comes first, so that no section's output is much larger than the input.
    """
    k = math.tan(math.pi * cutoff_hz / _FRONT_END_RATE_HZ)
    dampings = (2 * math.cos(math.pi * (2 * i + 1) / (2 * order)) for i in range(order // 2))
    return [
        (2 * (k * k - 1) / (1 + d * k + k * k), (1 - d * k + k * k) / (1 + d * k + k * k))
        for d in dampings
    ]


def _feature_ids(features: Sequence[str]) -> bytes:
    if absent := [name for name in features if FEATURES[name].core_id is None]:
        raise SleepwarpError(f"the core does not compute {', '.join(absent)}; train without them")
    return struct.pack(f"<{len(features)}H", *(FEATURES[name].core_id for name in features))


def _resp_settings(profile: Profile) -> bytes:
    biquads = butterworth_feedback(profile.filter_order, profile.cutoff_hz)
    return struct.pack(
        f"<BBHBB6H{2 * len(biquads)}i",
        profile.filter_delay,
        len(biquads),
        round(profile.hysteresis * 256),
        profile.decimation,
        profile.bin_step,
        *astuple(profile.dtw),
        *astuple(profile.dfw),
        *(round(coefficient * 2**29) for biquad in biquads for coefficient in biquad),
    )
