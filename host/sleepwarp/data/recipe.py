"""How to train a model, and what to train it on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sleepwarp.data.arrays import Flags, Integers
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.model import Model
from sleepwarp.data.profiles import PROFILES, Profile
from sleepwarp.data.results import FeatureRows
from sleepwarp.data.stages import NO_CLASS

BandAndWindow = tuple[int, int]


LEAST_EPOCHS = 10


@dataclass(frozen=True)
class NightLeftOut:
    """A night of a study that could not be used.

    Attributes
    ----------
    study : str
        The study file.
    subject, night : str
        As that file names them.
    cause : str
        Why it was left out.

    Examples
    --------
    >>> sleepwarp.NightLeftOut("study.csv", "s01", "2", "no stages").name
    's01, night 2'
    """

    study: str
    subject: str
    night: str
    cause: str

    @property
    def name(self) -> str:
        """The subject and the night, as messages give them."""
        return f"{self.subject}, night {self.night}"


@dataclass(frozen=True)
class NetworkRecipe:
    """The size of a temporal network, and how to train it."""

    channels: int
    live_channels: int
    dilations: tuple[int, ...]  # one for each block
    steps: int  # 0 lets the amount of data decide
    learning_rate: float
    dropout: float
    study_offsets: float
    seed: int


@dataclass(frozen=True)
class Recipe:
    """docs/training.md explains each setting."""

    name: str
    classes: tuple[str, ...]
    features: tuple[str, ...]
    profile: str
    lowpass_hz: float
    grids: dict[str, tuple[BandAndWindow, ...]]  # by feature
    normalise_per_night: bool
    night_shares: dict[str, float]  # of the features that depart from that
    smoothing_epochs: tuple[float, ...]
    side_epochs: tuple[float, ...]
    knot_spacings: tuple[int, ...]
    delays: tuple[int, ...]
    selection: str
    selection_count: int
    classifier: str
    shrinkages: tuple[float, ...]
    alpha: float
    finds_relevance: bool
    priors_follow_time: bool
    tune_thresholds: bool
    calibrates: bool
    scores_live: bool
    folds: int  # 0 leaves one subject out
    validates_every_study: bool
    balance: float
    network: NetworkRecipe
    reading_intervals_s: tuple[int, ...]  # to which the heart rate is thinned
    labelling_interval_s: int  # the pace from which unstaged nights are staged; 0 as recorded
    optional_signals: tuple[str, ...]
    transition_gain: float | None  # None without transitions
    live_transition_share: float
    transition_counts: tuple[tuple[int, ...], ...] = ()  # in the further hypnograms at hand
    start: Model | None = None  # to adapt, in place of a new fit
    left_out: tuple[str, ...] = ()  # features whose signals the study at hand lacks
    nights_left_out: tuple[NightLeftOut, ...] = ()  # of the studies at hand

    @property
    def front_end(self) -> Profile:
        slowest_s = max(self.reading_intervals_s, default=0)
        return replace(
            PROFILES[self.profile], cutoff_hz=self.lowpass_hz, slowest_reading_s=slowest_s
        )

    def front_end_with(self, searches: Mapping[str, BandAndWindow]) -> Profile:
        """The front end, with the searches that training chose for the warping features."""
        profile = self.front_end
        for name, point in searches.items():
            profile = profile.searching(name, *point)
        return profile


@dataclass(frozen=True, eq=False)
class Extraction:
    """What the core wrote for one feed of a night."""

    rows: CoreRows
    # A warping feature's column at each point of its grid.
    on_grid: dict[str, dict[BandAndWindow, Integers]] = field(default_factory=dict)

    def select(self, features: Sequence[str], points: Mapping[str, BandAndWindow]) -> "Extraction":
        """Return it as a model with these features and searches would extract it."""
        columns = {name: self.on_grid[name][point] for name, point in points.items()}
        return Extraction(self.rows.select(features, **columns), self.on_grid)


@dataclass(frozen=True)
class Thinning:
    """How a heart rate is cut down to one reading in each interval."""

    interval_s: int
    readings: str  # "means" of the intervals, or a "single" reading from each
    phase_s: int = 0


@dataclass(frozen=True, eq=False)
class ThinnedCopy:
    """A night's rows from a thinned heart rate. They stay in the feature cache until asked for."""

    how: Thinning
    epochs: int  # of the night, which the last reading's period may outlast
    final: Callable[[], CoreRows]
    live: Callable[[], CoreRows] | None

    def rows(self, live: bool) -> CoreRows:
        load = self.live if live else self.final
        assert load is not None, "the night was read for a recipe that does not score live"
        return load().span(0, self.epochs)


@dataclass(frozen=True, eq=False)
class LabelledNight:
    """A night of a study. ``study.views`` makes one, and keeps ``rows`` in step with the rest."""

    subject: str
    night: str
    rows: FeatureRows  # the view that fitting reads; scorers get the core's own rows
    truth: Integers  # a class index for each epoch, or NO_CLASS
    final: Extraction
    live: Extraction | None = None  # if the recipe scores live: scaled by the opening alone
    simulated: bool = False
    study: int = 0  # its place among the studies that were read together
    reading_interval_s: float | None = None  # of its heart rate, as recorded
    thinned: tuple[ThinnedCopy, ...] = ()
    is_staged: bool = True  # else it came without stages, for a network to label


def learnable(night: LabelledNight) -> Flags:
    """The labelled epochs that the core would score."""
    usable = night.rows.usable
    return np.asarray(usable & (night.truth != NO_CLASS) & (usable.sum() >= LEAST_EPOCHS))
