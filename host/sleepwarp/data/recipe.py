"""How to train a model, and what to train it on."""

from dataclasses import dataclass

from sleepwarp.data.arrays import Integers
from sleepwarp.data.results import FeatureRows


@dataclass(frozen=True)
class Recipe:
    """docs/training.md explains each setting."""

    name: str
    classes: tuple[str, ...]
    features: tuple[str, ...]
    profile: str
    normalise_per_night: bool
    smoothing_epochs: tuple[float, ...]
    shrinkages: tuple[float, ...]
    priors_follow_time: bool
    tune_thresholds: bool


@dataclass(frozen=True, eq=False)
class LabelledNight:
    subject: str
    night: str
    rows: FeatureRows
    truth: Integers  # a class index for each epoch, or NO_CLASS
