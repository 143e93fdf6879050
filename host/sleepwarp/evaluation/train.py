"""Trains a model on a study, and validates it for its card."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from sleepwarp.data.model import Model
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.errors import about
from sleepwarp.evaluation.cross_validation import cross_validate
from sleepwarp.evaluation.evaluate import PathLike, read_cohorts
from sleepwarp.evaluation.splits import subject_folds
from sleepwarp.learning.training import after_first_round, train_model
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.study.parallel.choice import open_pool
from sleepwarp.study.parallel.pool import Pool


def train(
    study: PathLike,
    recipe: PathLike,
    *,
    resp: str | None = None,
    channels: Mapping[str, str] | None = None,
    also: Sequence[PathLike] = (),
    credit: str = "",
    population: str = "",
    limits: str = "",
    validated: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Model:
    """Trains on a study file. A night that cannot be used is left out, and named on the card.

    Parameters
    ----------
    recipe : a shipped name or a TOML file, with ``:`` and a variant's name if one is wanted.
    resp, channels : pick channels, as for ``read_night``.
    also : more studies to learn from, which may have other signals.
    credit, population, limits : text for the model's card, which its reports show.
    validated : also evaluates the recipe on ``study``, and puts the figures on the card.
    jobs : how many nights or folds to work on at once; by default, one for each core.
    scheduler : the address of a Dask cluster to work on instead. Neither changes a result.
    """
    loaded = load_recipe(recipe)
    with open_pool(jobs, scheduler) as pool:
        (((own, *others), settings),) = read_cohorts([study], also, [loaded], resp, channels, pool)
        nights, final = [*own, *chain(*others)], settings
        with about(study):
            if settings.selection == "cfs-two-round":
                splits = subject_folds(nights, settings.folds)
                final = after_first_round([split.train for split in splits], settings, pool)
            model = train_model(nights, final, credit)
            figures = _validation(own, nights[len(own) :], settings, pool) if validated else None
    assert model.card is not None
    return replace(
        model, card=replace(model.card, population=population, limits=limits, validation=figures)
    )


def _validation(
    nights: list[LabelledNight], also: list[LabelledNight], recipe: Recipe, pool: Pool
) -> dict[str, Any]:
    final = cross_validate(nights, replace(recipe, scores_live=False), also=also, pool=pool)
    live = cross_validate(nights, recipe, also=also, pool=pool) if recipe.scores_live else None
    return {
        "scheme": final.validation,
        "subjects": len(final.subjects),
        "epochs": final.pooled.epochs,
        "kappa": final.pooled.kappa,
        "kappa_interval": final.kappa_interval,
        "class_kappa": final.pooled.class_kappa,
        "live_kappa": live and live.pooled.kappa,
    }
