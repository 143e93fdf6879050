"""From labelled nights to a model that the core runs."""

from collections.abc import Sequence

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.scorer import stage
from sleepwarp.data.model import Card, Model
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.export.agreement import measure_agreement
from sleepwarp.export.blob_writer import write_blob
from sleepwarp.export.quantise import scoring_sections
from sleepwarp.learning.fitting import fit, learnable


def train_model(nights: Sequence[LabelledNight], recipe: Recipe, credit: str = "") -> Model:
    fitted = fit(nights, recipe)
    scoring = scoring_sections(fitted.discriminant, recipe.features, recipe.classes)
    blob = write_blob(PROFILES[recipe.profile], recipe.features, scoring)
    loaded = LoadedBlob(blob)
    used = [night for night in nights if learnable(night).any()]
    card = Card(
        recipe=recipe.name,
        profile=recipe.profile,
        subjects=len({night.subject for night in used}),
        nights=len(used),
        class_epochs=fitted.class_epochs,
        shrinkage=fitted.shrinkage,
        agreement=measure_agreement(fitted.discriminant, (stage(loaded, n.rows) for n in used)),
        credit=credit,
    )
    return Model(recipe.name, recipe.classes, recipe.features, blob, fitted.discriminant, card)
