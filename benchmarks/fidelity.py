"""How closely the core's features follow the float reference at the paper's settings."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.stats import spearmanr

from benchmarks.recordings import study_nights
from sleepwarp import Night, extract_features
from sleepwarp.data.arrays import Floats
from sleepwarp.data.features import CORE_FEATURES
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.reference.breathing import breathing_features
from sleepwarp.reference.cardiac import cardiac_features
from sleepwarp.reference.trends import rate_each_second, trend_features

Reference = Callable[[Night], dict[str, Floats]]


def of_breathing(night: Night) -> dict[str, Floats]:
    return breathing_features(night, PROFILES["paper"])


def of_breathing_forwards(night: Night) -> dict[str, Floats]:
    return breathing_features(night, PROFILES["paper"], causal=True)


def of_beats(night: Night) -> dict[str, Floats]:
    beat_s, epochs = night.signal("beats").values, int(night.duration_s // EPOCH_S)
    names = [name for name in CORE_FEATURES if name.startswith("hrv")]
    rate = trend_features("hr", rate_each_second(beat_s, epochs), PROFILES["paper"].trend)
    return cardiac_features(beat_s, epochs, names) | rate


def of_paper_spectrum(night: Night) -> dict[str, Floats]:
    """The autoregressive band powers, under the names of the core's."""
    names = {f"hrv_ar_{band}": f"hrv_{band}" for band in ("vlf", "lf", "hf", "lf_hf")}
    found = cardiac_features(night.signal("beats").values, int(night.duration_s // EPOCH_S), names)
    return {names[name]: values for name, values in found.items()}


def rank_correlations(
    nights: Sequence[Night], reference: Reference, profiles: Sequence[str]
) -> dict[str, Floats]:
    """Spearman's, over the epochs that both sides have: for each feature, profiles by nights."""
    found: dict[str, Floats] = {}
    for n, night in enumerate(nights):
        theirs = reference(night)
        for p, profile in enumerate(profiles):
            ours = extract_features(night, profile, list(theirs)).values.T
            for (name, values), column in zip(theirs.items(), ours, strict=True):
                correlation = spearmanr(column[: len(values)], values, nan_policy="omit").statistic
                found.setdefault(name, np.zeros((len(profiles), len(nights))))[p, n] = correlation
    return found


def main() -> None:
    print(f"{'median (lowest) night':22}", *(f"{profile:15}" for profile in PROFILES))
    for study, reference in (
        ("slpdb-breathing", of_breathing),
        ("slpdb-breathing", of_breathing_forwards),
        ("slpdb-beats", of_beats),
        ("slpdb-beats", of_paper_spectrum),
    ):
        print(f"== {study}, reference {reference.__name__}")
        for name, rows in rank_correlations(study_nights(study), reference, list(PROFILES)).items():
            print(f"{name:22}", *(f"{np.median(one):.3f} ({one.min():6.3f}) " for one in rows))


if __name__ == "__main__":
    main()
