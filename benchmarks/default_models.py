"""The figures of `cardiac` and `respiratory`, and what adapting a model gains.

Those on the cards were measured by `make model-NAME`, which takes minutes; here they are printed.
"""

import csv
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from benchmarks.days import mmash_days
from benchmarks.recordings import CONTINUOUS, SHARED, study_file
from sleepwarp import Model, Night, load_model, read_night, score
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.scorer import stage
from sleepwarp.data.recipe import LabelledNight
from sleepwarp.data.signals import in_words
from sleepwarp.data.stages import NO_CLASS, class_indices
from sleepwarp.errors import silenced
from sleepwarp.evaluation.splits import subject_folds
from sleepwarp.learning.adapting import adapting
from sleepwarp.learning.training import train_model
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.scoring.metrics import confusion, kappa
from sleepwarp.scoring.statistics import agreement_with_reference
from sleepwarp.study.cohorts import read_studies
from sleepwarp.study.feature_cache import default_cache


def healthy_beats() -> list[Night]:
    """The Apnea-ECG nights without apnoea. `cardiac` learnt from them, with its own labels."""
    folder = SHARED / "data" / "apnea-ecg-beats"
    with (folder / "nights.csv").open() as file:
        names = [row["night"] for row in csv.DictReader(file) if float(row["ahi"]) < 5]
    return [read_night(folder / f"{name}.beats.csv") for name in names]


def unbroken_night_kappa(recipe_name: str) -> float:
    """On slp60-continuous, by a model that is trained without that man's excerpts."""
    studies, recipe = [study_file("slpdb-breathing")], load_recipe(recipe_name)
    (nights,), recipe = read_studies(studies, recipe, {}, default_cache())
    model = train_model([night for night in nights if night.subject != "slp60"], recipe)
    night = read_night(CONTINUOUS, CONTINUOUS.with_suffix(".stages.csv"))
    found = agreement_with_reference(night, score(night, model))
    return (found and found.kappa) or 0.0


def pooled_kappa(model: Model, nights: Sequence[LabelledNight]) -> float:
    blob = LoadedBlob(model.blob)
    stages = np.concatenate([stage(blob, night.final.rows).stages for night in nights])
    truth = np.concatenate([night.truth for night in nights])
    decided = class_indices(stages.tolist(), model.classes)
    return kappa(confusion(truth, decided, len(model.classes))) or 0.0


def adapting_gain(recipe_name: str) -> tuple[float, float]:
    """Train on the watches, adapt to each man's even hours, and test on his odd ones."""
    recipe = replace(load_recipe(recipe_name), scores_live=False)
    (watches,), recipe = read_studies([study_file("wrist")], recipe, {}, default_cache())
    first = train_model(watches, recipe)
    studies = [study_file("slpdb-beats")]
    (men,), recipe = read_studies(studies, adapting(first, recipe), {}, default_cache())
    before, after = [], []
    for split in subject_folds(men, 0):
        even, odd = ([_every_other_hour(night, hour) for night in split.test] for hour in (0, 1))
        before.append(pooled_kappa(first, odd))
        after.append(pooled_kappa(train_model(even, recipe), odd))
    return fmean(before), fmean(after)


def _every_other_hour(night: LabelledNight, first: int) -> LabelledNight:
    hours = np.arange(len(night.truth)) // 120
    return replace(night, truth=np.where(hours % 2 == first, night.truth, NO_CLASS))


def strap_shares(name: str) -> tuple[float, float]:
    """The median per cent of sleep in REM and in deep sleep, on MMASH's longest times in bed."""
    shares = []
    for day, in_bed_s in mmash_days():
        start_s, end_s = in_bed_s[np.argmax(np.diff(in_bed_s))]
        with silenced():
            stages = score(
                day, name, lights_off=start_s, lights_on=min(end_s, day.duration_s)
            ).stages
        asleep = stages[~np.isin(stages, ["wake", "unscored"])]
        shares.append([100 * np.mean(asleep == stage) for stage in ("rem", "deep")])
    rem, deep = np.median(shares, axis=0)
    return float(rem), float(deep)


def print_card(name: str) -> None:
    card = load_model(name).card
    assert card is not None
    assert card.validation is not None
    print(f"{name}, {card.validation['scheme']}: pooled kappa (mean and SD of the subjects')")
    for one in card.validation["conditions"]:
        pace = (
            f", {one['readings']} {one['reading_interval_s']:g} s"
            if one["reading_interval_s"]
            else ""
        )
        print(f"  {one['study']}, {in_words(one['signals'])}{pace}")
        for role in ("final", "live"):
            cells = (
                "{} stages {:.3f} ({mean:.3f}, {sd:.2f})".format(
                    count, own["kappa"], **own["subject_kappa"]
                )
                for count, own in one[role]["stages"].items()
            )
            print(f"    {role}: {'; '.join(cells)}")
    for statistic, error in card.validation["conditions"][0]["final"]["errors"].items():
        print(f"  {statistic}: {error}")
    for study in card.validation["unstaged"]:
        print(f"  {study}")


def main() -> None:
    for name in ("cardiac", "respiratory"):
        print_card(name)
    for name in ("respiratory", "breathing"):
        print(f"{name} on the unbroken night: kappa {unbroken_night_kappa(name):.3f}")
    for name in ("cardiac", "wrist"):
        print("{} on MMASH: {:.0f} % REM, {:.0f} % deep".format(name, *strap_shares(name)))
        before, after = adapting_gain(name)
        print(f"the recipe {name}, adapted to each man: mean kappa {before:.3f} to {after:.3f}")


if __name__ == "__main__":
    main()
