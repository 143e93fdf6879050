"""What an evaluation finds."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from sleepwarp.arguments import check_types
from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.model import Agreement
from sleepwarp.data.recipe import NightLeftOut
from sleepwarp.data.results import Staging
from sleepwarp.data.stages import class_indices
from sleepwarp.scoring.metrics import Metrics, confusion

Interval = tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class Prediction:
    """One night of an `Evaluation`, staged by a model that never saw its subject.

    Attributes
    ----------
    subject, night : str
        As the study names them.
    truth : ndarray of int
        Each epoch's reference class, as an index into the classes, or -1 without one.
    staging : Staging
        The model's stages.
    predictive : ndarray of float or None
        If the model is Bayesian, the first class's predictive probability in each epoch.

    Examples
    --------
    >>> first = sleepwarp.evaluate("lab/study.csv", "recipe.toml").predictions[0]
    >>> first.subject, first.confusion.shape
    ('s0', (2, 3))
    """

    subject: str
    night: str
    truth: Integers
    staging: Staging
    predictive: Floats | None = None

    @property
    def decided(self) -> Integers:
        """The model's class in each epoch, as an index into the classes, or -1 if unscored."""
        return class_indices(self.staging.stages.tolist(), self.staging.classes)

    @property
    def confusion(self) -> Integers:
        """The night's confusion matrix, laid out as in `Metrics`."""
        return confusion(self.truth, self.decided, len(self.staging.classes))

    @check_types
    def log_odds(self, index: int) -> Floats:
        """Compute the log odds of one class against the rest.

        Parameters
        ----------
        index : int
            The class's position in ``staging.classes``.

        Returns
        -------
        ndarray of float
            For each epoch, in nats; minus infinity where it is unscored, so that it ranks last.

        Examples
        --------
        >>> first = sleepwarp.evaluate("lab/study.csv", "recipe.toml").predictions[0]
        >>> first.log_odds(first.staging.classes.index("wake")).shape
        (240,)
        """
        scores = np.nan_to_num(self.staging.scores)
        rest = np.logaddexp.reduce(np.delete(scores, index, axis=1), axis=1)
        return np.where(self.staging.stages == "unscored", -np.inf, scores[:, index] - rest)


@dataclass(frozen=True)
class Fold:
    """One fold of a cross-validation: what a model learnt without its test subjects.

    Attributes
    ----------
    test_subjects : tuple of str
        Those that were held out.
    features : tuple of str
        Those that the fold selected.
    choices : dict of str to float
        What it tuned, by name.
    blob_sha256 : str
        A digest of its model's blob.

    Examples
    --------
    >>> [fold.test_subjects for fold in sleepwarp.evaluate("lab/study.csv", "recipe.toml").folds]
    [('s0',), ('s1',), ('s2',)]
    """

    test_subjects: tuple[str, ...]
    features: tuple[str, ...]
    choices: dict[str, float]
    blob_sha256: str


@dataclass(frozen=True)
class SelectionStability:
    """How much the selection of features varies between folds.

    Attributes
    ----------
    times_selected : dict of str to int
        In how many folds each feature was selected.
    mean_features, sd_features : float
        The mean and SD of the number of features in a fold.
    distinct_features : int
        How many features any fold selected.
    mean_times_selected : float
        The mean of ``times_selected`` over those.

    Examples
    --------
    >>> sleepwarp.evaluate("lab/study.csv", "recipe.toml").stability.mean_features
    2.0
    """

    times_selected: dict[str, int]
    mean_features: float
    sd_features: float
    distinct_features: int
    mean_times_selected: float


@dataclass(frozen=True)
class DiscriminativePower:
    """How well one feature's z-scores separate the classes, over all the test nights.

    It only describes the data; no model uses it.

    Attributes
    ----------
    asmd : float
        The absolute standardised mean difference of the two classes that lie furthest apart.
    anova_f : float
        The F statistic of a one-way ANOVA over the classes.

    Examples
    --------
    >>> sleepwarp.evaluate("lab/study.csv", "recipe.toml").features["resp_rate_sd"].asmd > 1
    True
    """

    asmd: float
    anova_f: float


@dataclass(frozen=True)
class BlandAltman:
    """Agreement in one sleep statistic, night by night, in that statistic's unit.

    Attributes
    ----------
    reference, estimate : list of float
        For each night, from the reference stages and from the model's.
    bias : float
        The mean of reference minus estimate.
    limits : (float, float) or None
        The limits of agreement: the bias minus and plus 1.96 SD. None for a single night.
    mean_absolute_error : float
        The mean size of the difference.

    Examples
    --------
    >>> statistics = sleepwarp.evaluate("lab/study.csv", "recipe.toml").sleep_statistics
    >>> len(statistics["total_sleep_min"].estimate)
    3
    """

    reference: list[float]
    estimate: list[float]
    bias: float
    limits: Interval
    mean_absolute_error: float


@dataclass(frozen=True)
class LearningCurvePoint:
    """The pooled kappa of models that were trained on a given number of subjects.

    Attributes
    ----------
    subjects : int
        How many each model was trained on.
    training_kappa, test_kappa : float or None
        On those subjects, and on unseen ones.

    Examples
    --------
    >>> result = sleepwarp.evaluate("lab/study.csv", "recipe.toml", learning_curve=True)
    >>> result.learning_curve[-1].subjects
    2
    """

    subjects: int
    training_kappa: float | None
    test_kappa: float | None


@dataclass(frozen=True)
class ForecastSkill:
    """How well deep sleep is forecast five minutes ahead, beside two persistence forecasts.

    Attributes
    ----------
    epochs : int
        How many have both a forecast and a reference stage.
    kappa : float or None
        Of the model's forecast.
    brier : float
        Its Brier score, where less is better.
    carried_kappa : float or None
        Of carrying the latest live stage forward.
    carried_brier : float
        The Brier score of that.
    carried_chance_brier : float
        The Brier score of carrying the latest probability of deep sleep forward.

    Examples
    --------
    >>> result = sleepwarp.evaluate("lab/study.csv", "recipe.toml:four-stages", live=True)
    >>> 0 <= result.forecast.brier <= 1
    True
    """

    epochs: int
    kappa: float | None
    brier: float
    carried_kappa: float | None
    carried_brier: float
    carried_chance_brier: float


@dataclass(frozen=True)
class Calibration:
    """How well the probability of the chosen stage matches its accuracy.

    Attributes
    ----------
    mean_confidence : float
        The mean probability of the chosen stage.
    error : float
        The expected calibration error: the mean gap to accuracy, over ten bins.

    Examples
    --------
    >>> 0 <= sleepwarp.evaluate("lab/study.csv", "recipe.toml").calibration.error <= 1
    True
    """

    mean_confidence: float
    error: float


@dataclass(frozen=True)
class Spread:
    """How a figure varies over subjects or nights.

    Attributes
    ----------
    mean, min, max : float or None
        Over those for whom the figure is defined; None if there are none.
    sd : float or None
        The sample standard deviation; None with fewer than two.

    Examples
    --------
    >>> spread = sleepwarp.evaluate("lab/study.csv", "recipe.toml").subject_kappa
    >>> spread.min <= spread.mean <= spread.max
    True
    """

    mean: float | None
    sd: float | None
    min: float | None
    max: float | None


def spread_of(values: Iterable[float | None]) -> Spread:
    known = np.array([value for value in values if value is not None])
    if not known.size:
        return Spread(None, None, None, None)
    sd = float(known.std(ddof=1)) if known.size > 1 else None
    return Spread(float(known.mean()), sd, float(known.min()), float(known.max()))


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The result of `evaluate`: a recipe's accuracy on unseen subjects.

    docs/evaluation.md defines each figure.

    Attributes
    ----------
    recipe : str
        The recipe's name.
    classes : tuple of str
        The stages that it tells apart.
    pooled : Metrics
        Over all epochs.
    kappa_interval : (float, float) or None
        The 95 % bootstrap interval of the pooled kappa.
    subjects : dict of str to Metrics
        For each subject.
    agreement : Agreement
        Fixed point against float, on the held-out nights.
    predictions : tuple of Prediction
        For each night.
    validation : str
        The scheme, such as ``"leave-one-subject-out"``.
    intervals : dict of str to (float, float) or None
        95 % intervals of the pooled figures, under keys such as ``"precision.wake"``.
    pr_curves : dict of str to list of (float, float)
        Each class's precision-recall curve.
    folds : tuple of Fold
        What each fold learnt.
    stability : SelectionStability or None
        Of the selection of features.
    features : dict of str to DiscriminativePower
        For each feature.
    sleep_statistics : dict of str to BlandAltman
        For total sleep time, efficiency and so on.
    learning_curve : tuple of LearningCurvePoint
        Empty unless it was asked for.
    left_out : tuple of str
        The recipe's features whose signals the study lacks.
    notices : tuple of str
        What a reader must know before trusting the figures.
    live : bool
        Whether live scoring was measured.
    forecast : ForecastSkill or None
        If live, and the classes include deep sleep.
    calibration : Calibration or None
        Of the probabilities.
    nights_left_out : tuple of NightLeftOut
        Those that could not be used.

    Examples
    --------
    >>> result = sleepwarp.evaluate("lab/study.csv", "recipe.toml")
    >>> result.validation, list(result.subjects)
    ('leave-one-subject-out', ['s0', 's1', 's2'])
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
    stability: SelectionStability | None = None
    features: dict[str, DiscriminativePower] = field(default_factory=dict)
    sleep_statistics: dict[str, BlandAltman] = field(default_factory=dict)
    learning_curve: tuple[LearningCurvePoint, ...] = ()
    left_out: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    live: bool = False
    forecast: ForecastSkill | None = None
    calibration: Calibration | None = None
    nights_left_out: tuple[NightLeftOut, ...] = ()

    @property
    def subject_kappa(self) -> Spread:
        """The mean and spread of the subjects' own kappas."""
        return spread_of(metrics.kappa for metrics in self.subjects.values())


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`: two recipes on the same epochs.

    Attributes
    ----------
    recipes : (str, str)
        Their names.
    kappas : (float or None, float or None)
        Their pooled kappas.
    difference : float or None
        The first kappa minus the second.
    interval : (float, float) or None
        The 95 % bootstrap interval of the difference; None for a single subject.
    subject_kappas : dict of str to (float, float)
        The two kappas of each subject for whom both are defined.
    p_value : float or None
        Of Wilcoxon's two-sided signed-rank test on those; None if no subject differs.

    Examples
    --------
    >>> result = sleepwarp.evaluate("lab/study.csv", "recipe.toml")
    >>> same = sleepwarp.compare(result, result)
    >>> same.difference, same.p_value
    (0.0, None)
    """

    recipes: tuple[str, str]
    kappas: tuple[float | None, float | None]
    difference: float | None
    interval: Interval
    subject_kappas: dict[str, tuple[float, float]]
    p_value: float | None
