"""The feature table. docs/methods.md defines each feature."""

from dataclasses import dataclass

# A quality's position is its slw_quality_t.
QUALITIES = ("good", "gap", "flat", "noise")
# And a kind of saturation's is its slw_saturation_t.
SATURATIONS = ("input", "arithmetic", "template")


@dataclass(frozen=True)
class Feature:
    name: str
    signal: str
    window_s: int
    core_id: int | None  # slw_feature_t; None for a feature of the reference alone
    fraction_bits: int = 10  # of the core's int16


FEATURES = {
    feature.name: feature
    for feature in (
        Feature("resp_dtw", "resp", 30, 1),
        Feature("resp_dfw", "resp", 60, 2),
        Feature("resp_peak_rate", "resp", 60, 3, fraction_bits=8),
        Feature("resp_peak_share", "resp", 60, 4),
        Feature("resp_vlf_share", "resp", 60, 5),
        Feature("resp_lf_share", "resp", 60, 6),
        Feature("resp_hf_share", "resp", 60, 7),
        Feature("resp_entropy", "resp", 60, 8),
        Feature("resp_rate", "resp", 60, 9, fraction_bits=8),
        Feature("resp_length_cv", "resp", 60, 10),
        Feature("resp_depth", "resp", 60, 11),
        Feature("resp_depth_cv", "resp", 60, 12),
        Feature("resp_sd", "resp", 30, 13),
        Feature("resp_crest", "resp", 30, 14),
    )
}
