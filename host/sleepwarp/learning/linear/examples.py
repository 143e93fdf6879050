"""The labelled epochs of some nights, as the smoothed features that a linear classifier sees."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Integers
from sleepwarp.data.features import FEATURES
from sleepwarp.data.model import Normalisation, gaussians
from sleepwarp.data.recipe import LabelledNight, Recipe, learnable
from sleepwarp.learning.linear.lda import Scatter
from sleepwarp.learning.linear.priors import KNOT_SPACING, constant_log_priors, timed_log_priors
from sleepwarp.learning.normalisation import fit_normalisation
from sleepwarp.reference.discriminant import (
    delayed,
    live_smoothed_features,
    log_priors_at,
    smoothed_features,
)


@dataclass(frozen=True, eq=False)
class Examples:
    inputs: Floats  # epochs by smoothed features
    truth: Integers
    epochs: Integers
    subjects: Integers
    recipe: Recipe
    present: Flags  # for each input, whether its signal is good

    @property
    def classes(self) -> int:
        return len(self.recipe.classes)

    def where(self, kept: Flags) -> "Examples":
        parts = self.inputs[kept], self.truth[kept], self.epochs[kept], self.subjects[kept]
        return Examples(*parts, self.recipe, self.present[kept])

    def with_columns(self, columns: Sequence[int]) -> "Examples":
        return replace(self, inputs=self.inputs[:, columns], present=self.present[:, columns])

    def scatter(self) -> Scatter:
        return Scatter(self.inputs, self.truth, self.classes, self.present)

    def log_priors(self) -> Floats:
        """Knots by classes."""
        if self.recipe.priors_follow_time:
            return timed_log_priors(self.epochs, self.truth, self.classes)
        return constant_log_priors(self.truth, self.classes)

    def priors_of(self, others: "Examples") -> Floats:
        """What these examples make of the others' times: their log priors, epochs by classes."""
        return log_priors_at(others.epochs, self.log_priors(), KNOT_SPACING)


class Smoothed:
    """The nights' smoothed features, from which examples at any delay are cheap.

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
        self.normalisation = normalisation or fit_normalisation(
            [night.rows for night in self._nights], recipe
        )
        smoothers = gaussians(recipe.smoothing_epochs, recipe.side_epochs)
        self._inputs = [
            smoothed_features(night.rows.values, self.normalisation, smoothers, knot_spacing)
            if lookahead is None
            else live_smoothed_features(night.rows, self.normalisation, smoothers, lookahead)
            for night in self._nights
        ]

    def examples(self, delay: int = 0) -> Examples:
        subjects = sorted({night.subject for night in self._nights})
        number_of = {subject: number for number, subject in enumerate(subjects)}
        parts = []
        for night, night_inputs in zip(self._nights, self._inputs, strict=True):
            rows, epochs = night.rows, np.flatnonzero(learnable(night))
            good = np.column_stack(
                [rows.qualities[FEATURES[n].signal][epochs] == "good" for n in rows.names]
            )
            present = np.tile(good, night_inputs.shape[1] // len(rows.names))
            subject = np.full(len(epochs), number_of[night.subject])
            parts.append(
                (
                    night_inputs[delayed(epochs, delay)],
                    night.truth[epochs],
                    epochs,
                    subject,
                    present,
                )
            )
        inputs, truth, epochs, numbers, present = (
            np.concatenate(one) for one in zip(*parts, strict=True)
        )
        return Examples(inputs, truth, epochs, numbers, self._recipe, present)


def unsmoothed(nights: Sequence[LabelledNight], recipe: Recipe) -> Examples:
    """A z-score for each feature; 0 where it is missing."""
    return Smoothed(nights, replace(recipe, smoothing_epochs=(0,), side_epochs=())).examples()
