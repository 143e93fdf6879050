"""Recipes, as TOML."""

import difflib
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from sleepwarp.data.features import FEATURES
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.recipe import Recipe
from sleepwarp.data.stages import CLASS_SCHEMES
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.files.text import read_text

RECIPE_VERSION = 1
_LARGEST_SIGMA = 80  # three of them must fit a smoother's u8 radius
_MOST_VALUES = 8

# Stored recipes rely on these, so they never change.
_DEFAULTS: dict[str, Any] = {
    "version": RECIPE_VERSION,
    "classes": None,
    "features": None,
    "profile": "wearable",
    "normalisation.scope": "night",
    "smoothing.sigmas": [0, 2],
    "classifier.shrinkage": [0.03, 0.1, 0.3, 0.6, 0.9],
    "classifier.priors": "time",
    "classifier.thresholds": "none",
}


def read_recipe(path: Path) -> Recipe:
    with about(path):
        try:
            document = tomllib.loads(read_text(path, "a recipe in TOML"))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise SleepwarpError(f"it is no recipe in TOML: {error}") from error
        given = _flatten(document)
        if given.get("version", RECIPE_VERSION) != RECIPE_VERSION:
            raise SleepwarpError(
                f"its version is {given['version']!r}; this sleepwarp reads only "
                f"version = {RECIPE_VERSION}"
            )
        for key in given:
            _one_of(key, _DEFAULTS, "setting")
        settings = _DEFAULTS | given

        def choice(key: str, *options: str) -> str:
            return _one_of(settings[key], options, key)

        return Recipe(
            name=path.stem,
            classes=_classes(_list(settings, "classes")),
            features=tuple(
                _one_of(name, FEATURES, "feature") for name in _list(settings, "features")
            ),
            profile=choice("profile", *PROFILES),
            normalise_per_night=choice("normalisation.scope", "night", "cohort") == "night",
            smoothing_epochs=_numbers(settings, "smoothing.sigmas", _LARGEST_SIGMA),
            shrinkages=_numbers(settings, "classifier.shrinkage", 1),
            priors_follow_time=choice("classifier.priors", "time", "constant") == "time",
            tune_thresholds=choice("classifier.thresholds", "none", "kappa") == "kappa",
        )


def _flatten(document: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in document.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": item for inner, item in value.items()}
        else:
            flat[key] = value
    return flat


def _one_of(value: Any, options: Collection[str], what: str) -> str:
    if isinstance(value, str) and value in options:
        return value
    close = difflib.get_close_matches(str(value).casefold(), options, n=1)
    remedy = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(options)}"
    raise SleepwarpError(f"{what} {value!r} is unknown; {remedy}")


def _list(settings: dict[str, Any], key: str) -> list[Any]:
    values = settings[key] if isinstance(settings[key], list) else [settings[key]]
    if values in ([], [None]):
        raise SleepwarpError(f"it lists no {key}")
    for value in values:
        if values.count(value) > 1:
            raise SleepwarpError(f"{key} lists {value!r} twice")
    return values


def _classes(names: list[Any]) -> tuple[str, ...]:
    if not any(sorted(map(str, names)) == sorted(scheme) for scheme in CLASS_SCHEMES):
        schemes = " or ".join(str(list(scheme)) for scheme in CLASS_SCHEMES)
        raise SleepwarpError(f"classes must be {schemes}")
    return tuple(names)


def _numbers(settings: dict[str, Any], key: str, highest: float) -> tuple[float, ...]:
    values = _list(settings, key)
    in_range = all(type(value) in (int, float) and 0 <= value <= highest for value in values)
    if not in_range or len(values) > _MOST_VALUES:
        raise SleepwarpError(f"{key} takes up to {_MOST_VALUES} numbers from 0 to {highest}")
    return tuple(map(float, values))
