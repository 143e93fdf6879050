"""A trained model: the float discriminant, and the blob that the core runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sleepwarp.data.arrays import Floats
from sleepwarp.data.network import Network
from sleepwarp.data.normalisation import Normalisation as Normalisation
from sleepwarp.data.transitions import Transitions

ROLES = ("final", "live", "forecast")  # as slw_role_t numbers them
FORECAST_EPOCHS = 19  # from a live stage's epoch to the one five minutes after it is out


@dataclass(frozen=True, eq=False)
class FallbackClassifier:
    """Further weights of a `Discriminant`: for fewer signals, for live scoring or the forecast.

    Attributes
    ----------
    role : str
        ``final``, ``live`` or ``forecast``.
    signals : tuple of str
        Those that must be good in an epoch for these weights to be used.
    weights : ndarray of float
        Classes by smoothed features.
    bias : ndarray of float
        For each class, in nats.
    thresholds : ndarray of float
        Added to each class's score before the highest is chosen, in nats.
    prior_gain : float
        Multiplies the log priors.

    Examples
    --------
    >>> sorted({one.role for one in sleepwarp.load_model("wrist").discriminant.heads})
    ['final', 'forecast', 'live']
    """

    role: str
    signals: tuple[str, ...]
    weights: Floats
    bias: Floats
    thresholds: Floats
    prior_gain: float


@dataclass(frozen=True, eq=False)
class Discriminant:
    """The float weights of a linear model, from which its blob was quantised.

    A class's score is ``weights @ smoothed_features + bias + log_prior``, and the stage is the
    class with the highest score plus threshold. The smoothed features are every z-score under the
    first smoother, then under the second, and so on: the centred Gaussians, the one-sided ones
    (before, then after), and the spline.

    Attributes
    ----------
    normalisation : Normalisation
        Makes the z-scores.
    smoothing_epochs : tuple of float
        The sigma of each centred Gaussian, in epochs.
    weights : ndarray of float
        Classes by smoothed features.
    bias : ndarray of float
        For each class, in nats.
    thresholds : ndarray of float
        For each class, in nats.
    prior_spacing : int
        Epochs between the knots of ``log_priors``.
    log_priors : ndarray of float
        Knots by classes, in nats.
    knot_spacing : int
        Epochs between the spline's knots; 0 without a spline.
    delay_epochs : int
        An epoch is scored from the smoothed features of so many epochs earlier.
    posterior : ndarray of float or None
        If Bayesian, the covariance of the log odds' weights and bias.
    side_epochs : tuple of float
        Sigmas, in epochs, of Gaussians that are centred two sigmas before and after the epoch.
    heads : tuple of FallbackClassifier
        Those that need the most signals come first.
    live_lookahead : int
        How many later epochs live scoring waits for.

    Examples
    --------
    >>> model = sleepwarp.load_model("wrist")
    >>> len(model.discriminant.weights) == len(model.classes)
    True
    """

    normalisation: Normalisation
    smoothing_epochs: tuple[float, ...]
    weights: Floats
    bias: Floats
    thresholds: Floats
    prior_spacing: int
    log_priors: Floats
    knot_spacing: int = 0
    delay_epochs: int = 0
    posterior: Floats | None = None
    side_epochs: tuple[float, ...] = ()
    heads: tuple[FallbackClassifier, ...] = ()
    live_lookahead: int = 0

    @property
    def gaussians(self) -> list[tuple[float, int]]:
        """Each Gaussian's sigma, and how many epochs after the scored one it is centred."""
        return gaussians(self.smoothing_epochs, self.side_epochs)


def gaussians(sigmas: Sequence[float], sides: Sequence[float]) -> list[tuple[float, int]]:
    """Each one's sigma, and how many epochs after the scored one it is centred."""
    shifted = ((sigma, round(2 * way * sigma)) for sigma in sides for way in (-1, 1))
    return [*((sigma, 0) for sigma in sigmas), *shifted]


@dataclass(frozen=True)
class Agreement:
    """How closely fixed-point scoring matches float scoring of the same feature rows.

    Attributes
    ----------
    epochs : int
        How many were scored.
    same_stage : int
        In how many both gave the same stage.
    largest_score_error : float
        In nats.
    saturated_scores, saturated_features : int
        How many values hit a fixed-point limit in the classifier, and in the features.

    Examples
    --------
    >>> sleepwarp.load_model("wrist").card.agreement.percent > 99
    True
    """

    epochs: int
    same_stage: int
    largest_score_error: float
    saturated_scores: int
    saturated_features: int

    @property
    def percent(self) -> float | None:
        """The epochs with the same stage, in per cent; None without any epoch."""
        return 100 * self.same_stage / self.epochs if self.epochs else None


@dataclass(frozen=True)
class Card:
    """A model card: what the model was trained on, and how well it did.

    Attributes
    ----------
    recipe : str
        The recipe's name.
    profile : str
        ``paper``, ``wearable`` or ``tiny``.
    subjects, nights : int
        How many it was trained on.
    class_epochs : dict of str to int
        Training epochs in each class.
    shrinkage : float
        Of the covariance, from 0 to 1.
    agreement : Agreement
        Fixed point against float, on the training nights.
    credit : str
        Who made the data.
    choices : dict of str to float
        What training tuned, by name.
    left_out : tuple of str
        Features of the recipe whose signals the study lacked.
    population, limits : str
        Whom it was trained on, and where it should not be trusted.
    validation : dict or None
        Figures on unseen subjects, such as ``"kappa"``; None if it was not validated.
    nights_left_out : tuple of str
        Nights of the studies that could not be used.
    simulated_nights : int
        How many of the training nights were simulated.

    Examples
    --------
    >>> card = sleepwarp.load_model("wrist").card
    >>> card.profile, card.validation["scheme"]
    ('wearable', 'leave-one-subject-out')
    """

    recipe: str
    profile: str
    subjects: int
    nights: int
    class_epochs: dict[str, int]
    shrinkage: float
    agreement: Agreement
    credit: str
    choices: dict[str, float] = field(default_factory=dict)
    left_out: tuple[str, ...] = ()
    population: str = ""
    limits: str = ""
    validation: dict[str, Any] | None = None
    nights_left_out: tuple[str, ...] = ()
    simulated_nights: int = 0


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A trained sleep-staging model, from `train` or `load_model`.

    Attributes
    ----------
    name : str
        For messages and reports.
    classes : tuple of str
        The stages that it tells apart.
    features : tuple of str
        The features that it reads.
    blob : bytes
        The fixed-point model that the core runs. It alone decides every result.
    discriminant : Discriminant or None
        The float weights of a linear model. None if the model was read from a bare blob.
    card : Card or None
        None if the model was read from a bare blob.
    network, transitions : object or None
        The float weights of a temporal network, and of stage transitions. Their layout is not
        part of the public interface.

    Examples
    --------
    >>> sleepwarp.load_model("wrist").classes
    ('wake', 'light', 'deep', 'rem')
    """

    name: str
    classes: tuple[str, ...]
    features: tuple[str, ...]
    blob: bytes
    discriminant: Discriminant | None = None
    card: Card | None = None
    network: Network | None = None
    transitions: Transitions | None = None

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {'/'.join(self.classes)}, {len(self.features)} features>"
