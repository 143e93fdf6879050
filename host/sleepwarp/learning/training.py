"""From labelled nights to a model that the core runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.scorer import as_records, stage, stage_live
from sleepwarp.data.model import Card, Model
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.data.results import Staging
from sleepwarp.errors import SleepwarpError
from sleepwarp.export.agreement import measure_agreement
from sleepwarp.export.blob_writer import write_blob
from sleepwarp.export.quantise import scoring_sections
from sleepwarp.learning.examples import count_classes, learnable
from sleepwarp.learning.fitting import Fit, fit
from sleepwarp.learning.planning import make_plan


@dataclass(frozen=True, eq=False)
class Trained:
    """A fit in fixed point."""

    fit: Fit
    blob: bytes

    def stage(self, night: LabelledNight, live: bool = False) -> Staging:
        blob, rows = LoadedBlob(self.blob), self.fit.plan.rows_of(night)
        return stage_live(blob, rows, as_records(blob, rows)) if live else stage(blob, rows)


def train_blob(nights: Sequence[LabelledNight], recipe: Recipe) -> Trained:
    fitted = fit(nights, recipe)
    features = fitted.plan.features
    scoring = scoring_sections(fitted.discriminant, features, recipe.classes)
    return Trained(fitted, write_blob(fitted.plan.front_end(recipe), features, scoring))


def after_first_round(training_sets: Sequence[Sequence[LabelledNight]], recipe: Recipe) -> Recipe:
    """Long et al. (2017) keep the features that CFS picks in every fold, for all folds."""
    kept = set(recipe.features)
    for nights in training_sets:
        count_classes(nights, recipe.classes)
        kept &= set(make_plan(nights, recipe).features)
    if not kept:
        raise SleepwarpError('no feature is picked in every fold; set selection.method = "cfs"')
    features = tuple(name for name in recipe.features if name in kept)
    return replace(recipe, features=features, selection="none")


def train_model(nights: Sequence[LabelledNight], recipe: Recipe, credit: str = "") -> Model:
    trained = train_blob(nights, recipe)
    fitted = trained.fit
    used = [night for night in nights if learnable(*fitted.plan.applied_to([night])).any()]
    card = Card(
        recipe=recipe.name,
        profile=recipe.profile,
        subjects=len({night.subject for night in used}),
        nights=len(used),
        class_epochs=fitted.class_epochs,
        shrinkage=fitted.shrinkage,
        agreement=measure_agreement(fitted.discriminant, map(trained.stage, used)),
        credit=credit,
        choices=fitted.choices,
        left_out=recipe.left_out,
    )
    features = fitted.plan.features
    return Model(recipe.name, recipe.classes, features, trained.blob, fitted.discriminant, card)
