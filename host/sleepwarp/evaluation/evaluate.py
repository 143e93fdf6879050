"""Evaluates a recipe on the unseen subjects of a study."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from sleepwarp.arguments import check_types
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.evaluation.cross_validation import cross_validate, validate
from sleepwarp.evaluation.results import Evaluation
from sleepwarp.evaluation.splits import Split, subjects_of
from sleepwarp.learning.training import check_can_fit
from sleepwarp.learning.transitions import count_transitions
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.study.cohorts import Cohorts, read_alike
from sleepwarp.study.feature_cache import default_cache
from sleepwarp.study.hypnograms import read_hypnograms
from sleepwarp.study.parallel.choice import open_pool
from sleepwarp.study.parallel.pool import Pool

PathLike = str | os.PathLike[str]


@check_types
def evaluate(
    study: PathLike,
    recipe: PathLike,
    *,
    resp: str | None = None,
    channels: Mapping[str, str] | None = None,
    folds: int | None = None,
    test: PathLike | None = None,
    also: Sequence[PathLike] = (),
    unstaged: Sequence[PathLike] = (),
    hypnograms: PathLike | None = None,
    live: bool = False,
    learning_curve: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Evaluation:
    """Measure a recipe's accuracy on unseen subjects, by cross-validation.

    Each subject is staged in the fixed-point core, by a model that was selected, tuned and
    trained without that subject.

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
    folds : int, optional
        Splits the subjects into so many groups; 0 leaves one out at a time. By default the recipe
        decides.
    test : path, optional
        Another study. One model is then trained on all of ``study``, and tested on this one.
    also : sequence of path, optional
        More studies for every fold to train on, less any night under a test subject's name.
    unstaged : sequence of path, optional
        Studies without stages for every fold to label and train on, as for `train`.
    hypnograms : path, optional
        A folder of further hypnograms to learn transitions from. Files that a study lists are left
        out; keep any other of a test subject's out of it.
    live : bool, optional
        Measures live scoring in place of final scoring.
    learning_curve : bool, optional
        Also trains on fewer subjects, which takes some five times as long.
    jobs : int, optional
        How many nights or folds to work on at once; by default, one for each core.
    scheduler : str, optional
        The address of a Dask cluster to work on instead.

    Returns
    -------
    Evaluation
        Pooled and per-subject figures, and every prediction.

    Raises
    ------
    SleepwarpError
        If the study or recipe is invalid, too few subjects have a usable night, or the options
        conflict.

    Examples
    --------
    >>> result = sleepwarp.evaluate("lab/study.csv", "breathing")
    >>> result.classes, result.pooled.epochs
    (('wake', 'sleep'), 720)
    """
    loaded = for_evaluation(load_recipe(recipe), folds, test, live)
    recipes = with_hypnograms([loaded], hypnograms, [study, test, *also, *unstaged])
    with open_pool(jobs, scheduler) as pool:
        return evaluate_alike(
            study, recipes, resp, channels, test, also, learning_curve, pool, unstaged
        )[0]


def for_evaluation(recipe: Recipe, folds: int | None, test: PathLike | None, live: bool) -> Recipe:
    if live and not recipe.scores_live:
        raise SleepwarpError(f"{recipe.name} does not score live; set classifier.live = true")
    if folds is not None and (test is not None or folds < 0 or folds == 1):
        raise SleepwarpError("folds are 2 or more, or 0 for one a subject; a test study has none")
    return replace(recipe, scores_live=live, folds=recipe.folds if folds is None else folds)


def with_hypnograms(
    recipes: Sequence[Recipe], folder: PathLike | None, studies: Sequence[PathLike | None]
) -> list[Recipe]:
    """Give the recipes that learn transitions the steps of the hypnograms that no study lists."""
    if folder is None:
        return list(recipes)
    if all(recipe.transition_gain is None for recipe in recipes):
        raise SleepwarpError(
            f"{recipes[0].name} learns no transitions, so hypnograms are of no use to it"
        )

    def counted(recipe: Recipe) -> Recipe:
        hypnograms = read_hypnograms(Path(folder), recipe.classes, map(Path, filter(None, studies)))
        counts = count_transitions(hypnograms, recipe.classes)
        return replace(recipe, transition_counts=tuple(map(tuple, counts.tolist())))

    return [recipe if recipe.transition_gain is None else counted(recipe) for recipe in recipes]


def evaluate_alike(
    study: PathLike,
    recipes: Sequence[Recipe],
    resp: str | None,
    channels: Mapping[str, str] | None,
    test: PathLike | None,
    also: Sequence[PathLike],
    learning_curve: bool,
    pool: Pool,
    unstaged: Sequence[PathLike] = (),
) -> list[Evaluation]:
    """On the same nights, so that they can be compared. Only the first gets a learning curve."""
    studies = [study] if test is None else [study, test]
    evaluations: list[Evaluation] = []
    for cohorts, recipe in read_cohorts(studies, also, recipes, resp, channels, pool, unstaged):
        extra, with_curve = (
            list(chain(*cohorts[len(studies) :])),
            learning_curve and not evaluations,
        )
        with about(study):
            evaluations.append(
                cross_validate(cohorts[0], recipe, with_curve, extra, pool)
                if test is None
                else _test_there(Split(*cohorts[:2]), extra, recipe, with_curve, pool)
            )
    return evaluations


def _test_there(
    split: Split, extra: list[LabelledNight], recipe: Recipe, with_curve: bool, pool: Pool
) -> Evaluation:
    found = validate([split.joined_by(extra)], recipe, "train-here-test-there", with_curve, pool)
    if shared := sorted(set(subjects_of(split.train)) & set(subjects_of(split.test))):
        notice = (
            f"Both studies have subjects called {', '.join(shared)}. If they are the same people, "
            "these figures are not from unseen subjects."
        )
        return replace(found, notices=(*found.notices, notice))
    return found


def read_cohorts(
    studies: list[PathLike],
    also: Sequence[PathLike],
    recipes: Sequence[Recipe],
    resp: str | None,
    channels: Mapping[str, str] | None,
    pool: Pool,
    unstaged: Sequence[PathLike] = (),
) -> list[Cohorts]:
    for recipe in recipes:  # now, and not after hours of reading nights
        check_can_fit(recipe, bool(unstaged))
    labels = dict(channels or {}) | ({} if resp is None else {"resp": resp})
    paths = [Path(study) for study in (*studies, *also, *unstaged)]
    return read_alike(
        paths, recipes, labels, default_cache(), len(paths) - len(studies), pool, len(unstaged)
    )
