"""Recipes, as TOML."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.profiles import LIVE_EPOCHS, PROFILES, Profile, lag_epochs
from sleepwarp.data.recipe import BandAndWindow, NetworkRecipe, Recipe
from sleepwarp.data.signals import FEATURE_SIGNALS
from sleepwarp.data.stages import CLASS_SCHEMES
from sleepwarp.errors import SleepwarpError, about, one_of
from sleepwarp.io.toml import Settings, flatten, read_toml

RECIPE_VERSION = 1
_LARGEST_SIGMA = 80  # three of them must fit a smoother's u8 radius
_LARGEST_SIDE = 60  # and two of these its i8 shift
_MOST_VALUES = 8
_MOST_CANDIDATES = 64
_CLASSIFIERS = ("discriminant", "sequence", "bayes", "network", "sum")
_BLOCKS_A_CYCLE = 6  # dilations double from 1 to 32, and then start again
_ONLY_LINEAR = (
    "grid.",
    "smoothing.",
    "selection.",
    *(
        f"classifier.{name}"
        for name in ["shrinkage", "alpha", "relevance", "priors", "thresholds", "calibrate"]
    ),
)
_SELECTIONS = ("none", "mahal", "forward", "cfs", "cfs-two-round", "asmd", "anova")

# Stored recipes rely on these, so they never change.
_DEFAULTS: dict[str, Any] = {
    "version": RECIPE_VERSION,
    "classes": None,
    "features": None,
    "profile": "wearable",
    "breathing.lowpass_hz": 0.7,
    "grid.dtw_bands": [],
    "grid.dtw_windows": [],
    "grid.dfw_bands": [],
    "grid.dfw_windows": [],
    "normalisation.scope": "night",
    "normalisation.cohort": [],
    "normalisation.halfway": [],
    "smoothing.sigmas": [0, 2],
    "smoothing.sides": [],
    "smoothing.knots": 0,
    "smoothing.delay": 0,
    "selection.method": "none",
    "selection.count": 10,
    "classifier.kind": "discriminant",
    "classifier.shrinkage": [0.03, 0.1, 0.3, 0.6, 0.9],
    "classifier.alpha": 0.01,
    "classifier.relevance": False,
    "classifier.priors": "time",
    "classifier.thresholds": "none",
    "classifier.calibrate": False,
    "classifier.live": False,
    "classifier.balance": 0,
    "network.channels": 24,
    "network.live_channels": 16,
    "network.blocks": 5,
    "network.steps": 0,
    "network.learning_rate": 0.006,
    "network.dropout": 0.15,
    "network.study_offsets": 1,
    "network.seed": 0,
    "copies.reading_intervals_s": [],
    "copies.without": [],
    "copies.label_from_s": 0,
    "transitions.learn": False,
    "transitions.gain": 0.2,
    "transitions.live_gain": 0,
    "validation.folds": 0,
    "validation.studies": "first",
}


def read_recipe(path: Path, variant: str | None = None) -> Recipe:
    with about(path):
        document = read_toml(path, "recipe")
        variants = next((key for key in document if key.lower() == "variants"), "")
        changes = _variant(document.pop(variants, {}), variant)
        given = flatten(document) | changes
        if given.get("version", RECIPE_VERSION) != RECIPE_VERSION:
            raise SleepwarpError(
                f"its version is {given['version']!r}; this sleepwarp reads only "
                f"version = {RECIPE_VERSION}"
            )
        recipe = _recipe(
            f"{path.stem}:{variant}" if variant else path.stem, Settings(given, _DEFAULTS)
        )
        _check_applies(given, recipe)
        _check_together(recipe)
        return recipe


def default_recipe(classes: Sequence[str], features: Sequence[str]) -> Recipe:
    """Return the recipe that sets nothing else."""
    given = {"classes": list(classes), "features": list(features)}
    return _recipe("default", Settings(given, _DEFAULTS))


def _variant(variants: Any, name: str | None) -> dict[str, Any]:
    if not (isinstance(variants, dict) and all(isinstance(v, dict) for v in variants.values())):
        raise SleepwarpError("each variant is a table, such as [variants.short]")
    if name is not None and not variants:
        raise SleepwarpError("it has no variants")
    return {} if name is None else flatten(variants[one_of(name, variants, "the variant")])


def _recipe(name: str, settings: Settings) -> Recipe:
    profile = settings.choice("profile", *PROFILES)
    (gain,) = settings.numbers("transitions.gain", 0, 1, 1)
    (live_gain,) = settings.numbers("transitions.live_gain", 0, gain, 1)
    return Recipe(
        name=name,
        classes=_classes(settings.items("classes")),
        features=tuple(one_of(one, FEATURES, "feature") for one in settings.items("features")),
        profile=profile,
        lowpass_hz=settings.numbers("breathing.lowpass_hz", 0.4, 1, 1)[0],
        grids=_grids(settings, PROFILES[profile]),
        normalise_per_night=settings.choice("normalisation.scope", "night", "cohort") == "night",
        smoothing_epochs=settings.numbers(
            "smoothing.sigmas", 0, _LARGEST_SIGMA, _MOST_VALUES, True
        ),
        night_shares={
            one_of(name, FEATURES, "feature"): share
            for scope, share in (("cohort", 0.0), ("halfway", 0.5))
            for name in settings.items(f"normalisation.{scope}", may_be_empty=True)
        },
        side_epochs=settings.numbers("smoothing.sides", 0.5, _LARGEST_SIDE, _MOST_VALUES, True),
        knot_spacings=settings.whole_numbers("smoothing.knots", 0, 255, _MOST_VALUES),
        delays=settings.whole_numbers("smoothing.delay", 0, 255, _MOST_CANDIDATES),
        selection=settings.choice("selection.method", *_SELECTIONS),
        selection_count=settings.whole_numbers("selection.count", 1, 64, 1)[0],
        classifier=settings.choice("classifier.kind", *_CLASSIFIERS),
        shrinkages=settings.numbers("classifier.shrinkage", 0, 1, _MOST_VALUES),
        alpha=settings.numbers("classifier.alpha", 1e-6, 1e6, 1)[0],
        finds_relevance=settings.flag("classifier.relevance"),
        priors_follow_time=settings.choice("classifier.priors", "time", "constant") == "time",
        tune_thresholds=settings.choice("classifier.thresholds", "none", "kappa") == "kappa",
        calibrates=settings.flag("classifier.calibrate"),
        scores_live=settings.flag("classifier.live"),
        folds=settings.whole_numbers("validation.folds", 0, 1000, 1)[0],
        validates_every_study=settings.choice("validation.studies", "first", "all") == "all",
        balance=settings.numbers("classifier.balance", 0, 1, 1)[0],
        network=_network(settings),
        reading_intervals_s=settings.whole_numbers(
            "copies.reading_intervals_s", 1, 600, _MOST_VALUES, True
        ),
        labelling_interval_s=settings.whole_numbers("copies.label_from_s", 0, 600, 1)[0],
        optional_signals=tuple(
            one_of(name, FEATURE_SIGNALS, "signal")
            for name in settings.items("copies.without", may_be_empty=True)
        ),
        transition_gain=gain if settings.flag("transitions.learn") else None,
        live_transition_share=live_gain / gain if gain else 0.0,
    )


def _network(settings: Settings) -> NetworkRecipe:
    (blocks,) = settings.whole_numbers("network.blocks", 1, 12, 1)
    return NetworkRecipe(
        channels=settings.whole_numbers("network.channels", 4, 64, 1)[0],
        live_channels=settings.whole_numbers("network.live_channels", 4, 64, 1)[0],
        dilations=tuple(2 ** (block % _BLOCKS_A_CYCLE) for block in range(blocks)),
        steps=settings.whole_numbers("network.steps", 0, 10**7, 1)[0],
        learning_rate=settings.numbers("network.learning_rate", 1e-5, 0.1, 1)[0],
        dropout=settings.numbers("network.dropout", 0, 0.8, 1)[0],
        study_offsets=settings.numbers("network.study_offsets", 0, 1, 1)[0],
        seed=settings.whole_numbers("network.seed", 0, 10**6, 1)[0],
    )


def _classes(names: list[Any]) -> tuple[str, ...]:
    if not any(sorted(map(str, names)) == sorted(scheme) for scheme in CLASS_SCHEMES):
        schemes = " or ".join(str(list(scheme)) for scheme in CLASS_SCHEMES)
        raise SleepwarpError(f"classes must be {schemes}")
    return tuple(names)


def _grids(settings: Settings, profile: Profile) -> dict[str, tuple[BandAndWindow, ...]]:
    grids = {}
    for name, search, length in (
        ("dtw", profile.dtw, 300 // profile.decimation),
        ("dfw", profile.dfw, 144 // profile.bin_step),
    ):
        bands = settings.whole_numbers(f"grid.{name}_bands", 0, length - 1, _MOST_CANDIDATES, True)
        windows = settings.whole_numbers(f"grid.{name}_windows", 1, 2880, _MOST_CANDIDATES, True)
        if bands or windows:
            grid = product(bands or [search.band], windows or [search.window])
            grids[f"resp_{name}"] = tuple(grid)
    return grids


def _check_applies(given: dict[str, Any], recipe: Recipe) -> None:
    """A setting that would be passed over is more likely a mistake."""
    ignored = _ONLY_LINEAR if recipe.classifier == "sequence" else ("network.",)
    if names := [name for name in given if name.startswith(ignored)]:
        raise SleepwarpError(
            f"{names[0]} does not apply to classifier.kind = {recipe.classifier!r}; leave it out"
        )
    if "transitions.learn" not in given and any(name.startswith("transitions.") for name in given):
        raise SleepwarpError("it gives the transitions a gain; also set transitions.learn = true")


def _check_together(recipe: Recipe) -> None:
    if not recipe.smoothing_epochs and 0 in recipe.knot_spacings:
        raise SleepwarpError("it lists no smoothing.sigmas, and no smoothing.knots in their place")
    if recipe.classifier not in ("discriminant", "sequence") and len(recipe.classes) > 2:
        raise SleepwarpError(f"the classifier {recipe.classifier!r} tells only two classes apart")
    if recipe.reading_intervals_s and "heart_rate" not in signals_of(recipe.features):
        raise SleepwarpError("copies.reading_intervals_s thins a heart rate; list a feature of one")
    if recipe.labelling_interval_s not in (0, *recipe.reading_intervals_s):
        raise SleepwarpError("copies.label_from_s is 0, or one of copies.reading_intervals_s")
    if recipe.folds == 1:
        raise SleepwarpError("validation.folds is 2 or more, or 0 to leave one subject out")
    if recipe.scores_live and any(recipe.knot_spacings + recipe.delays):
        raise SleepwarpError("live scoring has no spline and no delay; leave out one or the other")
    late = [name for name in recipe.features if lag_epochs([name], recipe.front_end) > LIVE_EPOCHS]
    if recipe.scores_live and late:
        raise SleepwarpError(
            f"at the profile {recipe.profile!r}, {', '.join(late)} looks too far ahead "
            "for live scoring"
        )
