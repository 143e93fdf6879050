"""A trained model: the float discriminant, and the blob that the core runs."""

from dataclasses import dataclass, field

from sleepwarp.data.arrays import Floats


@dataclass(frozen=True, eq=False)
class Normalisation:
    per_night: bool  # else by the cohort's centre and spread
    centre: Floats
    spread: Floats  # per night, this is the least spread allowed
    clip: float  # z-scores stay within plus or minus this
    least_epochs: int  # a night with fewer good epochs is left unscored


@dataclass(frozen=True, eq=False)
class Discriminant:
    """score = weights . terms + bias + log prior. The stage has the highest score + threshold.

    The terms are every normalised feature under the first smoother, then under the second, and
    so on, with the spline last.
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

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {'/'.join(self.classes)}, {len(self.features)} features>"
