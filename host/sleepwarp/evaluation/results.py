"""What an evaluation finds."""

from dataclasses import dataclass, field

import numpy as np

from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.model import Agreement
from sleepwarp.data.recipe import NightLeftOut
from sleepwarp.data.results import Staging
from sleepwarp.data.stages import class_indices
from sleepwarp.scoring.metrics import Metrics, confusion

Interval = tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class Prediction:
    """A night, staged by a model that never saw its subject."""

    subject: str
    night: str
    truth: Integers  # an index into the classes for each epoch, or -1
    staging: Staging
    predictive: Floats | None = None  # if Bayesian: the first class's predictive probability

    @property
    def decided(self) -> Integers:
        return class_indices(self.staging.stages.tolist(), self.staging.classes)

    @property
    def confusion(self) -> Integers:
        return confusion(self.truth, self.decided, len(self.staging.classes))

    def log_odds(self, index: int) -> Floats:
        """Of one class against the rest. An unscored epoch ranks last."""
        scores = np.nan_to_num(self.staging.scores)
        rest = np.logaddexp.reduce(np.delete(scores, index, axis=1), axis=1)
        return np.where(self.staging.stages == "unscored", -np.inf, scores[:, index] - rest)


@dataclass(frozen=True)
class Fold:
    """What a model learnt without the subjects that it was tested on."""

    test_subjects: tuple[str, ...]
    features: tuple[str, ...]
    choices: dict[str, float]
    blob_sha256: str


@dataclass(frozen=True)
class Stability:
    """Of the selection of features, over the folds."""

    times_selected: dict[str, int]
    mean_features: float
    sd_features: float
    distinct_features: int
    mean_times_selected: float


@dataclass(frozen=True)
class Power:
    """Of one feature's z-scores, over all the test nights. It describes; no model uses it."""

    asmd: float
    anova_f: float


@dataclass(frozen=True)
class BlandAltman:
    """One sleep statistic, night by night. A difference is the reference less the estimate."""

    reference: list[float]
    estimate: list[float]
    bias: float
    limits: Interval  # of agreement: the bias, less and plus 1.96 SD
    mean_absolute_error: float


@dataclass(frozen=True)
class CurvePoint:
    """Pooled kappa of models that learnt from so many subjects, on those and on unseen ones."""

    subjects: int
    training_kappa: float | None
    test_kappa: float | None


@dataclass(frozen=True)
class Forecast:
    """Of deep sleep five minutes ahead, by the model and by carrying its latest stage forward."""

    epochs: int
    kappa: float | None
    brier: float
    carried_kappa: float | None
    carried_brier: float
    carried_chance_brier: float  # from carrying the stage's probability forward


@dataclass(frozen=True)
class Calibration:
    """Of the chosen stage's probability. ``error`` is the mean gap to accuracy, in ten bins."""

    mean_confidence: float
    error: float


@dataclass(frozen=True, eq=False)
class Evaluation:
    """docs/evaluation.md defines each part.

    Attributes
    ----------
    agreement : fixed-point beside float scoring, on the held-out nights.
    intervals : 95 % intervals of the pooled figures, as ``"accuracy"`` or ``"precision.wake"``.
    left_out : the recipe's features whose signals the study lacks.
    notices : what a reader must know before trusting the figures.
    nights_left_out : the ``study``, ``subject``, ``night`` and ``cause`` of each unusable one.
    """

    recipe: str
    classes: tuple[str, ...]
    pooled: Metrics
    kappa_interval: Interval
    subjects: dict[str, Metrics]
    agreement: Agreement
    predictions: tuple[Prediction, ...]
    validation: str = "leave-one-subject-out"
    intervals: dict[str, Interval] = field(default_factory=dict)
    pr_curves: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    folds: tuple[Fold, ...] = ()
    stability: Stability | None = None
    features: dict[str, Power] = field(default_factory=dict)
    sleep_statistics: dict[str, BlandAltman] = field(default_factory=dict)
    learning_curve: tuple[CurvePoint, ...] = ()
    left_out: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    live: bool = False
    forecast: Forecast | None = None
    calibration: Calibration | None = None
    nights_left_out: tuple[NightLeftOut, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """Two recipes on the same epochs. A difference is the first's less the second's.

    Attributes
    ----------
    subject_kappas : the two kappas of each subject for whom both are defined.
    p_value : of Wilcoxon's two-sided signed-rank test on those.
    """

    recipes: tuple[str, str]
    kappas: tuple[float | None, float | None]
    difference: float | None
    interval: Interval
    subject_kappas: dict[str, tuple[float, float]]
    p_value: float | None
