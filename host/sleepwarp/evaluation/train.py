"""Trains a model on a study, and validates it for its card."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from sleepwarp.arguments import check_types
from sleepwarp.data.model import Model
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.evaluation.conditions import measure_conditions
from sleepwarp.evaluation.evaluate import PathLike, read_cohorts, with_hypnograms
from sleepwarp.evaluation.splits import Split, subject_folds
from sleepwarp.learning.adapting import adapting, inherited
from sleepwarp.learning.training import after_first_round, train_model
from sleepwarp.model.catalogue import ModelSource, load_model, load_recipe
from sleepwarp.study.parallel.choice import open_pool
from sleepwarp.study.parallel.pool import Pool


@check_types
def train(
    study: PathLike,
    recipe: PathLike | None = None,
    *,
    start: ModelSource | None = None,
    resp: str | None = None,
    channels: Mapping[str, str] | None = None,
    also: Sequence[PathLike] = (),
    unstaged: Sequence[PathLike] = (),
    hypnograms: PathLike | None = None,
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
    recipe : str or path, optional
        A shipped name or a TOML file, with ``:`` and a variant's name if one is wanted. It may be
        left out only with ``start``.
    start : Model, str or path, optional
        A model to adapt to these nights, in place of training a new one.
    resp : str, optional
        The label of the breathing channel, as for `read_night`.
    channels : dict of str to str, optional
        The labels of other channels, as for `read_night`.
    also : sequence of path, optional
        More studies to train on, which may have other signals.
    unstaged : sequence of path, optional
        Studies without stages. A first network labels their nights, and the model learns from
        those labels too.
    hypnograms : path, optional
        A folder of further hypnograms, without signals, to learn transitions from.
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
    loaded = None if recipe is None else load_recipe(recipe)
    if start is not None:
        loaded = adapting(load_model(start), loaded)
    if loaded is None:
        raise SleepwarpError("give a recipe to train by, or a model to adapt")
    recipes, figures = with_hypnograms([loaded], hypnograms, [study, *also, *unstaged]), None
    with open_pool(jobs, scheduler) as pool:
        ((cohorts, settings),) = read_cohorts(
            [study], also, recipes, resp, channels, pool, unstaged
        )
        nights = list(chain(*cohorts))
        with about(study):
            # First, as it fails sooner than training ends.
            splits = _validation_splits(nights, settings) if validated else []
            model = train_model(nights, _selected(settings, nights, pool), credit)
            if validated:
                names = [_study_name(Path(one)) for one in (study, *also, *unstaged)]
                figures = measure_conditions(splits, settings, names, pool)
    assert model.card is not None
    card = replace(model.card, population=population, limits=limits, validation=figures)
    return replace(model, card=inherited(card, settings.start) if settings.start else card)


def _selected(recipe: Recipe, nights: Sequence[LabelledNight], pool: Pool) -> Recipe:
    if recipe.selection != "cfs-two-round":
        return recipe
    splits = subject_folds(nights, recipe.folds)
    return after_first_round([split.train for split in splits], recipe, pool)


def _validation_splits(nights: Sequence[LabelledNight], recipe: Recipe) -> list[Split]:
    if recipe.validates_every_study:
        return [
            Split([], one.test).joined_by(nights) for one in subject_folds(nights, recipe.folds)
        ]
    own, also = ([one for one in nights if (one.study == 0) == is_own] for is_own in (True, False))
    return [split.joined_by(also) for split in subject_folds(own, recipe.folds)]


def _study_name(path: Path) -> str:
    return path.resolve().parent.name if path.stem == "study" else path.stem
