"""What each part of the shipped recipes adds: kappa on unseen subjects without it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from benchmarks.models import STUDIES, calibration_error
from benchmarks.recordings import study_file
from sleepwarp.data.recipe import Recipe
from sleepwarp.evaluation.cross_validation import cross_validate
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.study.cohorts import read_studies
from sleepwarp.study.feature_cache import default_cache

OWN_FEATURES = {"hr_change", "hr_spread", "hr_calm", "activity_still"}


def reduced(recipe: Recipe) -> Iterator[tuple[str, Recipe]]:
    yield "smoothing", replace(recipe, smoothing_epochs=(0,), side_epochs=())
    yield "one-sided smoothing", replace(recipe, side_epochs=())
    yield "shrinkage", replace(recipe, shrinkages=(0.0,))
    yield "cohort normalisation", replace(recipe, night_shares={})
    yield "priors by time", replace(recipe, priors_follow_time=False)
    yield "calibration", replace(recipe, calibrates=False)
    kept = tuple(name for name in recipe.features if name not in OWN_FEATURES)
    yield "features beyond the papers'", replace(recipe, features=kept)


def report(what: str, recipe: Recipe, studies: list[str]) -> None:
    files = list(map(study_file, studies))
    (nights, *others), recipe = read_studies(files, recipe, {}, default_cache(), len(files) - 1)
    found = cross_validate(nights, recipe, also=list(chain(*others)))
    print(
        f"{recipe.name}, {what}: kappa {found.pooled.kappa:.3f},",
        calibration_error(found),
    )


def main() -> None:
    for name, studies in STUDIES.items():
        recipe = replace(load_recipe(name), scores_live=False)
        report("whole", recipe, studies)
        if len(studies) > 1:
            report("without other studies", recipe, studies[:1])
        elif name != "activity":
            for part, rest in reduced(recipe):
                if rest != recipe:
                    report(f"without {part}", rest, studies)


if __name__ == "__main__":
    main()
