"""The labelled epochs of some nights, as the terms that a classifier sees."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Integers
from sleepwarp.data.features import FEATURES
from sleepwarp.data.model import Normalisation, gaussians
from sleepwarp.data.recipe import LEAST_EPOCHS, LabelledNight, Recipe, learnable
from sleepwarp.errors import SleepwarpError
from sleepwarp.learning.linear import Scatter
from sleepwarp.learning.priors import KNOT_SPACING, constant_log_priors, timed_log_priors
from sleepwarp.reference.live import LEAST_SPREAD_SHARE, live_terms
from sleepwarp.reference.scoring import delayed, log_priors_at, mean_and_sd, terms

_CLIP = 4.0
_LEAST_SPREAD = 2.0**-8


@dataclass(frozen=True, eq=False)
class Examples:
    terms: Floats
    truth: Integers
    epochs: Integers
    subjects: Integers
    recipe: Recipe
    present: Flags  # for each term, whether its signal is good

    @property
    def classes(self) -> int:
        return len(self.recipe.classes)

    def where(self, kept: Flags) -> "Examples":
        parts = self.terms[kept], self.truth[kept], self.epochs[kept], self.subjects[kept]
        return Examples(*parts, self.recipe, self.present[kept])

    def with_columns(self, columns: Sequence[int]) -> "Examples":
        return replace(self, terms=self.terms[:, columns], present=self.present[:, columns])

    def scatter(self) -> Scatter:
        return Scatter(self.terms, self.truth, self.classes, self.present)

    def log_priors(self) -> Floats:
        """Knots by classes."""
        if self.recipe.priors_follow_time:
            return timed_log_priors(self.epochs, self.truth, self.classes)
        return constant_log_priors(self.truth, self.classes)

    def priors_of(self, others: "Examples") -> Floats:
        """What these examples make of the others' times: their log priors, epochs by classes."""
        return log_priors_at(others.epochs, self.log_priors(), KNOT_SPACING)


def count_classes(nights: Sequence[LabelledNight], classes: Sequence[str]) -> dict[str, int]:
    """Raises if a class has too few examples to learn."""
    counts = np.zeros(len(classes), np.int64)
    for night in nights:
        counts += np.bincount(night.truth[learnable(night)], minlength=len(classes))
    if lacking := [name for name, count in zip(classes, counts, strict=True) if count < 2]:
        raise SleepwarpError(
            f"too few epochs with a good signal are scored as {' or '.join(lacking)}; "
            "add nights, or use fewer classes"
        )
    return dict(zip(classes, counts.tolist(), strict=True))


def normalisation_for(nights: Sequence[LabelledNight], recipe: Recipe) -> Normalisation:
    values, per_night = [night.rows.values for night in nights], recipe.normalise_per_night
    shares = np.array(
        [recipe.night_shares.get(name, float(per_night)) for name in nights[0].rows.names]
    )
    centre, cohort_spread = mean_and_sd(np.vstack(values))
    spreads = np.array([mean_and_sd(one)[1] for one in values])
    has_it = np.array([np.isfinite(one).any(axis=0) for one in values])
    usual = [np.median(a[b]) if b.any() else 0 for a, b in zip(spreads.T, has_it.T, strict=True)]
    spread = np.where(shares == 1, LEAST_SPREAD_SHARE * np.array(usual), cohort_spread)
    spread = np.maximum(spread, _LEAST_SPREAD)
    return Normalisation(per_night, centre, spread, _CLIP, LEAST_EPOCHS, shares)


class Smoothed:
    """The nights' terms, from which examples at any delay are cheap.

    With a lookahead they are those of live scoring.
    """

    def __init__(
        self,
        nights: Sequence[LabelledNight],
        recipe: Recipe,
        knot_spacing: int = 0,
        lookahead: int | None = None,
        normalisation: Normalisation | None = None,
    ) -> None:
        self._nights = [night for night in nights if learnable(night).any()]
        self._recipe = recipe
        self.normalisation = normalisation or normalisation_for(self._nights, recipe)
        smoothers = gaussians(recipe.smoothing_epochs, recipe.side_epochs)
        self._terms = [
            terms(night.rows.values, self.normalisation, smoothers, knot_spacing)
            if lookahead is None
            else live_terms(night.rows, self.normalisation, smoothers, lookahead)
            for night in self._nights
        ]

    def examples(self, delay: int = 0) -> Examples:
        subjects = sorted({night.subject for night in self._nights})
        number_of = {subject: number for number, subject in enumerate(subjects)}
        parts = []
        for night, night_terms in zip(self._nights, self._terms, strict=True):
            rows, epochs = night.rows, np.flatnonzero(learnable(night))
            good = np.column_stack(
                [rows.qualities[FEATURES[n].signal][epochs] == "good" for n in rows.names]
            )
            present = np.tile(good, night_terms.shape[1] // len(rows.names))
            subject = np.full(len(epochs), number_of[night.subject])
            parts.append(
                (night_terms[delayed(epochs, delay)], night.truth[epochs], epochs, subject, present)
            )
        inputs, truth, epochs, numbers, present = (
            np.concatenate(one) for one in zip(*parts, strict=True)
        )
        return Examples(inputs, truth, epochs, numbers, self._recipe, present)


def unsmoothed(nights: Sequence[LabelledNight], recipe: Recipe) -> Examples:
    """A z-score for each feature; 0 where it is missing."""
    return Smoothed(nights, replace(recipe, smoothing_epochs=(0,), side_epochs=())).examples()
