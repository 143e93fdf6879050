"""A study through the core: training, and evaluation on unseen subjects."""

import logging
import os
from pathlib import Path

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.recipe import LabelledNight, Recipe
from sleepwarp.data.stages import EPOCH_S, NO_CLASS, class_indices
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.evaluation.cross_validation import Evaluation, leave_one_subject_out
from sleepwarp.export.blob_writer import write_blob
from sleepwarp.files.night import read_night
from sleepwarp.files.study import StudyNight, read_study
from sleepwarp.learning.fitting import learnable
from sleepwarp.learning.training import train_model
from sleepwarp.workflows.catalogue import load_recipe
from sleepwarp.workflows.scoring import run_front_end

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]


def train(study: PathLike, recipe: PathLike, *, resp: str | None = None, credit: str = "") -> Model:
    """Trains on every night of a study file. ``recipe`` is a shipped name or a TOML file.

    ``credit`` names the data's source; it goes into the model, its reports and its exports.
    """
    settings = load_recipe(recipe)
    nights = labelled_nights(Path(study), settings, resp)
    with about(study):
        return train_model(nights, settings, credit)


def evaluate(study: PathLike, recipe: PathLike, *, resp: str | None = None) -> Evaluation:
    """Stages each subject, in the fixed-point core, with a model trained on all the others."""
    settings = load_recipe(recipe)
    nights = labelled_nights(Path(study), settings, resp)
    with about(study):
        return leave_one_subject_out(nights, settings)


def labelled_nights(study: Path, recipe: Recipe, resp: str | None = None) -> list[LabelledNight]:
    blob = LoadedBlob(write_blob(PROFILES[recipe.profile], recipe.features))
    entries = read_study(study)
    nights = []
    for number, entry in enumerate(entries, start=1):
        log.info("night %d of %d: %s", number, len(entries), entry.night)
        nights.append(_labelled_night(entry, blob, recipe, resp))
    with about(study):
        _check_no_copies(nights)
    return nights


def _check_no_copies(nights: list[LabelledNight]) -> None:
    """One recording under two subjects would sit on both sides of a fold."""
    owners: dict[bytes, str] = {}
    for night in filter(lambda night: learnable(night).any(), nights):
        if (owner := owners.setdefault(night.rows.raw.tobytes(), night.subject)) != night.subject:
            raise SleepwarpError(f"{owner} and {night.subject} have the same recording; keep one")


def _labelled_night(
    entry: StudyNight, blob: LoadedBlob, recipe: Recipe, resp: str | None
) -> LabelledNight:
    night = read_night(*entry.files, resp=resp)
    rows = run_front_end(night, blob)
    truth = class_indices(night.labelled_stages(len(rows.raw)), recipe.classes)
    _check_scoring(night, recipe, used=int(np.sum(truth != NO_CLASS)))
    labelled = LabelledNight(entry.subject, entry.night, rows, truth)
    if not learnable(labelled).any():
        warn(f"{night.name}: too little good breathing is scored; this night teaches nothing")
    return labelled


def _check_scoring(night: Night, recipe: Recipe, used: int) -> None:
    if night.hypnogram is None:
        raise SleepwarpError(f"{night.name}: no stages; add a start_s,stage file to its night")
    labels = night.hypnogram.labels
    fitting = int(np.sum(class_indices(labels, recipe.classes) != NO_CLASS))
    if coarse := len(labels) - labels.count("unscored") - fitting:
        warn(f"{night.name}: leaving out {coarse} epochs whose stage is too coarse for the classes")
    if fitting > used:
        warn(f"{night.name}: leaving out {fitting - used} scored epochs outside the recording")
    shifts_s = np.abs((night.hypnogram.start_s + EPOCH_S / 2) % EPOCH_S - EPOCH_S / 2)
    if shifts_s.max() > 1:
        warn(f"{night.name}: moving stages by up to {shifts_s.max():g} s, onto the 30-s epochs")
