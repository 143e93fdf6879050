"""The feature table. docs/features.md defines each feature."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from sleepwarp.data.signals import FEATURE_SIGNALS

# A quality's position is its slw_quality_t.
QUALITIES = ("good", "gap", "flat", "noise", "clipped", "not_worn", "wrong_unit")
# And a kind of saturation's is its slw_saturation_t.
SATURATIONS = ("input", "arithmetic", "template")

_FROM_HOST = 0x8000
_SIZES = re.compile(r"resp_(dtw|depth|sd|swing|(volume|flow)(_in|_out)?)")


@dataclass(frozen=True)
class Feature:
    name: str
    signal: str
    window_s: int
    id: int  # in a blob
    fraction_bits: int  # of its int16

    @property
    def in_core(self) -> bool:
        return self.id < _FROM_HOST

    @property
    def follows_gain(self) -> bool:
        """Whether the sensor's gain adds a constant to it."""
        return bool(_SIZES.fullmatch(self.name))

    @property
    def lag_epochs(self) -> int:
        """How many whole epochs its window reaches ahead."""
        return (self.window_s - 30) // 60


# Name, window in seconds and fraction bits. Stored blobs hold the places: add at a list's end.
_IN_CORE = {
    "resp": [
        ("resp_dtw", 30, 10),
        ("resp_dfw", 60, 10),
        ("resp_peak_rate", 60, 8),
        ("resp_peak_share", 60, 10),
        ("resp_vlf_share", 60, 10),
        ("resp_lf_share", 60, 10),
        ("resp_hf_share", 60, 10),
        ("resp_entropy", 60, 10),
        ("resp_rate", 60, 8),
        ("resp_length_cv", 60, 10),
        ("resp_depth", 60, 10),
        ("resp_depth_cv", 60, 10),
        ("resp_sd", 30, 10),
        ("resp_crest", 30, 10),
        ("resp_lf_hf", 60, 10),
        ("resp_length_sd", 60, 10),
        ("resp_correlation", 60, 10),
        ("resp_correlation_sd", 60, 10),
        ("resp_rate_sd", 150, 10),
        ("resp_sampen", 210, 10),
        ("resp_peak_median", 390, 10),
        ("resp_trough_median", 390, 10),
        ("resp_peak_sampen", 390, 10),
        ("resp_trough_sampen", 390, 10),
        ("resp_swing", 390, 10),
        ("resp_volume", 390, 10),
        ("resp_volume_in", 390, 10),
        ("resp_volume_out", 390, 10),
        ("resp_flow", 390, 10),
        ("resp_flow_in", 390, 10),
        ("resp_flow_out", 390, 10),
        ("resp_flow_ratio", 390, 10),
        ("resp_scaling", 2130, 12),
        ("resp_rate_sd9", 270, 10),
    ],
    "beats": [
        ("hrv_rate", 270, 7),
        ("hrv_mean", 270, 4),
        ("hrv_detrended", 270, 4),
        ("hrv_sdnn", 270, 10),
        ("hrv_range", 270, 10),
        ("hrv_pnn50", 270, 8),
        ("hrv_rmssd", 270, 10),
        ("hrv_sdsd", 270, 10),
        ("hrv_vlf", 270, 10),
        ("hrv_lf", 270, 10),
        ("hrv_hf", 270, 10),
        ("hrv_lf_hf", 270, 10),
        ("hrv_hf_peak", 270, 10),
        ("hrv_hf_rate", 270, 8),
        ("hrv_dfa", 270, 10),
        ("hrv_dfa_short", 270, 10),
        ("hrv_dfa_long", 270, 10),
        ("hrv_sampen", 270, 10),
    ],
    "heart_rate": [
        ("hr_mean", 30, 7),
        ("hr_sd", 30, 10),
        ("hr_dtw", 30, 10),
        ("hr_change", 30, 10),
        ("hr_spread", 270, 10),
        ("hr_calm", 30, 10),
        ("hr_interval", 30, 10),
    ],
    "spo2": [("spo2_mean", 30, 7), ("spo2_sd", 30, 10), ("spo2_dtw", 30, 10)],
    "activity": [
        ("activity_counts", 30, 10),
        ("activity_average", 270, 10),
        ("activity_still", 30, 10),
    ],
}
_BANDS = ("vlf", "lf", "hf", "lf_hf")
_IN_REFERENCE = {
    "beats": [
        *((f"hrv_{kind}_{band}", 270, 10) for kind in ("ar", "adapted") for band in _BANDS),
        ("hrv_ar_hf_peak", 270, 10),
        ("hrv_ar_hf_rate", 270, 8),
        ("hrv_pole_modulus", 270, 14),
        ("hrv_pole_phase", 270, 14),
        *((f"hrv_mse{run}_{scale}", 270, 10) for run in (1, 2) for scale in range(1, 11)),
    ]
}

FEATURES = {
    name: Feature(name, signal, window_s, flag | FEATURE_SIGNALS.index(signal) << 8 | place, bits)
    for flag, table in ((0, _IN_CORE), (_FROM_HOST, _IN_REFERENCE))
    for signal, rows in table.items()
    for place, (name, window_s, bits) in enumerate(rows, start=1)
}
CORE_FEATURES = tuple(name for name, feature in FEATURES.items() if feature.in_core)
# A row holds 64, one fewer than the core has.
FULL_ROW_FEATURES = tuple(name for name in CORE_FEATURES if name != "hr_interval")


def signals_of(features: Iterable[str]) -> tuple[str, ...]:
    used = {FEATURES[name].signal for name in features}
    return tuple(signal for signal in FEATURE_SIGNALS if signal in used)


def reference_only(features: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for name in features if not FEATURES[name].in_core)
