"""A study through the core: training, and evaluation on unseen subjects."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from sleepwarp.data.model import Model
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.evaluation.cross_validation import cross_validate, validate
from sleepwarp.evaluation.results import Evaluation
from sleepwarp.evaluation.splits import Split, subject_folds, subjects_of
from sleepwarp.files.feature_cache import default_cache
from sleepwarp.learning.training import after_first_round, train_model
from sleepwarp.workflows.catalogue import load_recipe
from sleepwarp.workflows.studies import read_studies

PathLike = str | os.PathLike[str]


def train(
    study: PathLike,
    recipe: PathLike,
    *,
    resp: str | None = None,
    channels: Mapping[str, str] | None = None,
    credit: str = "",
) -> Model:
    """Trains on every night of a study file.

    Parameters
    ----------
    recipe : a shipped name or a TOML file, with ``:`` and a variant's name if one is wanted.
    resp, channels : pick channels, as for ``read_night``.
    credit : names the data's source; it goes into the model, its reports and its exports.
    """
    (nights,), settings = _read([study], load_recipe(recipe), resp, channels)
    with about(study):
        if settings.selection == "cfs-two-round":
            splits = subject_folds(nights, settings.folds)
            settings = after_first_round([split.train for split in splits], settings)
        return train_model(nights, settings, credit)


def evaluate(
    study: PathLike,
    recipe: PathLike,
    *,
    resp: str | None = None,
    channels: Mapping[str, str] | None = None,
    folds: int | None = None,
    test: PathLike | None = None,
    learning_curve: bool = False,
) -> Evaluation:
    """Stages each subject, in the fixed-point core, with a model that never saw that subject.

    Parameters
    ----------
    recipe, resp, channels : as for ``train``.
    folds : splits the subjects into so many groups; 0 leaves one out at a time. By default the
        recipe says.
    test : another study. One model then learns from all of ``study``, and is tested there.
    learning_curve : also trains on fewer subjects, which takes some five times as long.
    """
    settings = load_recipe(recipe)
    if folds is not None:
        if test is not None or folds < 0 or folds == 1:
            raise SleepwarpError(
                "folds are 2 or more, or 0 for one a subject; a test study has none"
            )
        settings = replace(settings, folds=folds)
    cohorts, settings = _read([study] if test is None else [study, test], settings, resp, channels)
    with about(study):
        if test is None:
            return cross_validate(cohorts[0], settings, learning_curve)
        found = validate([Split(*cohorts)], settings, "train-here-test-there", learning_curve)
    if shared := sorted(set(subjects_of(cohorts[0])) & set(subjects_of(cohorts[1]))):
        notice = (
            f"Both studies have subjects called {', '.join(shared)}. If they are the same people, "
            "these figures are not from unseen subjects."
        )
        return replace(found, notices=(*found.notices, notice))
    return found


def _read(
    studies: list[PathLike], recipe: Recipe, resp: str | None, channels: Mapping[str, str] | None
) -> tuple[list[list[LabelledNight]], Recipe]:
    labels = dict(channels or {}) | ({} if resp is None else {"resp": resp})
    return read_studies([Path(study) for study in studies], recipe, labels, default_cache())
