"""How closely the core's features follow the float reference at the paper's settings."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import spearmanr

from benchmarks.recordings import study_nights
from sleepwarp import Night, extract_features
from sleepwarp.data.arrays import Floats
from sleepwarp.data.features import FEATURES
from sleepwarp.data.profiles import PROFILES
from sleepwarp.reference.breathing import breathing_features


def rank_correlations(nights: Sequence[Night], profiles: Sequence[str]) -> Floats:
    """Spearman's, over the epochs that both sides have: nights by profiles by features."""
    correlations = np.zeros((len(nights), len(profiles), len(FEATURES)))
    for n, night in enumerate(nights):
        reference = breathing_features(night, PROFILES["paper"])
        for p, profile in enumerate(profiles):
            ours = extract_features(night, profile).values
            for f, name in enumerate(FEATURES):
                pair = ours[: len(reference[name]), f], reference[name]
                correlations[n, p, f] = spearmanr(*pair, nan_policy="omit").statistic
    return correlations


def main() -> None:
    correlations = rank_correlations(study_nights(), list(PROFILES))
    print(f"{'median (lowest) night':22}", *(f"{profile:15}" for profile in PROFILES))
    for name, by_profile in zip(FEATURES, correlations.T, strict=True):
        print(f"{name:22}", *(f"{np.median(one):.3f} ({one.min():6.3f}) " for one in by_profile))


if __name__ == "__main__":
    main()
