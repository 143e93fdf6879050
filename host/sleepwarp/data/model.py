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
class Head:
    """Weights for a ``role`` (``final``, ``live`` or ``forecast``) and a set of signals."""

    role: str
    signals: tuple[str, ...]
    weights: Floats
    bias: Floats
    thresholds: Floats
    prior_gain: float


@dataclass(frozen=True, eq=False)
class Discriminant:
    """score = weights . terms + bias + log prior. The stage has the highest score + threshold.

    The terms are every normalised feature under the first smoother, then under the second, and
    so on: the sigmas, the sides (before and then after), and the spline.
    """

    normalisation: Normalisation
    smoothing_epochs: tuple[float, ...]  # Gaussian sigmas
    weights: Floats  # classes by terms
    bias: Floats
    thresholds: Floats
    prior_spacing: int  # epochs between knots
    log_priors: Floats  # knots by classes
    knot_spacing: int = 0  # epochs between the spline's knots; 0 without one
    delay_epochs: int = 0  # an epoch is scored from the terms of so many epochs earlier
    posterior: Floats | None = None  # if Bayesian: the covariance of the log odds' weights and bias
    side_epochs: tuple[float, ...] = ()  # sigmas of Gaussians centred two sigmas before and after
    heads: tuple[Head, ...] = ()  # those that need the most signals first
    live_lookahead: int = 0  # rows

    @property
    def gaussians(self) -> list[tuple[float, int]]:
        return gaussians(self.smoothing_epochs, self.side_epochs)


def gaussians(sigmas: Sequence[float], sides: Sequence[float]) -> list[tuple[float, int]]:
    """Each one's sigma, and how many epochs after the scored one it is centred."""
    shifted = ((sigma, round(2 * way * sigma)) for sigma in sides for way in (-1, 1))
    return [*((sigma, 0) for sigma in sigmas), *shifted]


@dataclass(frozen=True)
class Agreement:
    """Fixed-point scoring beside float scoring of the same feature rows."""

    epochs: int
    same_stage: int
    largest_score_error: float  # nats
    saturated_scores: int
    saturated_features: int

    @property
    def percent(self) -> float | None:
        return 100 * self.same_stage / self.epochs if self.epochs else None


@dataclass(frozen=True)
class Card:
    """Where a model came from."""

    recipe: str
    profile: str
    subjects: int
    nights: int
    class_epochs: dict[str, int]
    shrinkage: float
    agreement: Agreement  # on the training nights
    credit: str
    choices: dict[str, float] = field(default_factory=dict)  # what training tuned, by name
    left_out: tuple[str, ...] = ()  # features of the recipe whose signals the study lacked
    population: str = ""
    limits: str = ""
    validation: dict[str, Any] | None = None  # figures on unseen subjects; None if not validated
    nights_left_out: tuple[str, ...] = ()  # of the studies, as they could not be used
    simulated_nights: int = 0  # of those that it learnt from


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Get one from ``train`` or ``load_model``.

    Only ``blob`` decides a result. A model that was read from a bare blob has no float
    ``discriminant`` and no ``card``.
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
