"""Turns a float discriminant, and transitions, into the blob's scoring sections."""

import math
import struct
from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.features import FEATURES
from sleepwarp.data.model import ROLES, Discriminant, FallbackClassifier, Normalisation
from sleepwarp.data.signals import KINDS
from sleepwarp.data.stages import STAGES
from sleepwarp.data.transitions import Transitions
from sleepwarp.errors import SleepwarpError
from sleepwarp.model.blob_writer import Section, Setting, pack_settings
from sleepwarp.reference.discriminant import gaussian_kernel

_WEIGHT_BITS = range(4, 31)
_SPLINE = 255  # in place of a smoother's number
_MOST_SMOOTHED = 512
_FORBIDDEN, _MOST_LOOKAHEAD = -32768, 64  # of transitions
_SCOPES, _ANY_GAIN = {1.0: 0, 0.0: 1, 0.5: 2}, 3  # slw_normalisation_t, by the night's share


def scoring_sections(
    discriminant: Discriminant, features: Sequence[str], classes: Sequence[str]
) -> dict[Section, bytes]:
    sigmas = [sigma for sigma, _ in discriminant.gaussians]
    shifts = [shift for _, shift in discriminant.gaussians]
    smoothers = [*range(len(sigmas)), *([_SPLINE] if discriminant.knot_spacing else [])]
    smoothed = [(channel, smoother) for smoother in smoothers for channel in range(len(features))]
    if len(smoothed) > _MOST_SMOOTHED:
        raise SleepwarpError(
            f"features times smoothers is {len(smoothed)}; the most is {_MOST_SMOOTHED}"
        )
    timing = {
        Setting.DELAY: discriminant.delay_epochs,
        Setting.KNOT_SPACING: discriminant.knot_spacing,
        Setting.LIVE_LOOKAHEAD: discriminant.live_lookahead,
    }
    return {
        Section.CLASSES: bytes(STAGES.index(name) for name in classes),
        Section.CHANNELS: _channels(discriminant.normalisation, features, features),
        Section.SMOOTHERS: b"".join(map(_smoother, sigmas or [0])),
        Section.SMOOTHED_FEATURES: b"".join(map(bytes, smoothed)),
        Section.WEIGHTS: _weights(discriminant),
        Section.PRIORS: struct.pack("<H", discriminant.prior_spacing)
        + fixed_point(discriminant.log_priors, 10, "<i2", "priors"),
        Section.SETTINGS: pack_settings(timing),
        Section.SHIFTS: struct.pack(f"<{len(shifts)}b", *shifts) if any(shifts) else b"",
        Section.FALLBACKS: b"".join(map(_fallback, discriminant.heads)),
    }


def input_sections(
    normalisation: Normalisation,
    names: Sequence[str],
    features: Sequence[str],
    classes: Sequence[str],
) -> dict[Section, bytes]:
    """Return the sections that hand a classifier the z-scores of ``names``, unsmoothed."""
    return {
        Section.CLASSES: bytes(STAGES.index(name) for name in classes),
        Section.CHANNELS: _channels(normalisation, names, features),
        Section.SMOOTHERS: _smoother(0),
        Section.SMOOTHED_FEATURES: b"".join(bytes([channel, 0]) for channel in range(len(names))),
    }


def transitions_section(transitions: Transitions, classes: Sequence[str]) -> dict[Section, bytes]:
    count, first = len(classes), transitions.first
    if (transitions.log_weights.shape, first.shape) != ((count, count), (count,)):
        raise SleepwarpError(f"transitions need a row and a column for each of {count} classes")
    if not 0 <= transitions.lookahead_epochs <= _MOST_LOOKAHEAD:
        raise SleepwarpError(f"transitions may look 0 to {_MOST_LOOKAHEAD} epochs ahead")
    table = np.vstack([transitions.log_weights, first])
    allowed = table != -np.inf
    can_start = allowed[-1, classes.index("wake")] if "wake" in classes else allowed[-1].any()
    if not (can_start and allowed.diagonal().all()):
        raise SleepwarpError("transitions must let every stage last, and a night start awake")
    weights_q10 = np.rint(np.outer([1, transitions.live_gain], table[allowed]) * 2**10)
    if not np.all(np.abs(weights_q10) <= 32767):
        raise SleepwarpError("the weights of transitions must lie within 32 nats, or be -inf")
    tables = np.full((2, *table.shape), _FORBIDDEN, "<i2")
    tables[:, allowed] = weights_q10
    return {Section.TRANSITIONS: bytes([transitions.lookahead_epochs]) + tables.tobytes()}


def weight_bits(weights: Floats) -> int:
    """The most fraction bits with which every weight fits int16."""
    largest = float(np.abs(weights).max())
    fitting = (bits for bits in _WEIGHT_BITS if largest * 2**bits <= 32767)
    return max(fitting, default=_WEIGHT_BITS[0])


def fixed_point(values: Floats, fraction_bits: int, dtype: str, what: str) -> bytes:
    scaled = np.rint(values * 2.0**fraction_bits)
    if not np.all(np.abs(scaled) <= np.iinfo(np.dtype(dtype)).max):
        raise SleepwarpError(
            f"the model's {what} are too large for fixed point; train with more regularisation"
        )
    return scaled.astype(dtype).tobytes()


def _channels(normalisation: Normalisation, names: Sequence[str], features: Sequence[str]) -> bytes:
    section = struct.pack("<HH", normalisation.least_epochs, round(normalisation.clip * 2**12))
    for index, name in enumerate(names):
        q4 = 2 ** (FEATURES[name].fraction_bits + 4)
        mean_q4 = round(normalisation.centre[index] * q4)
        sd_q4 = max(round(normalisation.spread[index] * q4), 1)
        share = float(normalisation.shares[index])
        scope = _ANY_GAIN if share == 1 and FEATURES[name].follows_gain else _SCOPES[share]
        section += struct.pack("<BBiI", features.index(name), scope, mean_q4, sd_q4)
    return section


def _smoother(sigma: float) -> bytes:
    kernel = gaussian_kernel(sigma)
    radius = len(kernel) // 2
    scale = math.floor((65535 - len(kernel)) / kernel.sum())  # leaves room to round each weight up
    return bytes([radius]) + fixed_point(kernel[radius:] * scale, 0, "<u2", "smoothers")


def _fallback(fallback: FallbackClassifier) -> bytes:
    signals = sum(1 << KINDS.index(signal) for signal in fallback.signals)
    gain_q12 = min(round(fallback.prior_gain * 2**12), 0xFFFF)
    return struct.pack("<BBH", ROLES.index(fallback.role), signals, gain_q12) + _weights(fallback)


def _weights(discriminant: Discriminant | FallbackClassifier) -> bytes:
    bits = weight_bits(discriminant.weights)
    offsets = np.column_stack([discriminant.bias, discriminant.thresholds])
    return bytes([bits]) + b"".join(
        fixed_point(offset, 16, "<i4", "biases") + fixed_point(weights, bits, "<i2", "weights")
        for offset, weights in zip(offsets, discriminant.weights, strict=True)
    )
