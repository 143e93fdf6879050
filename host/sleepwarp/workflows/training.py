"""A study through the core: training, and evaluation on unseen subjects."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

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
    also: Sequence[PathLike] = (),
    credit: str = "",
    population: str = "",
    limits: str = "",
    validated: bool = False,
) -> Model:
    """Trains on every night of a study file.

    Parameters
    ----------
    recipe : a shipped name or a TOML file, with ``:`` and a variant's name if one is wanted.
    resp, channels : pick channels, as for ``read_night``.
    also : more studies to learn from, which may have other signals.
    credit, population, limits : text for the model's card, which its reports show.
    validated : also evaluates the recipe on ``study``, and puts the figures on the card.
    """
    (own, *others), settings = _read([study], also, load_recipe(recipe), resp, channels)
    nights, final = [*own, *chain(*others)], settings
    with about(study):
        if settings.selection == "cfs-two-round":
            splits = subject_folds(nights, settings.folds)
            final = after_first_round([split.train for split in splits], settings)
        model = train_model(nights, final, credit)
        figures = _validation(own, nights[len(own) :], settings) if validated else None
    assert model.card is not None
    return replace(
        model, card=replace(model.card, population=population, limits=limits, validation=figures)
    )


def _validation(
    nights: list[LabelledNight], also: list[LabelledNight], recipe: Recipe
) -> dict[str, Any]:
    final = cross_validate(nights, replace(recipe, scores_live=False), also=also)
    live = cross_validate(nights, recipe, also=also) if recipe.scores_live else None
    return {
        "scheme": final.validation,
        "subjects": len(final.subjects),
        "epochs": final.pooled.epochs,
        "kappa": final.pooled.kappa,
        "kappa_interval": final.kappa_interval,
        "class_kappa": final.pooled.class_kappa,
        "live_kappa": live and live.pooled.kappa,
    }


def evaluate(
    study: PathLike,
    recipe: PathLike,
    *,
    resp: str | None = None,
    channels: Mapping[str, str] | None = None,
    folds: int | None = None,
    test: PathLike | None = None,
    also: Sequence[PathLike] = (),
    live: bool = False,
    learning_curve: bool = False,
) -> Evaluation:
    """Stages each subject, in the fixed-point core, with a model that never saw that subject.

    Parameters
    ----------
    recipe, resp, channels : as for ``train``.
    folds : splits the subjects into so many groups; 0 leaves one out at a time. By default the
        recipe says.
    test : another study. One model then learns from all of ``study``, and is tested there.
    also : more studies for every fold to learn from, less any night under a test subject's name.
    live : measures live scoring in place of final scoring.
    learning_curve : also trains on fewer subjects, which takes some five times as long.
    """
    settings = load_recipe(recipe)
    if live and not settings.scores_live:
        raise SleepwarpError(f"{settings.name} does not score live; set classifier.live = true")
    settings = replace(settings, scores_live=live)
    if folds is not None:
        if test is not None or folds < 0 or folds == 1:
            raise SleepwarpError(
                "folds are 2 or more, or 0 for one a subject; a test study has none"
            )
        settings = replace(settings, folds=folds)
    studies = [study] if test is None else [study, test]
    cohorts, settings = _read(studies, also, settings, resp, channels)
    extra = list(chain(*cohorts[len(studies) :]))
    with about(study):
        if test is None:
            return cross_validate(cohorts[0], settings, learning_curve, extra)
        split = Split(cohorts[0], cohorts[1]).joined_by(extra)
        found = validate([split], settings, "train-here-test-there", learning_curve)
    if shared := sorted(set(subjects_of(cohorts[0])) & set(subjects_of(cohorts[1]))):
        notice = (
            f"Both studies have subjects called {', '.join(shared)}. If they are the same people, "
            "these figures are not from unseen subjects."
        )
        return replace(found, notices=(*found.notices, notice))
    return found


def _read(
    studies: list[PathLike],
    also: Sequence[PathLike],
    recipe: Recipe,
    resp: str | None,
    channels: Mapping[str, str] | None,
) -> tuple[list[list[LabelledNight]], Recipe]:
    labels = dict(channels or {}) | ({} if resp is None else {"resp": resp})
    return read_studies(
        [Path(study) for study in (*studies, *also)], recipe, labels, default_cache(), len(also)
    )
