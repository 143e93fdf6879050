"""Each paper's recipe on the recordings at hand, and the papers' own claims."""

import time
from dataclasses import replace
from functools import cache

from benchmarks.recordings import study_file
from sleepwarp import Evaluation, compare, evaluate
from sleepwarp.evaluation.splits import subject_folds
from sleepwarp.learning.linear.examples import Smoothed
from sleepwarp.learning.linear.selection import select
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.reports.text.evaluation_tables import (
    choice_lines,
    comparison_sentence,
    sought_class,
    span,
    stability_sentence,
)
from sleepwarp.reports.text.wording import number
from sleepwarp.study.cohorts import read_studies
from sleepwarp.study.feature_cache import default_cache

BREATHING, BEATS, WRIST, OXIMETRY = "slpdb-breathing", "slpdb-beats", "wrist", "ucddb-oximetry"

# A recipe, the studies to run it on, and pairs of variants; "" is the recipe itself.
CLAIMS = [
    ("long2014-warping", [BREATHING], [("", "fixed"), ("", "R1"), ("R2", "R1")]),
    ("long2014-warping", [WRIST], [("ARC2", "")]),
    (
        "long2014-scaling",
        [BREATHING],
        [
            ("", "without-scaling"),
            ("three-stages", "three-stages-without-scaling"),
            ("", "constant-priors"),
        ],
    ),
    ("foussier2013", [BREATHING, BEATS], [("", "forward"), ("", "all")]),
    ("long2017-sws", [BEATS, WRIST, BREATHING], [("B", "A"), ("C", "A"), ("", "B"), ("", "A")]),
    ("long2017-sws", [BEATS], [("six", ""), ("two-round", ""), ("full", "")]),
    ("fu2015", [OXIMETRY, WRIST], [("", "dtw"), ("", "network")]),
]


@cache
def measured(study: str, recipe: str) -> Evaluation:
    found = evaluate(study_file(study), recipe)
    pooled, sought = found.pooled, sought_class(found)
    figures = {
        "accuracy": pooled.accuracy,
        "precision": pooled.precision[sought],
        "recall": pooled.sensitivity[sought],
        "PR area": pooled.pr_area[sought],
    }
    print(
        f"{recipe} on {study}: kappa {number(pooled.kappa, '.3f')} ({span(found.kappa_interval)}),",
        *(f"{name} {number(value, '.2f')}," for name, value in figures.items()),
        f"{len(found.features)} features, {len(found.left_out)} left out",
    )
    for line in [stability_sentence(found.stability)] if found.stability else []:
        print("   ", line)
    for line in choice_lines(found):
        print("   ", line[:120])
    return found


def selection_speed(study: str, rounds: int = 5) -> list[float]:
    """How many times as fast mahal is as forward search, over all folds, in each round."""
    (nights,), recipe = read_studies(
        [study_file(study)], load_recipe("foussier2013"), {}, default_cache()
    )
    folds = [Smoothed(split.train, recipe, 0).examples() for split in subject_folds(nights, 0)]

    def seconds(method: str) -> float:
        start = time.perf_counter()
        for examples in folds:
            select(replace(examples, recipe=replace(recipe, selection=method)))
        return time.perf_counter() - start

    return sorted(seconds("forward") / seconds("mahal") for _ in range(rounds))


def main() -> None:
    for recipe, studies, pairs in CLAIMS:
        for study in studies:
            for pair in pairs:
                first, second = (measured(study, f"{recipe}:{one}".rstrip(":")) for one in pair)
                print("  =>", comparison_sentence(compare(first, second)))
    ranking = list(measured(BREATHING, "long2014-scaling").features)
    print(f"resp_scaling ranks {ranking.index('resp_scaling') + 1} of {len(ranking)} by ANOVA F")
    for study in (BREATHING, BEATS):
        ratios = selection_speed(study)
        print(f"{study}: mahal is {ratios[0]:.1f} to {ratios[-1]:.1f} times as fast")


if __name__ == "__main__":
    main()
