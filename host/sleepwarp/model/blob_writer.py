"""Lays out a model blob, as docs/formats.md describes it."""

import math
import struct
from collections.abc import Sequence
from dataclasses import astuple
from enum import IntEnum

from sleepwarp.core.blob import CRC_BYTES, FEATURES_SECTION, HEADER_BYTES, feature_ids, framed
from sleepwarp.data.features import signals_of
from sleepwarp.data.profiles import Profile
from sleepwarp.errors import SleepwarpError

MOST_FEATURES = 64
_FRONT_END_RATE_HZ = 10


class Section(IntEnum):
    FEATURES = FEATURES_SECTION
    RESP = 2
    CLASSES = 3
    CHANNELS = 4
    SMOOTHERS = 5
    SMOOTHED_FEATURES = 6
    WEIGHTS = 7
    PRIORS = 8
    SETTINGS = 9
    SHIFTS = 10
    FALLBACKS = 11
    NETWORK = 12
    TRANSITIONS = 13


class Setting(IntEnum):
    DELAY = 0
    KNOT_SPACING = 1
    TREND_BAND = 2
    TREND_WINDOW = 3
    TREND_LOOKAHEAD = 4
    RESP_CLIPPING = 5
    LIVE_LOOKAHEAD = 6
    SLOWEST_READING_S = 7


def write_blob(
    profile: Profile, features: Sequence[str], scoring: dict[Section, bytes] | None = None
) -> bytes:
    """Without the scoring sections, the blob only extracts features."""
    sections, settings = {Section.FEATURES: _feature_ids(features)}, {}
    if "resp" in signals_of(features):
        sections[Section.RESP], settings[Setting.RESP_CLIPPING] = _resp_settings(profile), 1
    if {"hr_dtw", "spo2_dtw"} & set(features):
        keys = Setting.TREND_BAND, Setting.TREND_WINDOW, Setting.TREND_LOOKAHEAD
        settings |= dict(zip(keys, astuple(profile.trend), strict=True))
    if scoring:
        settings[Setting.SLOWEST_READING_S] = profile.slowest_reading_s
    sections |= scoring or {}
    sections[Section.SETTINGS] = sections.get(Section.SETTINGS, b"") + pack_settings(settings)
    return _checksummed(sections)


def sections_of(blob: bytes) -> dict[Section, bytes]:
    """Of a blob that the core has loaded."""
    sections, at = {}, HEADER_BYTES
    while at < len(blob) - CRC_BYTES:
        tag, size = struct.unpack_from("<HH", blob, at)
        sections[Section(tag)] = blob[at + 4 : at + 4 + size]
        at += 4 + size
    return sections


def pack_settings(settings: dict[Setting, int]) -> bytes:
    return b"".join(struct.pack("<HH", key, value) for key, value in settings.items() if value)


def _checksummed(sections: dict[Section, bytes]) -> bytes:
    if max(map(len, sections.values())) > 0xFFFF:
        raise SleepwarpError("the model is too large for a blob; use fewer features or smoothers")
    return framed(sections.items())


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
    if len(features) > MOST_FEATURES:
        raise SleepwarpError(
            f"a model takes at most {MOST_FEATURES} features, not {len(features)}; "
            "list fewer, or set selection.method"
        )
    return feature_ids(features)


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
