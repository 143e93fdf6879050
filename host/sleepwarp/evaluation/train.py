"""Trains a model on a study, and validates it for its card."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from sleepwarp.arguments import check_types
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


@check_types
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
    """Train a model on the nights of a study.

    A night that cannot be used is left out with a warning, and named on the model's card.

    Parameters
    ----------
    study : path
        A CSV of ``subject,night,file``, as `make_study` writes.
    recipe : str or path
        A shipped name or a TOML file, with ``:`` and a variant's name if one is wanted.
    resp : str, optional
        The label of the breathing channel, as for `read_night`.
    channels : dict of str to str, optional
        The labels of other channels, as for `read_night`.
    also : sequence of path, optional
        More studies to train on, which may have other signals.
    credit, population, limits : str, optional
        Text for the model's card, which its reports show.
    validated : bool, optional
        Also evaluates the recipe on ``study``, and puts the figures on the card.
    jobs : int, optional
        How many nights or folds to work on at once; by default, one for each core.
    scheduler : str, optional
        The address of a Dask cluster to work on instead. Neither changes a result.

    Returns
    -------
    Model
        Quantised, and ready for `score`, `save_model` or `flash_device`.

    Raises
    ------
    SleepwarpError
        If the study or recipe is invalid, or the usable nights are too few to train on.

    Examples
    --------
    >>> model = sleepwarp.train("lab/study.csv", "breathing", credit="Our lab")
    >>> model.classes, model.card.subjects
    (('wake', 'sleep'), 3)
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
